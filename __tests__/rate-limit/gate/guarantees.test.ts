import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { MemoryRateLimitStore } from 'paceline';
import { withVirtualTime } from 'paceline/testing';
import { sleep, times } from '../../helpers/promises';
import { seededRandom, setUp } from '../../helpers/service';
import { sized } from '../../helpers/soak';

jest.setTimeout(300_000);

// Each property here is one of the guarantees in docs/algorithm.md.

const ALGORITHMS = ['fixed-window', 'aligned-window', 'sliding-log', 'token-bucket'];
const anyRun = {
  clockSkewMs: fc.integer({ min: -4e6, max: 4e6 }),
  spread: fc.constantFrom(0, 1, 3),
  services: fc.integer({ min: 1, max: 3 }),
  seed: fc.integer({ min: 1, max: 1e9 }),
};

/** Sends `count` calls from a fleet on one store, at random times over `spread` windows. */
function run(
  { seed, services, spread, clockSkewMs },
  { api: apiFor, rateLimit, count, optionsFor },
) {
  return withVirtualTime(
    async () => {
      const random = seededRandom(seed);
      const store = services > 1 ? new MemoryRateLimitStore() : undefined;
      const options = { ...apiFor(random), clockSkewMs };
      const retry = { maxRetryAfterMs: Infinity };
      const { api, connect, elapsed, arrivals } = setUp(options, {
        rateLimit: { ...rateLimit, store, key: 'one' },
        retry,
      });
      const fleet = times(services, () => connect());
      const spanMs = spread * (options.rateLimit ?? rateLimit).windowMs;
      await Promise.all(
        times(count, async (index) => {
          const call = optionsFor?.(random);
          await sleep(random() * spanMs);
          await fleet[index % services].get('/x', call);
        }),
      );
      return { refused: api.stats.refused, elapsedMs: elapsed(), arrivals: arrivals() };
    },
    { startEpochMs: 1.8e12 + seed },
  );
}

const holds = (arbitraries, check, seed) =>
  fc.assert(fc.asyncProperty(fc.record({ ...anyRun, ...arbitraries }), check), {
    seed,
    numRuns: sized(2, 200),
  });

it('is never refused by a server whose window is configured and whose replies take under 1 s', () =>
  holds(
    {
      algorithm: fc.constantFrom(...ALGORITHMS),
      headers: fc.constantFrom('legacy', 'no-reset', 'draft-6', 'draft-7', 'draft-8'),
      limit: fc.integer({ min: 1, max: 12 }),
      windowMs: fc.constantFrom(1000, 1500, 3000, 60_000),
      requests: fc.integer({ min: 1, max: 40 }),
      jitterMs: fc.constantFrom(0, 20, 300),
    },
    async ({ algorithm, headers, limit, windowMs, requests, jitterMs, ...rest }) => {
      const api = (random) => ({
        rateLimit: { limit, windowMs, algorithm, headers },
        latencyInMs: () => random() * jitterMs,
        latencyOutMs: () => random() * jitterMs,
      });
      const { refused, elapsedMs } = await run(rest, {
        api,
        rateLimit: { requests, windowMs },
        count: limit * 4,
      });
      expect(refused).toBe(0);
      expect(elapsedMs).toBeLessThan((rest.spread + 5) * (windowMs + 2000));
    },
    3,
  ));

it('is never refused when told nothing, by a limit of 12 or more with replies of up to 20 s', () =>
  holds(
    {
      algorithm: fc.constantFrom(...ALGORITHMS),
      headers: fc.constantFrom('legacy', 'legacy-delta', 'draft-8', 'by-unit'),
      limit: fc.integer({ min: 12, max: 30 }),
      windowMs: fc.constantFrom(10_000, 60_000, 300_000),
      workMs: fc.constantFrom(0, 2000, 20_000),
    },
    async ({ algorithm, headers, limit, windowMs, workMs, ...rest }) => {
      const api = (random) => ({
        rateLimit: { limit, windowMs, algorithm, headers },
        latencyInMs: () => 10 + random() * 100,
        latencyOutMs: () => 10 + random() * 100,
        workMs: () => random() * workMs,
      });
      expect((await run(rest, { api, rateLimit: {}, count: limit * 4 })).refused).toBe(0);
    },
    4,
  ));

it('is never refused by a quota in tokens when each call tells a cost of up to a twelfth of it', () =>
  holds(
    {
      algorithm: fc.constantFrom('fixed-window', 'token-bucket'),
      workMs: fc.constantFrom(0, 2000, 20_000),
    },
    async ({ algorithm, workMs, ...rest }) => {
      const cost = ({ query }) => ({ tokens: Number(query.get('tokens')) });
      const api = (random) => ({
        rateLimit: {
          limit: 12_000,
          windowMs: 60_000,
          unit: 'tokens',
          algorithm,
          headers: 'by-unit',
          cost,
        },
        latencyInMs: () => 10 + random() * 100,
        workMs: () => random() * workMs,
      });
      const optionsFor = (random, tokens = Math.ceil(random() * 1000)) => ({
        query: { tokens },
        cost: { tokens },
      });
      expect((await run(rest, { api, rateLimit: {}, count: 70, optionsFor })).refused).toBe(0);
    },
    5,
  ));

it('never exceeds a limit that the user set with the ratchet off, however slow the replies', () =>
  holds(
    { requests: fc.integer({ min: 1, max: 10 }), workMs: fc.constantFrom(0, 500, 5000) },
    async ({ requests, workMs, ...rest }) => {
      const api = (random) => ({
        rateLimit: { limit: 1000, windowMs: 2000 },
        workMs: () => random() * workMs,
      });
      const rateLimit = { requests, windowMs: 2000, ratchet: false };
      const { arrivals } = await run(rest, { api, rateLimit, count: requests * 4 });
      const spans = arrivals.slice(requests).map((at, index) => at - arrivals[index]);
      expect(Math.min(...spans)).toBeGreaterThanOrEqual(2000);
    },
    6,
  ));

it('sends the calls of the worked example at the times that the page gives', () =>
  withVirtualTime(async () => {
    const { api, service, arrivals } = setUp({
      rateLimit: { limit: 4, windowMs: 10_000, algorithm: 'sliding-log', headers: 'legacy-delta' },
      latencyInMs: 50,
      latencyOutMs: 50,
    });
    await Promise.all(times(10, () => service.get('/x')));
    const rows = readFileSync('docs/algorithm.md', 'utf8').matchAll(
      /^\| ([\d, ]+)\| +([\d.]+) s /gm,
    );
    const sentAt = [...rows].flatMap(([, calls, at]) =>
      calls.split(',').map(() => Number(at) * 1000),
    );
    expect(arrivals().map((at) => at - 50)).toEqual(sentAt);
    expect(api.stats.refused).toBe(0);
  }));
