import { MemoryRateLimitStore } from 'paceline';
import { AccountTier, DriftstackService, TIER_LIMITS } from 'paceline/driftstack';
import { createTestApi, withVirtualTime } from 'paceline/testing';
import { itInSoak, sized } from '../../helpers/soak';
import { FakeDriftstack, STARTER } from './fake-driftstack';
import { mocked } from './wire';

const ratesOf = (client) =>
  ['global', 'sessions:create'].flatMap((name) => {
    const limiter = client.getRateLimiter(name);
    return [limiter.getCapacity(), limiter.getRefillPerSecond()];
  });
const times = (count, call) => Promise.all(Array.from({ length: count }, call));

const TIERS = [
  ['free', [60, 1, 5, 1 / 60], 1],
  ['trial_pack', [60, 1, 5, 1 / 60], 1],
  ['solo_manual', [120, 2, 10, 1 / 30], 1],
  ['team_manual', [360, 6, 20, 1 / 10], 3],
  ['agency_manual', [1800, 30, 60, 1], 8],
  ['api_starter', [240, 4, 15, 1 / 20], 2],
  ['api_builder', [1800, 30, 60, 1], 8],
  ['api_scale', [6000, 100, 120, 2], 24],
  ['enterprise', [60_000, 1000, 600, 10], 32],
];

describe('tier', () => {
  it.each(TIERS)('%s sizes the buckets', (tier, rates, concurrentSessions) => {
    expect(Object.values(AccountTier)).toContain(tier);
    expect(ratesOf(mocked({ tier }).client)).toEqual(rates);
    expect(TIER_LIMITS[tier].concurrentSessions).toBe(concurrentSessions);
  });

  it('is free by default', () => {
    expect(ratesOf(mocked().client)).toEqual([60, 1, 5, 1 / 60]);
  });
});

describe('account.rateLimits', () => {
  const global = { capacity: 500, refill_per_second: 7 };
  const create = { capacity: 2, refill_per_second: 0.5 };

  async function tuned(buckets, options = {}) {
    const { client, mock } = mocked(options);
    mock.onGet().reply(200, { tier: 'a_new_tier', buckets });
    return { client, limits: await client.account.rateLimits() };
  }

  it.each([
    ['an object', { global, 'sessions:create': create, other: create }],
    [
      'an array',
      [
        { bucket_key: 'other', ...create },
        { bucket_key: 'sessions:create', ...create },
        { bucket_key: 'global', ...global },
      ],
    ],
  ])('tunes the buckets up and down from %s', async (_form, buckets) => {
    const { client, limits } = await tuned(buckets);
    expect(ratesOf(client)).toEqual([500, 7, 2, 0.5]);
    expect(limits.bucket('other')).toMatchObject({ bucket_key: 'other', ...create, source: null });
    expect(ratesOf(mocked().client)).toEqual([60, 1, 5, 1 / 60]);
  });

  it.each([
    [{}],
    [{ global: { ...global, capacity: 0 } }],
    [{ global: { ...global, refill_per_second: 0 } }],
  ])('leaves them as they are for %j', async (buckets) => {
    expect(ratesOf((await tuned(buckets)).client)).toEqual([60, 1, 5, 1 / 60]);
  });

  it("leaves a bucket of the user's alone", async () => {
    const rateLimit = { buckets: { global: { capacity: 3, refillPerSecond: 3 } } };
    const { client } = await tuned({ global, 'sessions:create': create }, { rateLimit });
    expect(ratesOf(client)).toEqual([3, 3, 2, 0.5]);
  });

  it('works with pacing off', async () => {
    const { limits } = await tuned({ global }, { rateLimit: false });
    expect(limits.tier).toBe('a_new_tier');
  });
});

