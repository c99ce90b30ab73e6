import { createClient } from 'paceline';
import { createTestApi } from 'paceline/testing';
import { batch, setUpRemote } from '../../helpers/batch';
import { failureOf, sleep, times } from '../../helpers/promises';
import { seededRandom, setUp, virtual } from '../../helpers/service';
import { itInSoak } from '../../helpers/soak';

beforeEach(() => jest.spyOn(Math, 'random').mockImplementation(seededRandom(5)));
afterEach(() => jest.restoreAllMocks());

const HOUR_MS = 3_600_000;
const burst = (service, count) => Promise.all(times(count, () => service.get('/x')));
/** Without `learned`, as from a release with other rules. `state/learned.test.ts` tests the whole. */
const handOver = (from, to) =>
  to.setRateLimitState(JSON.stringify({ ...from.getRateLimitState(), learned: undefined }));

describe('the default of 60 a minute', () => {
  it(
    'holds while the server reports nothing',
    virtual(async () => {
      const { service, elapsed } = setUp();
      await burst(service, 61);
      expect(elapsed()).toBe(60_000);
    }),
  );

  it.each([
    ['gives way to its figures', {}, 3100],
    ['stays if the user set it', { requests: 60, ratchet: false }, 60_000],
  ])(
    '%s',
    virtual(async (_name, rateLimit, mostMs) => {
      const api = { rateLimit: { limit: 20, windowMs: 1000, headers: 'legacy-delta' } };
      const { service, elapsed } = setUp(api, { rateLimit });
      await burst(service, 80);
      expect(elapsed()).toBeLessThanOrEqual(mostMs);
      expect(elapsed()).toBeGreaterThan(mostMs - 1000);
    }),
  );
});

describe('a rate that the user set', () => {
  it.each([
    ['5,000 an hour', { limit: 5000, windowMs: HOUR_MS }, 10],
    [
      '5,000 an hour, as a bucket',
      { limit: 5000, windowMs: HOUR_MS, algorithm: 'token-bucket' },
      10,
    ],
    [
      '5,000 in each hour of the clock',
      { limit: 5000, windowMs: HOUR_MS, algorithm: 'aligned-window' },
      10,
    ],
    ['1,200 a minute', { limit: 1200, windowMs: 60_000 }, 20],
    ['100 in 5 s', { limit: 100, windowMs: 5000, headers: 'legacy-delta' }, 20],
    ['25 a second', { limit: 25, windowMs: 1000 }, 25],
  ])(
    'of 10 a second follows a limit of %s, whose window no header names',
    virtual(async (_name, rateLimit, perSecond) => {
      const { service } = setUp(
        { rateLimit, latencyOutMs: 5 },
        { rateLimit: { requests: 10, windowMs: 1000 } },
      );
      await burst(service, 80);
      expect(service.getRateLimiter().getMaxRequests()).toBe(perSecond);
    }),
  );
});

describe('with no configured limit', () => {
  const connect = (options) => {
    const api = createTestApi(options);
    return { api, client: createClient({ baseUrl: api.url, axios: { adapter: api.adapter } }) };
  };

  it(
    'sends a handful of calls together',
    virtual(async () => {
      const { api, client } = connect({ workMs: 500 });
      await burst(client, 5);
      expect(api.stats.peakConcurrency).toBe(5);
    }),
  );

  it.each([20, 3000])(
    'is not refused by a limit that it learns from replies of %d ms',
    virtual(async (workMs) => {
      const { api, client } = connect({ rateLimit: { limit: 20, windowMs: 10_000 }, workMs });
      await burst(client, 80);
      expect(api.stats.refused).toBe(0);
    }),
  );
});

itInSoak(
  'takes a share beside another client, and all again once that has stopped',
  virtual(async () => {
    const { api, service, connect, elapsed } = setUp({
      rateLimit: { limit: 60, windowMs: 10_000, headers: 'draft-8' },
      latencyInMs: 20,
      latencyOutMs: 20,
    });
    await Promise.all([burst(service, 90), burst(connect(), 90)]);
    const { refused } = api.stats;
    expect(refused).toBeLessThan(10);
    expect(elapsed()).toBeLessThan(22_000);
    await burst(service, 180);
    expect(api.stats.refused).toBe(refused);
    expect(elapsed()).toBeLessThan(52_000);
  }),
);

