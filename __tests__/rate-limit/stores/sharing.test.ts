import { MemoryRateLimitStore, type Exchange } from 'paceline';
import { sleep, times } from '../../helpers/promises';
import { setUp, virtual } from '../../helpers/service';
import { SharedLedger } from '../../../src/rate-limit/ledger/shared-ledger';

afterEach(() => jest.restoreAllMocks());

it.each(['before', 'after'])(
  'settles each request once when an exchange fails %s the store has applied it',
  virtual(async (when) => {
    const memory = new MemoryRateLimitStore();
    let failures = 0;
    const store = {
      async exchange(key: string, exchange: Exchange) {
        const fails = exchange.settlements.length > 0 && failures++ < 2;
        if (fails && when === 'before') throw new Error('lost');
        const verdicts = await memory.exchange(key, exchange);
        if (fails) throw new Error('lost');
        return verdicts;
      },
    };
    const applied = jest.spyOn(SharedLedger.prototype, 'exchange');
    const { service } = setUp(
      { latencyOutMs: 50 },
      { rateLimit: { requests: 0, store }, logger: {} },
    );
    await Promise.all(times(3, () => service.get('/x')));
    await sleep(2000);
    const { ledger } = applied.mock.contexts.at(-1);
    expect(failures).toBe(3);
    expect(ledger.budgets.get('default')).toMatchObject({ sent: 3, settled: 3 });
  }),
);

describe('a new process on a store', () => {
  const hourly = { limit: 5, windowMs: 3_600_000 };
  const searchApart = {
    limit: 500,
    windowMs: 3_600_000,
    buckets: { search: { routes: ['GET /search/*'], limit: 5 } },
  };

  it.each([
    ['whose bucket the server names', searchApart, () => '/search/code'],
    [
      'that only its limit tells apart',
      { ...searchApart, bucketHeader: false },
      () => '/search/code',
    ],
    ['on paths that differ by a name', searchApart, (n) => `/search/${'abcdefghijk'[n]}`],
    ['that is the only one', hourly, () => '/search/code'],
  ])(
    'does not run into a spent quota %s',
    virtual(async (_case, rateLimit, pathOf) => {
      const { api, connect } = setUp(
        { rateLimit },
        { rateLimit: { store: new MemoryRateLimitStore() } },
      );
      await connect().get('/users');
      for (let n = 0; n < 11; n++) {
        const service = connect();
        await service.get(pathOf(n)).catch(() => {});
        await service.dispose();
      }
      expect(api.stats).toMatchObject({ accepted: rateLimit === hourly ? 5 : 6, refused: 0 });
      if (rateLimit !== hourly) await connect().get('/users');
    }),
  );
});

it(
  "keeps the reserve for an urgent call, though another process's dear batch has room kept for it",
  virtual(async () => {
    const rateLimit = { store: new MemoryRateLimitStore(), reserve: 0.1 };
    const { api, service, connect, elapsed } = setUp(
      { rateLimit: { limit: 20, windowMs: 10_000 } },
      { rateLimit },
    );
    const batch = Promise.allSettled(
      times(60, (n) => service.get('/batch', { cost: 1 + (n % 3) })),
    );
    for (const atMs of [2000, 14_000, 26_000]) {
      await sleep(atMs - elapsed());
      await connect().get('/click', { priority: 1 });
      expect(elapsed()).toBe(atMs);
    }
    expect(api.stats.refused).toBe(0);
    await Promise.all([service.dispose(), batch]);
  }),
);

it.each([
  [5, 10, 1],
  [400, 420, 0],
])(
  'has its last call wait for a store that takes %d ms, but not for long',
  virtual(async (storeMs, callMs, heard) => {
    const memory = new MemoryRateLimitStore();
    let settled = 0;
    const store = {
      async exchange(key: string, exchange: Exchange) {
        await sleep(storeMs);
        settled += exchange.settlements.length;
        return memory.exchange(key, exchange);
      },
    };
    const { service, elapsed } = setUp({}, { rateLimit: { store } });
    await service.get('/x');
    expect([elapsed(), settled]).toEqual([callMs, heard]);
  }),
);
