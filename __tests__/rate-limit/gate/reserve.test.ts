import { batch, setUpRemote, timeOf } from '../../helpers/batch';
import { sleep } from '../../helpers/promises';
import { STORES, virtual } from '../../helpers/service';
import { firstOf, itInSoak, sized } from '../../helpers/soak';

const ROUND_TRIP_MS = 60;
const limit = { limit: 20, windowMs: 10_000 };

describe.each(firstOf(1, [...STORES].reverse()))('%s', (_name, makeStore) => {
  /** How long urgent calls wait beside a batch, longest first. With a store, each is a new process's. */
  async function waitsMs(rateLimit, ours, afterMs) {
    const store = makeStore();
    const { service, connect } = setUpRemote(
      { rateLimit },
      { rateLimit: { ...ours, reserve: 0.1, store } },
    );
    const clicks = sized(3, 14);
    const backlog = batch(20 * (clicks + 1 + afterMs / 10_000), () => service.get('/x'));
    await sleep(afterMs);
    const waits: number[] = [];
    for (let n = 0; n < clicks; n++) {
      waits.push((await timeOf(store ? connect() : service, 1, { priority: 1 })) - ROUND_TRIP_MS);
      await sleep(7300);
    }
    await service.dispose();
    expect((await backlog).lost).toBeGreaterThan(0);
    return waits.sort((a, b) => b - a);
  }

  it.each([
    ['a configured limit', undefined, { requests: 20, windowMs: 10_000 }],
    ['a sliding window', { ...limit, algorithm: 'sliding-log' }, {}],
    ['a sliding counter', { ...limit, algorithm: 'sliding-counter' }, {}],
    ['a token bucket', { ...limit, algorithm: 'token-bucket' }, {}],
  ])(
    'an urgent call never waits, window after window, under %s',
    virtual(async (_case, rateLimit, ours) => {
      expect((await waitsMs(rateLimit, ours, 2000))[0]).toBe(0);
    }),
  );

  itInSoak.each(['token-bucket', 'fixed-window'])(
    'an urgent call waits for one gap at most under a %s that only refusals have shown',
    virtual(async (algorithm) => {
      const silent = { ...limit, algorithm, headers: 'none', retryAfter: true };
      const [longest, second] = await waitsMs(silent, { requests: 0 }, 30_000);
      expect(second).toBeLessThan(600);
      // The gate tests for a higher rate now and then, and a refusal's second holds any call.
      expect(longest).toBeLessThan(1600);
    }),
  );

  it.each([
    ['a 429', { status: 429, headers: { 'retry-after': 1 } }],
    ['a bare 429', { status: 429 }],
    ['a 503 with a wait', { status: 503, headers: { 'retry-after': 1 } }],
    ['a refused connection', 'down'],
  ])(
    'an attempt that met %s gives its tokens back, and the retry keeps them',
    virtual(async (_case, fault) => {
      const quotas = { tokens: { limit: 1000, windowMs: 60_000 } };
      const { service, arrivals } = setUpRemote(
        { faults: [fault] },
        { rateLimit: { quotas, store: makeStore() } },
      );
      for (const tokens of [600, 400, 400]) await service.get('/x', { cost: { tokens } });
      expect(arrivals().map((ms) => Math.round(ms / 60_000))).toEqual([0, 0, 0, 1]);
    }),
  );
});
