import { TokenBucketRateLimiter } from 'paceline';
import { sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';

const arrivalsAt = ({ paths, arrivals }, path) => {
  const all = paths();
  return arrivals().filter((_, index) => all[index].startsWith(path));
};

describe.each(STORES)('%s', (_name, makeStore) => {
  const named = (bucketFor, more = {}) => ({
    rateLimit: {
      requests: 3,
      windowMs: 1000,
      buckets: {
        orders: { requests: 1, windowMs: 10_000 },
        search: new TokenBucketRateLimiter(2, 0.5),
      },
      bucketFor,
      store: makeStore(),
      ...more,
    },
  });
  const byFirstSegment = ({ path }) => (path === '/other' ? undefined : path.slice(1));

  it(
    'paces each route by its bucket, and a full one blocks no other',
    virtual(async () => {
      const run = setUp({}, named(byFirstSegment));
      await Promise.all(
        ['/orders', '/search', '/other'].flatMap((path) => times(4, () => run.service.get(path))),
      );
      expect(arrivalsAt(run, '/orders')).toEqual([0, 10_000, 20_000, 30_000]);
      expect(arrivalsAt(run, '/search')).toEqual([0, 0, 2000, 4000]);
      expect(arrivalsAt(run, '/other')).toEqual([0, 0, 0, 1000]);
    }),
  );

  it(
    'draws on several buckets, all or none',
    virtual(async () => {
      const run = setUp(
        {},
        named(({ method }) => (method === 'POST' ? ['default', 'orders'] : undefined)),
      );
      const { service } = run;
      await Promise.all([
        ...times(3, () => service.post('/orders')),
        ...times(3, () => service.get('/other')),
      ]);
      expect(arrivalsAt(run, '/orders')).toEqual([0, 10_000, 20_000]);
      expect(arrivalsAt(run, '/other')).toEqual([0, 0, 1000]);
    }),
  );

  it(
    'pauses only the bucket that was refused',
    virtual(async () => {
      const run = setUp(
        { faults: [{ status: 429, headers: { 'retry-after': 30 } }] },
        named(byFirstSegment),
      );
      const refused = run.service.get('/search');
      await sleep(10);
      await Promise.all([refused, run.service.get('/other')]);
      expect(arrivalsAt(run, '/search')).toEqual([0, 30_000]);
      expect(arrivalsAt(run, '/other')).toEqual([10]);
    }),
  );

  it(
    'tracks apart the buckets that the server names',
    virtual(async () => {
      const run = setUp(
        {
          latencyOutMs: 10,
          rateLimit: {
            limit: 20,
            windowMs: 1000,
            headers: 'draft-7',
            buckets: { slow: { routes: ['* /api/slow/*'], limit: 2, windowMs: 10_000 } },
          },
        },
        { rateLimit: { requests: 1000, store: makeStore() } },
      );
      await Promise.all([
        ...times(6, (index) => run.service.get(`/api/slow/${index}`)),
        ...times(50, (index) => run.service.get(`/api/fast/${index}`)),
      ]);
      expect(run.api.stats.refused).toBe(0);
      expect(arrivalsAt(run, '/api/fast').at(-1)).toBeLessThan(2200);
      expect(arrivalsAt(run, '/api/slow').at(-1)).toBeLessThan(20_200);
    }),
  );

  it(
    'takes routes that differ by a name to share the bucket of their siblings',
    virtual(async () => {
      const run = setUp(
        {
          latencyOutMs: 10,
          rateLimit: {
            limit: 1,
            windowMs: 1000,
            headers: 'draft-7',
            buckets: { users: { routes: ['GET /users/*'], limit: 10 } },
          },
        },
        { rateLimit: { requests: 1000, store: makeStore() } },
      );
      await Promise.all(
        [...'abcdefghijklmnopqrstuvwxyz'].map((c) => run.service.get(`/users/${c}`)),
      );
      expect(run.api.stats.refused).toBe(0);
      expect(run.elapsed()).toBeLessThan(2200);
    }),
  );

  it(
    'refills a spent budget at the rate of a configured token bucket',
    virtual(async () => {
      const run = setUp(
        { rateLimit: { limit: 30, windowMs: 30_000, algorithm: 'token-bucket' } },
        {
          rateLimit: {
            buckets: { global: { capacity: 30, refillPerSecond: 1 } },
            bucketFor: () => 'global',
            store: makeStore(),
          },
        },
      );
      await Promise.all(times(35, () => run.service.get('/x')));
      expect([run.api.stats.refused, run.elapsed()]).toEqual([0, 5000]);
    }),
  );
});

it(
  'forgets a server bucket that has fallen idle',
  virtual(async () => {
    const { service } = setUp({
      faults: ({ index }) => ({
        headers: {
          'x-ratelimit-bucket': `b${index}`,
          'x-ratelimit-remaining': 0,
          'x-ratelimit-reset': 30,
        },
      }),
    });
    const tracked = () => service.getRateLimitState().budgets.map(({ bucket }) => bucket);
    await service.get('/a');
    expect(tracked()).toEqual(['b0']);
    await sleep(400_000);
    await service.get('/b');
    expect(tracked()).toEqual(['b1']);
  }),
);

it(
  'names a bucket that is not configured',
  virtual(async () => {
    const { api, service } = setUp();
    await expect(service.get('/x', { bucket: 'typo' })).rejects.toThrow('"typo" is not configured');
    expect(api.requests).toEqual([]);
  }),
);

it(
  'waits for the next token, not a full bucket, when the configured refill proves too fast',
  virtual(async () => {
    const { api, service, elapsed } = setUp(
      { rateLimit: { limit: 15, windowMs: 300_000, algorithm: 'token-bucket' } },
      {
        rateLimit: { buckets: { b: { capacity: 100, refillPerSecond: 2 } }, bucketFor: () => 'b' },
      },
    );
    await Promise.all(times(25, () => service.get('/x')));
    expect(api.stats.refused).toBe(0);
    expect(elapsed()).toBeLessThan(200_000 * 1.15);
  }),
);
