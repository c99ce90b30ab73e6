// Set-ups that combine several hardships, in each of which a careless gate loses calls.
import { createClient } from 'paceline';
import { batch, setUpRemote, timeOf } from '../../helpers/batch';
import { sleep } from '../../helpers/promises';
import { virtual } from '../../helpers/service';
import { misses, simulate } from '../../scenarios/simulate';

const MINUTE = 60_000;
const NO_DEFAULT = { rateLimit: { requests: 0 } };

async function expectToHold(scenario, seed = 1) {
  const [outcome] = await simulate(scenario, seed);
  expect(misses(scenario, outcome)).toEqual([]);
}

describe('a server with no figures', () => {
  it('may refuse with 503s before its first answer', () =>
    expectToHold({
      api: {
        rateLimit: { limit: 2, windowMs: 1000, algorithm: 'token-bucket', headers: 'none' },
        refusal: () => ({ status: 503 }),
      },
      configured: NO_DEFAULT.rateLimit,
      latencyMs: [1, 3],
      workMs: [500, 900],
      calls: 70,
      target: { refusals: 25, timeRatio: 1.5 },
    }));

  it('may stay full for longer than the retries of two workers last', () =>
    expectToHold({
      api: { rateLimit: { limit: 10, windowMs: 2 * MINUTE, headers: 'none' } },
      configured: NO_DEFAULT.rateLimit,
      calls: 20,
      atOnce: 2,
      target: { refusals: 15, timeRatio: 2.5 },
    }));

  it('may give back one request in over two minutes', () =>
    expectToHold({
      api: {
        rateLimit: {
          ...{ limit: 2, windowMs: 10 * MINUTE, algorithm: 'token-bucket' },
          ...{ headers: 'none', retryAfter: true },
        },
      },
      configured: NO_DEFAULT.rateLimit,
      calls: 50,
      target: { refusals: 30, timeRatio: 1.1 },
    }));

  it(
    'gets one request after each wait that it names, until one has passed',
    virtual(async () => {
      let isShut = true;
      const { api, service } = setUpRemote(
        { faults: () => (isShut ? { strayWaitMs: 10_000 } : undefined) },
        NO_DEFAULT,
      );
      const finished = timeOf(service, 40);
      await sleep(55_000);
      // The first wave, and one after each of five waits.
      expect(api.stats.received).toBe(5 + 5);
      isShut = false;
      expect(await finished).toBeLessThan(65_000);
    }),
  );

  it(
    'fails the calls within minutes if it shuts us out for good',
    virtual(async () => {
      let isShut = false;
      const { api, service } = setUpRemote(
        { faults: () => (isShut ? 'stray-refusal' : undefined) },
        NO_DEFAULT,
      );
      await timeOf(service, 10);
      isShut = true;
      const { lost, ms } = await batch(2, () => service.get('/x'));
      expect(lost).toBe(2);
      expect(ms).toBeLessThan(10 * MINUTE);
      expect(api.stats.received - 10).toBeLessThan(25);
    }),
  );
});

it.each(['draft-8', 'laravel'])(
  'processes with no store give way where refusals count, in %s',
  (headers) =>
    expectToHold({
      api: {
        rateLimit: {
          ...{ limit: 20, windowMs: MINUTE, alreadyUsed: 19, countsRefused: true },
          ...{ algorithm: 'token-bucket', resetMeans: 'next-request', headers },
        },
      },
      processes: 8,
      calls: 64,
      target: { refusals: 100, timeRatio: 3 },
    }),
);

it(
  'lets a lone call outlast its retries on a spent quota, once a refused call has passed',
  virtual(async () => {
    const { service, connect } = setUpRemote({ rateLimit: { limit: 1, windowMs: 5000 } });
    const rival = connect({ rateLimit: false, retry: false });
    await rival.get('/x');
    await service.get('/x');
    const startedAt = performance.now();
    const call = service.get('/x');
    while (performance.now() < startedAt + 40_000) await rival.get('/x').catch(() => {});
    await expect(call).resolves.toBeDefined();
  }),
);

describe.each([
  [MINUTE, 10_000],
  [10 * MINUTE, 2 * MINUTE],
])('a token bucket that fills in %d ms', (windowMs, maxRetryAfterMs) => {
  it.each(['legacy-delta', 'by-unit', 'draft-8'] as const)(
    'loses no call once another client has taken a token, in %s',
    virtual(async (headers) => {
      const rateLimit = { limit: 15, windowMs, algorithm: 'token-bucket', headers } as const;
      const { api, service } = setUpRemote({ rateLimit }, { retry: { maxRetryAfterMs } });
      const axios = { adapter: api.adapter };
      const other = createClient({ baseUrl: api.url, axios, retry: false, rateLimit: false });
      const calls = batch(40, () => service.get('/'));
      await sleep(windowMs / 2);
      for (let tries = 0, hasOne = false; tries < 500 && !hasOne; tries++)
        hasOne = await other.get('/').then(
          () => true,
          () => sleep(windowMs / 2000).then(() => false),
        );
      expect((await calls).errors).toEqual([]);
      expect(service.getStats().refusals).toBeGreaterThan(0);
    }),
  );
});
