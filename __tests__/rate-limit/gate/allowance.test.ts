import { sleep, times } from '../../helpers/promises';
import { sized } from '../../helpers/soak';
import { seededRandom, setUp, virtual } from '../../helpers/service';

const ALGORITHMS = ['fixed-window', 'aligned-window', 'sliding-log', 'token-bucket'];
const STYLES = ['legacy', 'no-reset', 'draft-6', 'draft-7', 'draft-8'];

beforeEach(() => jest.spyOn(Math, 'random').mockImplementation(seededRandom(5)));
afterEach(() => jest.restoreAllMocks());

const burst = (service, count, path = '/x') => Promise.all(times(count, () => service.get(path)));

describe('with figures in the headers', () => {
  const cases = ALGORITHMS.flatMap((algorithm) =>
    STYLES.flatMap((headers) =>
      sized([50], [5, 20, 50]).map((requests) => ({ algorithm, headers, requests })),
    ),
  );

  it.each(cases)(
    'uses the allowance of a $algorithm with $headers headers, configured $requests for 20',
    virtual(async ({ algorithm, headers, requests }) => {
      const { api, service, elapsed } = setUp(
        {
          rateLimit: { limit: 20, windowMs: 2000, algorithm, headers },
          latencyInMs: () => 1 + Math.random() * 8,
          latencyOutMs: () => 15 + Math.random() * 8,
        },
        { rateLimit: { requests, windowMs: 2000 } },
      );
      await burst(service, 80);
      expect(api.stats.refused).toBe(0);
      expect(elapsed()).toBeLessThan(6000 * 1.1);
    }),
  );

  it(
    'is not stalled by a slow reply from the window before',
    virtual(async () => {
      const { api, service, arrivals } = setUp(
        {
          rateLimit: { limit: 10, windowMs: 2000, headers: 'draft-7' },
          latencyOutMs: ({ index }) => (index === 9 ? 2500 : 10),
        },
        { rateLimit: { requests: 100, windowMs: 2000 } },
      );
      const first = burst(service, 12);
      await sleep(2600);
      await Promise.all([first, burst(service, 8)]);
      expect(api.stats.refused).toBe(0);
      // The slow request may yet count in this window, so the last call waits for one more reply.
      expect(arrivals().at(-1)).toBe(2610);
    }),
  );

  it(
    'does not let slow replies push each window later, when the server enforces the same limit',
    virtual(async () => {
      const { api, service, arrivals } = setUp(
        {
          rateLimit: { limit: 10, windowMs: 2000, headers: 'draft-7' },
          latencyOutMs: ({ index }) => (index % 10 === 0 ? 10 : 150),
        },
        { rateLimit: { requests: 10, windowMs: 2000 } },
      );
      await burst(service, 50);
      const starts = arrivals().filter((_, index) => index % 10 === 0);
      expect([api.stats.refused, starts]).toEqual([0, [0, 2010, 4020, 6030, 8040]]);
    }),
  );

  it(
    'allows for a server that rounds its reset down',
    virtual(async () => {
      const { api, service } = setUp(
        {
          rateLimit: { limit: 10, windowMs: 2000, headers: 'legacy', resetRounding: 'down' },
          latencyOutMs: 20,
        },
        { rateLimit: { requests: 100, windowMs: 2000 } },
      );
      await burst(service, 50);
      expect(api.stats.refused).toBe(0);
    }),
  );

  it(
    'leaves room for what another client has used',
    virtual(async () => {
      const { api, service, connect } = setUp({
        rateLimit: { limit: 10, windowMs: 60_000, headers: 'draft-6' },
      });
      await service.get('/x');
      await burst(connect(), 6);
      await service.get('/x');
      await burst(service, 8);
      expect(api.stats).toMatchObject({ accepted: 16, refused: 0 });
    }),
  );

  it(
    'learns from one refusal that the window is longer than configured',
    virtual(async () => {
      const { api, service } = setUp(
        { rateLimit: { limit: 5, windowMs: 4000, headers: 'no-reset' } },
        { rateLimit: { requests: 5, windowMs: 1000 } },
      );
      await burst(service, 30);
      expect(api.stats.refused).toBe(1);
    }),
  );

  it(
    'goes on under the local window when the figures stop coming',
    virtual(async () => {
      const spent = { 'x-ratelimit-limit': 2, 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': 3 };
      const { service, arrivals } = setUp({ faults: [{ headers: spent }] });
      await burst(service, 6);
      expect(arrivals()).toEqual([0, 3000, 3000, 3000, 3000, 3000]);
    }),
  );

  it(
    'fails at once, unsent, when the budget is spent for longer than maxRetryAfterMs',
    virtual(async () => {
      const { api, service, elapsed } = setUp({
        rateLimit: { limit: 1, windowMs: 3_600_000, headers: 'draft-7' },
      });
      await service.get('/x');
      await expect(service.get('/x')).rejects.toMatchObject({
        name: 'RateLimitError',
        retryAfterMs: 3_600_000,
        attempts: 0,
      });
      expect(elapsed()).toBe(0);
      await service.get('/x', { retry: { maxRetryAfterMs: Infinity } });
      expect([elapsed(), api.stats.refused]).toEqual([3_600_000, 0]);
    }),
  );
});

describe('on a cold bucket', () => {
  it(
    'sends one request ahead',
    virtual(async () => {
      const { service, arrivals } = setUp({ latencyOutMs: 200 });
      await burst(service, 4);
      expect(arrivals()).toEqual([0, 200, 200, 200]);
    }),
  );

  it(
    'lets a few more follow a slow first request, ever more sparingly',
    virtual(async () => {
      const { service, arrivals } = setUp({ latencyOutMs: 5000 });
      await burst(service, 50);
      expect(arrivals().slice(0, 7)).toEqual([0, 1000, 1000, 1000, 2250, 4000, 5000]);
    }),
  );

  it(
    'lets the next one go when the probe fails',
    virtual(async () => {
      const { service, arrivals } = setUp(
        { faults: ['reset'], latencyOutMs: 50 },
        { retry: false },
      );
      await Promise.allSettled(times(4, () => service.get('/x')));
      const [, second, ...rest] = arrivals();
      expect(second).toBeLessThanOrEqual(50);
      expect(rest).toEqual([second + 50, second + 50]);
    }),
  );
});

describe('with no figures', () => {
  it.each(ALGORITHMS)(
    'keeps to a correctly configured %s though requests are delayed unevenly',
    virtual(async (algorithm) => {
      const { api, service } = setUp(
        {
          rateLimit: { limit: 10, windowMs: 1000, algorithm, headers: 'none' },
          latencyInMs: () => Math.random() * 90,
        },
        { rateLimit: { requests: 10, windowMs: 1000 } },
      );
      await burst(service, 60);
      expect(api.stats.refused).toBe(0);
    }),
  );

  it(
    'allows for the connections that the first burst must open',
    virtual(async () => {
      const { api, service } = setUp(
        {
          rateLimit: { limit: 10, windowMs: 1000, algorithm: 'sliding-log', headers: 'none' },
          latencyInMs: ({ index }) => (index < 10 ? 300 : 5),
        },
        { rateLimit: { requests: 10, windowMs: 1000 } },
      );
      await burst(service, 40);
      expect(api.stats.refused).toBe(0);
    }),
  );

  it(
    'pauses the bucket on one 429, then sends the retry first and the rest at a pace',
    virtual(async () => {
      const { service, arrivals, paths } = setUp({
        faults: [{ status: 429, headers: { 'retry-after': 5 } }],
      });
      await Promise.all(['/a', '/b', '/c', '/d'].map((path) => service.get(path)));
      expect(paths()).toEqual(['/a', '/a', '/b', '/c', '/d']);
      const [, retry, ...rest] = arrivals();
      expect(retry).toBe(5000);
      rest.forEach((at, index) => expect(at - retry).toBeGreaterThan(90 * (index + 1)));
    }),
  );

  it.each([
    { limit: 11, windowMs: 550, algorithm: 'token-bucket', calls: 200, leastMs: 9450 },
    { limit: 2, windowMs: 2000, algorithm: 'token-bucket', calls: 80, leastMs: 78_000 },
    { limit: 12, windowMs: 60_000, algorithm: 'fixed-window', calls: 60, leastMs: 240_000 },
  ])(
    'finds a rate of $limit in $windowMs ms from the refusals, and loses no call',
    virtual(async ({ calls, leastMs, ...limit }) => {
      const { api, service, elapsed } = setUp(
        { rateLimit: { ...limit, headers: 'none' }, latencyOutMs: 20 },
        { rateLimit: { requests: 100, windowMs: 2000 } },
      );
      await burst(service, calls);
      expect(api.stats.refused).toBeLessThan(70);
      expect(elapsed()).toBeLessThan(leastMs * 1.5);
    }),
  );

  it(
    'speeds up again when the server allows more',
    virtual(async () => {
      const { api, service, elapsed } = setUp(
        { rateLimit: { limit: 5, windowMs: 1000, algorithm: 'token-bucket', headers: 'none' } },
        { rateLimit: { requests: 100, windowMs: 1000 } },
      );
      await burst(service, 80);
      api.setLimit(1000);
      await burst(service, 200);
      const before = elapsed();
      await burst(service, 200);
      expect(elapsed() - before).toBeLessThanOrEqual(2100);
    }),
  );
});

describe('the ratchet', () => {
  const after = async (headers, rateLimit = {}) => {
    const { service } = setUp({ faults: [{ headers }] }, { rateLimit });
    await service.get('/x');
    return service.getRateLimiter().getMaxRequests();
  };

  it.each([
    ['rises to a higher limit', { 'x-ratelimit-limit': 200 }, {}, 200],
    ['never falls', { 'x-ratelimit-limit': 10 }, {}, 60],
    ['scales a named window up', { 'ratelimit-policy': '40;w=2', 'ratelimit-limit': 40 }, {}, 1200],
    ['scales a daily quota down', { 'x-ratelimit-limit-day': 10_000 }, {}, 60],
    ['ignores a token quota', { 'x-ratelimit-limit-tokens': 90_000 }, {}, 60],
    ['can be turned off', { 'x-ratelimit-limit': 200 }, { ratchet: false }, 60],
    ['leaves a limiter that is off', { 'x-ratelimit-limit': 200 }, { requests: 0 }, 0],
    [
      'takes the request quota when tokens are tighter',
      {
        'x-ratelimit-limit-requests': 500,
        'x-ratelimit-remaining-requests': 499,
        'x-ratelimit-limit-tokens': 90_000,
        'x-ratelimit-remaining-tokens': 5,
      },
      {},
      500,
    ],
  ])(
    '%s',
    virtual(async (_name, headers, rateLimit, expected) => {
      expect(await after(headers, rateLimit)).toBe(expected);
    }),
  );

  it(
    'reads the headers of errors too',
    virtual(async () => {
      const headers = { 'x-ratelimit-limit': 90, 'x-ratelimit-remaining': 0 };
      const { service } = setUp({ faults: [{ status: 404, headers }] });
      expect([service.getRateLimitLimit(), service.getRateLimitRemaining()]).toEqual([null, null]);
      await expect(service.get('/x')).rejects.toThrow();
      expect([service.getRateLimitLimit(), service.getRateLimitRemaining()]).toEqual([90, 0]);
      expect([service.getRequestsPerMinute(), service.canMakeRequest()]).toEqual([90, false]);
      await sleep(60_000);
      expect(service.canMakeRequest()).toBe(true);
    }),
  );
});
