import { MemoryRateLimitStore, QuotaExceededError, RateLimitError } from 'paceline';
import { failureOf, sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';
import { itInSoak } from '../../helpers/soak';

/** 6,000 tokens a minute, which is 100 a second. A request says what it costs in its body. */
const tokenApi = (more = {}, unit = 'tokens') => ({
  rateLimit: {
    limit: 1000,
    windowMs: 60_000,
    algorithm: 'token-bucket',
    headers: 'by-unit',
    quotas: { [unit]: { limit: 6000, unit } },
    cost: ({ body }) => ({ [unit]: body.tokens }),
    ...more,
  },
  latencyOutMs: 10,
});
const ask = (service, tokens, options?) => service.post('/chat', { tokens }, options);

describe.each(STORES)('%s', (_name, makeStore) => {
  const connect = (api, rateLimit = {}, options = {}) =>
    setUp(api, { rateLimit: { ...rateLimit, store: makeStore() }, ...options });

  it(
    'follows a quota in tokens, however its unit is spelt',
    virtual(async () => {
      const { api, service, elapsed } = connect(tokenApi({}, 'input-tokens'));
      await Promise.all(times(20, () => ask(service, 600, { cost: { inputTokens: 600 } })));
      expect(api.stats.refused).toBe(0);
      expect(elapsed() / 60_000).toBeCloseTo(1, 1);
    }),
  );

  it(
    'is not held back by a limit of 0 that the server does not enforce',
    virtual(async () => {
      const headers = {
        'x-ratelimit-limit-tokens': 0,
        'x-ratelimit-remaining-tokens': 0,
        'x-ratelimit-reset-tokens': '0s',
      };
      const { service, elapsed } = connect({ routes: { 'POST /chat': () => ({ headers }) } });
      await Promise.all(times(10, () => ask(service, 100)));
      expect(elapsed()).toBeLessThan(1000);
    }),
  );

  it(
    'works out the cost from the request',
    virtual(async () => {
      const costFor = jest.fn(({ body }) => ({ tokens: body.tokens }));
      const { api, service } = connect(tokenApi(), { costFor });
      await Promise.all([100, 5000, 5000, 100].map((tokens) => ask(service, tokens)));
      expect(api.stats.refused).toBe(0);
      expect(costFor).toHaveBeenCalledWith(
        expect.objectContaining({ method: 'POST', path: '/chat' }),
      );
    }),
  );

  it(
    'keeps to a configured quota that the server does not report',
    virtual(async () => {
      const { service, arrivals } = connect(
        {},
        { quotas: { tokens: { limit: 1000, windowMs: 5000 } } },
      );
      await Promise.all([600, 400, 100].map((tokens) => service.get('/x', { cost: { tokens } })));
      expect(arrivals()).toEqual([0, 0, 5000]);
    }),
  );

  it.each([
    ['window', { limit: 1000, windowMs: 10_000 }, 10_000],
    ['token bucket', { capacity: 1000, refillPerSecond: 100 }, 9000],
  ])(
    'refunds and charges a configured %s by the true cost',
    virtual(async (_kind, tokens, waitMs) => {
      const routes = { 'POST /chat': ({ body }) => ({ body: { used: body.tokens } }) };
      const usageFrom = ({ data }) => ({ cost: { tokens: data.used } });
      const { service, arrivals } = connect({ routes }, { quotas: { tokens }, usageFrom });
      await ask(service, 100, { cost: { tokens: 900 } });
      await ask(service, 900, { cost: { tokens: 200 } });
      await ask(service, 0, { cost: { tokens: 900 } });
      expect(arrivals()).toEqual([0, 0, waitMs]);
    }),
  );

  it(
    'follows figures that only the body gives',
    virtual(async () => {
      const points = { limit: 1000, windowMs: 10_000, unit: 'points', algorithm: 'token-bucket' };
      const { api, service, elapsed } = connect(
        {
          rateLimit: { ...points, headers: 'none', cost: () => ({ points: 250 }) },
          routes: {
            'POST /graphql': ({ quotas }) => ({ body: { left: quotas[0].remaining } }),
          },
          latencyOutMs: 10,
        },
        {
          usageFrom: ({ data }) => ({
            quotas: { points: { remaining: data.left, limit: 1000, refillPerSecond: 100 } },
          }),
        },
      );
      await Promise.all(times(12, () => service.post('/graphql', {}, { cost: { points: 250 } })));
      expect(api.stats.refused).toBe(0);
      expect(elapsed() / 20_000).toBeCloseTo(1, 1);
    }),
  );

  it(
    'fails a cost above the whole quota at once, unsent, and serves the rest',
    virtual(async () => {
      const { api, service, elapsed } = connect(tokenApi());
      const [, error] = await Promise.all([
        ask(service, 10, { cost: { tokens: 10 } }),
        failureOf(ask(service, 7000, { cost: { tokens: 7000 } })),
        ask(service, 10, { cost: { tokens: 10 } }),
      ]);
      expect(error).toBeInstanceOf(QuotaExceededError);
      expect(error).toBeInstanceOf(RateLimitError);
      expect(error.message).toContain("7000 tokens, but the server's whole quota is 6000");
      expect([api.stats.received, elapsed()]).toEqual([2, 20]);
    }),
  );
});

it(
  'waits for a token quota that is short but not at 0, when no wait is named',
  virtual(async () => {
    const headers = {
      'x-ratelimit-limit-requests': 500,
      'x-ratelimit-remaining-requests': 499,
      'x-ratelimit-reset-requests': '120ms',
      'x-ratelimit-limit-tokens': 10_000,
      'x-ratelimit-remaining-tokens': 310,
      'x-ratelimit-reset-tokens': '6s',
    };
    const { service, arrivals } = setUp({ faults: [{ status: 429, headers }] });
    await service.get('/x');
    expect(arrivals()).toEqual([0, 6000]);
  }),
);

itInSoak(
  'keeps room for a dear call while another process sends cheap ones',
  virtual(async () => {
    const buckets = { b: { capacity: 10, refillPerSecond: 5 } };
    const rateLimit = { buckets, bucketFor: () => 'b', store: new MemoryRateLimitStore() };
    const { service, connect, elapsed } = setUp({}, { rateLimit });
    const cheap = Promise.all(times(300, () => service.get('/cheap')));
    await sleep(1000);
    await connect().get('/dear', { cost: 8 });
    expect(elapsed()).toBeLessThan(6000);
    await cheap;
  }),
);

it.each([
  [{}, { cost: { tokens: -1 } }, 'cost.tokens'],
  [{}, { cost: { tokens: '5' } }, 'cost.tokens'],
  [{ costFor: () => NaN }, {}, 'rateLimit.costFor'],
  [{ partitionFor: () => 7 }, {}, 'rateLimit.partitionFor'],
  [{ quotas: { tokens: { limit: 10, windowMs: 1000 } } }, { cost: { tokens: 11 } }, 'cost is 11'],
])(
  'refuses a bad cost or partition by name (%#)',
  virtual(async (rateLimit, options, message) => {
    const { api, service } = setUp({}, { rateLimit });
    expect(await failureOf(service.get('/x', options))).toMatchObject({
      name: 'ConfigurationError',
      message: expect.stringContaining(message),
    });
    expect(api.requests).toEqual([]);
  }),
);

it.each([
  () => JSON.parse('{'),
  () => ({ cost: { tokens: -5 } }),
  () => ({ quotas: { points: { limit: 5 } } }),
])(
  'reports a faulty usageFrom, and gives the call its result (%#)',
  virtual(async (usageFrom) => {
    const logger = { error: jest.fn() };
    const { service } = setUp({}, { logger, rateLimit: { usageFrom } });
    expect(await service.post('/x', {})).toEqual({ ok: true });
    expect(logger.error).toHaveBeenCalledWith(
      expect.stringContaining('usageFrom'),
      expect.anything(),
    );
  }),
);
