import { MAX_BUDGETS } from '../../../src/rate-limit/ledger/ledger';
import { SharedLedger } from '../../../src/rate-limit/ledger/shared-ledger';
import { failureOf, sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';

const QUARTER_MS = 900_000;
const patient = { retry: { maxRetryAfterMs: Infinity } };
const searchApart = {
  rateLimit: {
    limit: 300,
    windowMs: QUARTER_MS,
    bucketHeader: false,
    buckets: { search: { routes: ['GET /search'], limit: 15 } },
  },
};
const jwt = (claims) =>
  `Bearer ${[{ alg: 'HS256' }, claims, 'signed'].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}`;

describe.each(STORES)('%s', (_name, makeStore) => {
  const connect = (api, rateLimit = {}, options = {}) =>
    setUp(api, { rateLimit: { ...rateLimit, store: makeStore() }, ...options });

  it.each([
    ['was seen before', ['/users'], patient],
    ['is new', [], patient],
    ['is new, and long waits are not allowed', [], {}],
  ])(
    'lets no spent route block one with other limits that %s',
    virtual(async (_case, seen, options) => {
      const { api, service, elapsed } = connect(searchApart, {}, options);
      for (const path of seen) await service.get(path);
      await Promise.all(times(15, () => service.get('/search')));
      const held = failureOf(service.get('/search', { deadlineMs: 5000 }));
      await Promise.all(times(100, () => service.get('/users')));
      expect(elapsed()).toBe(0);
      await held;
      expect(api.stats).toMatchObject({ refused: 0, accepted: 115 + seen.length });
    }),
  );

  it(
    'has a new route wait for the one quota that all others have shared',
    virtual(async () => {
      const { api, service, elapsed } = connect(
        { rateLimit: { limit: 2, windowMs: QUARTER_MS } },
        {},
        patient,
      );
      for (const path of ['/a', '/b', '/c']) await service.get(path);
      expect(api.stats.refused).toBe(0);
      expect(elapsed()).toBeGreaterThanOrEqual(QUARTER_MS);
    }),
  );

  it(
    'keeps one budget for routes whose common limit has changed',
    virtual(async () => {
      const { api, service } = connect({ rateLimit: { limit: 4, windowMs: 10_000 } });
      for (const path of ['/a', '/b']) await service.get(path);
      api.setLimit(6);
      await service.get('/a');
      await Promise.all(times(20, (n) => service.get(['/a', '/b', '/c'][n % 3])));
      expect(api.stats.refused).toBe(0);
    }),
  );

  it(
    'counts partitions apart, under the configured limit that they share',
    virtual(async () => {
      const { api, service, arrivals } = connect(
        { rateLimit: { limit: 2, windowMs: 10_000, headers: 'draft-7', per: ({ path }) => path } },
        { requests: 3, windowMs: 1000, partitionFor: ({ path }) => path },
      );
      await Promise.all(['/a', '/a', '/a', '/b', '/b'].map((path) => service.get(path)));
      expect([api.stats.refused, arrivals()]).toEqual([0, [0, 0, 0, 1000, 10_000]]);
    }),
  );

  it(
    'gives a call with a key of its own a budget of its own',
    virtual(async () => {
      const per = ({ headers }) => headers.authorization;
      const { api, service, arrivals } = connect(
        { rateLimit: { limit: 1, windowMs: 10_000, headers: 'draft-7', per } },
        {},
        { apiKey: 'ours' },
      );
      const as = (key) => service.get('/x', { headers: { Authorization: `Bearer ${key}` } });
      await service.get('/x');
      await as('tenant-secret');
      await Promise.all([as('tenant-secret'), as('ours')]);
      expect([api.stats.refused, arrivals()]).toEqual([0, [0, 0, 10_000, 10_000]]);
      expect(JSON.stringify(service.getRateLimitState())).not.toContain('secret');
    }),
  );
});

it.each([
  ['a signature', (n) => `HMAC id=7, nonce=${n}, signature=${n * 31}`],
  ['a token', (n) => jwt({ sub: 'one user', iat: n })],
])(
  'keeps one budget when each call makes %s anew',
  virtual(async (_kind, authorizationOf) => {
    const { api, service } = setUp({ rateLimit: { limit: 3, windowMs: 10_000 } });
    const headersOf = (n) => ({ authorization: authorizationOf(n) });
    await Promise.all(times(9, (n) => service.get('/x', { headers: headersOf(n) })));
    expect(api.stats.refused).toBe(0);
  }),
);

it(
  'carries which routes are counted apart, and no path, in the saved state',
  virtual(async () => {
    const { api, service, connect } = setUp(searchApart);
    await service.get('/users');
    await Promise.all(times(15, () => service.get('/search', { partition: undefined })));
    const state = JSON.stringify(service.getRateLimitState());
    const next = connect();
    next.setRateLimitState(state);
    expect((await failureOf(next.get('/search'))).message).toContain('Not sent');
    await next.get('/users');
    expect(api.stats.refused).toBe(0);
    expect(state).not.toMatch(/search|users/);
  }),
);

it(
  'sweeps a partition that has fallen idle',
  virtual(async () => {
    const { service } = setUp({ rateLimit: { limit: 5, windowMs: 1000 } });
    await Promise.all(
      times(20, (n) => service.get('/x', { partition: `shop ${n}` }).catch(() => {})),
    );
    expect(service.getRateLimitState().budgets).toHaveLength(20);
    await sleep(400_000);
    expect(service.getRateLimitState().budgets).toEqual([]);
  }),
);

it('bounds the number of budgets', () => {
  const shared = new SharedLedger();
  const claims = times(MAX_BUDGETS + 500, (n) => ({
    cost: 1,
    limits: [],
    budgets: [`p${n}`],
    probe: true,
  }));
  shared.exchange({ settlements: [], claims }, 0);
  expect(shared.ledger.budgets.size).toBeLessThanOrEqual(MAX_BUDGETS);
  expect(shared.ledger.budgets.has(`p${MAX_BUDGETS + 499}`)).toBe(true);
});

describe('names in a path', () => {
  const name = (n) => [...String(n)].map((digit) => 'abcdefghij'[digit]).join('');
  const hourly = { latencyOutMs: 20, rateLimit: { limit: 1, windowMs: 3_600_000 } };

  it.each([
    ['one 429 under one parent', (n) => `/users/${name(n)}`, 1],
    ['three 429s at most, wherever they stand', (n) => `/${name(n)}/repo`, 3],
  ])(
    'cost %s, when the quota is spent',
    virtual(async (_case, pathOf, refusals) => {
      const { api, service } = setUp(hourly);
      await service.get(pathOf(0));
      await Promise.all(times(800, (n) => failureOf(service.get(pathOf(n + 1)))));
      expect(api.stats.refused).toBe(refusals);
    }),
  );

  it.each([true, false])(
    'are not remembered one by one (the server names its buckets: %s)',
    virtual(async (bucketHeader) => {
      const { service } = setUp({ rateLimit: { ...searchApart.rateLimit, bucketHeader } });
      await service.get('/search');
      await Promise.all(times(200, (n) => service.get(`/users/${name(n)}`)));
      const { routes, budgets } = service.getRateLimitState();
      expect([routes.buckets.length + routes.policies.length, budgets.length]).toEqual([17, 2]);
    }),
  );
});

it(
  'tries each of many new routes in turn, while each turns out to have a quota of its own',
  virtual(async () => {
    const paths = times(8, (n) => `/${'abcdefgh'[n]}`);
    const buckets = Object.fromEntries(
      paths.map((path, n) => [`b${n}`, { routes: [`GET ${path}`], limit: n + 1 }]),
    );
    const { api, service, elapsed } = setUp(
      {
        latencyOutMs: 20,
        rateLimit: { ...searchApart.rateLimit, buckets },
      },
      patient,
    );
    await service.get('/a');
    await Promise.all(paths.slice(1).map((path) => service.get(path)));
    expect([api.stats.refused, elapsed() < 1000]).toEqual([0, true]);
  }),
);