describe('against token buckets', () => {
  /** Runs `work` in virtual time, and gives the seconds it took and the 429s it drew. */
  function race(work) {
    return withVirtualTime(async () => {
      const server = new FakeDriftstack({ ...STARTER, concurrentSessions: Infinity });
      const api = createTestApi({ routes: server.routes, latencyInMs: 20, latencyOutMs: 20 });
      const shared = { apiKey: server.ownerKey, baseUrl: api.url, axios: { adapter: api.adapter } };
      const start = performance.now();
      await work((options) => new DriftstackService({ ...shared, ...options }));
      return { seconds: (performance.now() - start) / 1000, refused: server.rateLimited };
    });
  }

  // 240 at once, then 4 a second: 360 calls cannot take less than 30 s.
  const ways = [
    [
      'the tier',
      (connect) => {
        const client = connect({ tier: 'api_starter' });
        return times(360, () => client.sessions.list());
      },
    ],
    [
      'rateLimits()',
      async (connect) => {
        const client = connect();
        await client.account.rateLimits();
        await times(359, () => client.sessions.list());
      },
    ],
    [
      'rateLimits() while calls wait',
      (connect) => {
        const client = connect();
        const calls = times(359, () => client.sessions.list());
        return Promise.all([calls, client.account.rateLimits({ priority: 1 })]);
      },
    ],
    [
      'the tier and a shared store',
      (connect) => {
        const rateLimit = { store: new MemoryRateLimitStore(), key: 'account' };
        const clients = [0, 1].map(() => connect({ tier: 'api_starter', rateLimit }));
        return times(360, (_, index) => clients[index % 2].sessions.list());
      },
    ],
  ];

  it.each(sized(ways.slice(2, 3), ways))(
    'uses the whole allowance, with no 429, given %s',
    async (_how, work) => {
      const { seconds, refused } = await race(work);
      expect(refused).toBe(0);
      expect(seconds).toBeLessThan(31.5);
    },
  );

  itInSoak('draws no 429 without knowing the tier', async () => {
    const { refused } = await race((connect) => {
      const client = connect();
      return Promise.all([
        times(300, () => client.sessions.list()),
        times(17, () => client.sessions.create()),
      ]);
    });
    expect(refused).toBe(0);
  });

  itInSoak.each([
    [300, 'list'],
    [25, 'create'],
  ])('finishes %d calls of sessions.%s when the tier was set too high', async (count, method) => {
    const { refused } = await race((connect) => {
      const client = connect({ tier: 'api_scale' });
      return times(count, () => client.sessions[method]());
    });
    expect(refused).toBeLessThan(5);
  });

  it('waits for one token, not a full bucket, when another client has taken its turn', async () => {
    const { seconds, refused } = await race((connect) => {
      const client = connect({ tier: 'api_starter' });
      const rival = new Promise((resolve) => setTimeout(resolve, 20_000)).then(() =>
        connect({ rateLimit: false, retry: false }).sessions.create(),
      );
      return Promise.all([rival, times(25, () => client.sessions.create())]);
    });
    // 26 starts cannot take less than 220 s. The refusal may cost one more token, which is 20 s.
    expect(refused).toBe(1);
    expect(seconds).toBeLessThan(220 + 20 + 1);
  });

  itInSoak('paces session starts apart from other calls', async () => {
    let readMs;
    const { seconds, refused } = await race(async (connect) => {
      const client = connect({ tier: 'api_starter' });
      const start = performance.now();
      const starts = times(20, () => client.sessions.create());
      await times(240, () => client.sessions.list());
      readMs = performance.now() - start;
      await starts;
    });
    expect(refused).toBe(0);
    expect(readMs).toBeLessThan(2000);
    expect(seconds).toBeLessThan(105);
  });

  it('keeps to a cap that the user sets on all calls', async () => {
    const { seconds } = await race((connect) => {
      const client = connect({ tier: 'api_starter', rateLimit: { requests: 2, windowMs: 10_000 } });
      return Promise.all([
        times(3, () => client.sessions.list()),
        times(3, () => client.sessions.create()),
      ]);
    });
    expect(Math.floor(seconds)).toBe(20);
  });
});