describe('the facts in saved state carry', () => {
  it(
    'a refill and the cost of a call',
    virtual(async () => {
      const tokens = { limit: 6000, windowMs: 60_000, unit: 'tokens', algorithm: 'token-bucket' };
      const { api, service, connect, elapsed } = setUp({
        rateLimit: { ...tokens, headers: 'by-unit', cost: () => ({ tokens: 200 }) },
        latencyOutMs: 10,
      });
      await burst(service, 40);
      const [quota] = service.getRateLimitState().budgets[0].quotas;
      expect(quota).toMatchObject({ unit: 'tokens', limit: 6000, models: ['tokenBucket'] });
      expect([Math.round(quota.refillPerSecond), Math.round(quota.meanCost / 10)]).toEqual([
        100, 20,
      ]);
      const [next, before] = [connect(), elapsed()];
      handOver(service, next);
      await burst(next, 10);
      expect(api.stats.refused).toBe(0);
      expect(elapsed() - before).toBeLessThan(23_000);
    }),
  );

  it(
    'a cap on concurrent calls',
    virtual(async () => {
      const { api, service, connect } = setUp(
        { maxConcurrent: 4, workMs: ({ index }) => 1000 + (index % 7) * 100, latencyOutMs: 10 },
        { rateLimit: { requests: 0 } },
      );
      await burst(service, 60);
      expect(service.getRateLimitState().budgets).toMatchObject([{ maxConcurrent: 4 }]);
      const [next, { refused }] = [connect(), api.stats];
      handOver(service, next);
      expect(next.getRateLimitState().budgets).toMatchObject([{ maxConcurrent: 4 }]);
      await burst(next, 8);
      expect(api.stats.refused).toBe(refused);
    }),
  );

  it(
    'a window that only refusals have shown',
    virtual(async () => {
      const { api, service, connect } = setUp(
        {
          rateLimit: { limit: 10, windowMs: 30_000, headers: 'none', retryAfter: true },
          latencyOutMs: 10,
        },
        { rateLimit: { requests: 0 } },
      );
      await burst(service, 35);
      await sleep(1000);
      const [next, { refused }] = [connect(), api.stats];
      handOver(service, next);
      await burst(next, 10);
      expect(api.stats.refused).toBe(refused);
    }),
  );
});

it(
  'warns of saved state for a bucket that is not configured',
  virtual(async () => {
    const logger = { warn: jest.fn() };
    const { service, connect } = setUp(
      {},
      { rateLimit: { buckets: { old: { requests: 1, windowMs: 1000 } } } },
    );
    handOver(service, connect({ logger, rateLimit: {} }));
    expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('["old"]')]]);
  }),
);

it(
  'is soon back at full pace after minutes of bare refusals',
  virtual(async () => {
    const faults = () => (elapsed() < 900_000 ? { status: 429 } : undefined);
    const { service, elapsed } = setUp({ faults }, { rateLimit: { requests: 0 } });
    while (elapsed() < 900_000) await service.get('/x').catch(() => {});
    await burst(service, 200);
    expect(elapsed()).toBeLessThan(900_000 + 400_000);
  }),
);

itInSoak(
  'stops slowing other calls for one that the server keeps refusing',
  virtual(async () => {
    const faults = ({ path }) => (path === '/bad' ? { status: 429 } : undefined);
    const { service, elapsed } = setUp(
      { faults, latencyOutMs: 10 },
      { rateLimit: { requests: 0 } },
    );
    const bad = failureOf(service.get('/bad'));
    for (let call = 0; call < 200; call++) await service.get('/x');
    expect((await bad).status).toBe(429);
    expect(elapsed()).toBeLessThan(70_000);
  }),
);

describe('a lone call that is refused with no wait named', () => {
  it.each([21, 31])(
    'sits out a window that earlier calls have found, as the last of %d',
    virtual(async (calls) => {
      const rateLimit = { limit: 10, windowMs: 60_000, headers: 'none' };
      const { service } = setUpRemote({ rateLimit }, { rateLimit: { requests: 0 } });
      expect((await batch(calls, () => service.get('/x'))).errors).toEqual([]);
    }),
  );

  it(
    'gets no more retries for an earlier call that never passed',
    virtual(async () => {
      const faults = ({ path }) => (path === '/bad' ? { status: 429 } : undefined);
      const { api, service } = setUpRemote({ faults }, { rateLimit: { requests: 0 } });
      for (let call = 0; call < 10; call++)
        await service.get(call % 5 === 2 ? '/bad' : '/x').catch(() => {});
      expect(api.stats.received).toBe(8 + 2 * 4);
    }),
  );
});

it(
  'loses no call while others keep the quota spent, and its reset is rounded down to the past',
  virtual(async () => {
    const faults = ({ index }) => {
      const headers = {
        'x-ratelimit-limit': 60,
        'x-ratelimit-remaining': 0,
        'x-ratelimit-reset': Math.floor(Date.now() / 1000),
        'retry-after': 1,
      };
      return index < 12 ? { status: 429, headers } : undefined;
    };
    const { service } = setUpRemote({ faults });
    expect((await batch(2, () => service.get('/x'))).errors).toEqual([]);
  }),
);
