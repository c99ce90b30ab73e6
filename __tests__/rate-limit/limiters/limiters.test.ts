import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { ConfigurationError, SlidingWindowRateLimiter, TokenBucketRateLimiter } from 'paceline';
import { times } from '../../helpers/promises';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const callers = fc.array(
  fc.record({
    afterMs: fc.oneof(fc.constant(0), fc.nat(700)),
    cost: fc.integer({ min: 1, max: 3 }),
    abortAfterMs: fc.option(fc.nat(1500), { freq: 2 }),
  }),
  { maxLength: 40 },
);

async function play(limiter, script) {
  const admitted = [];
  for (const [index, { afterMs, cost, abortAfterMs }] of script.entries()) {
    await jest.advanceTimersByTimeAsync(afterMs);
    const controller = new AbortController();
    if (abortAfterMs !== null) setTimeout(() => controller.abort(), abortAfterMs);
    limiter.waitIfNeeded({ cost, signal: controller.signal }).then(
      () => admitted.push({ index, cost, at: performance.now() }),
      () => undefined,
    );
  }
  await jest.runAllTimersAsync();
  const order = admitted.map(({ index }) => index);
  expect(order).toEqual([...order].sort((a, b) => a - b));
  const patient = [...script.keys()].filter((index) => script[index].abortAfterMs === null);
  expect(order).toEqual(expect.arrayContaining(patient));
  return admitted;
}

const totalCost = (admissions) => admissions.reduce((sum, { cost }) => sum + cost, 0);

describe('SlidingWindowRateLimiter', () => {
  it('never admits more than the limit in any span of one window, and keeps the order', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 3, max: 8 }), callers, async (limit, script) => {
        const admitted = await play(new SlidingWindowRateLimiter(limit, 1), script);
        for (const first of admitted) {
          const span = admitted.filter(({ at }) => at >= first.at && at < first.at + 1000);
          expect(totalCost(span)).toBeLessThanOrEqual(limit);
        }
      }),
      { seed: 11, numRuns: 60 },
    ));

  it('lets a burst through one window at a time, on one timer', async () => {
    const limiter = new SlidingWindowRateLimiter(40, 2);
    const waits = Promise.all(times(200, () => limiter.waitIfNeeded()));
    expect(jest.getTimerCount()).toBe(1);
    await jest.advanceTimersByTimeAsync(8000);
    expect(await waits).toEqual(times(200, (index) => Math.floor(index / 40) * 2));
    expect(jest.getTimerCount()).toBe(0);
  });

  it('reports its room without taking any', async () => {
    const limiter = new SlidingWindowRateLimiter(2, 1);
    expect([limiter.canProceed(), limiter.remaining()]).toEqual([true, 2]);
    await Promise.all([limiter.waitIfNeeded(), limiter.waitIfNeeded()]);
    jest.advanceTimersByTime(999);
    expect([limiter.canProceed(), limiter.remaining()]).toEqual([false, 0]);
    jest.advanceTimersByTime(1);
    expect([limiter.canProceed(), limiter.remaining()]).toEqual([true, 2]);
  });

  it('stays exact over many windows', async () => {
    const limiter = new SlidingWindowRateLimiter(5, 0.01);
    for (let step = 0; step < 3000; step++) {
      expect(await limiter.waitIfNeeded()).toBe(0);
      jest.advanceTimersByTime(2);
    }
    expect(limiter.remaining()).toBe(1);
  });

  it('defaults to 60 in 60 s', () => {
    const limiter = new SlidingWindowRateLimiter();
    expect([limiter.getMaxRequests(), limiter.getWindowSeconds()]).toEqual([60, 60]);
  });

  it('adapts upward only, and lets waiters through at once', async () => {
    const limiter = new SlidingWindowRateLimiter(1, 60);
    const waits = times(2, () => limiter.waitIfNeeded());
    for (const limit of [0, -5, NaN, Infinity, 3, 2]) limiter.adaptFromServerLimit(limit);
    expect(limiter.getMaxRequests()).toBe(3);
    expect(await Promise.all(waits)).toEqual([0, 0]);
    limiter.setMaxRequests(2);
    expect([limiter.getMaxRequests(), limiter.remaining()]).toEqual([2, 0]);
  });

  it('is off at 0, and no server turns it back on', async () => {
    const limiter = new SlidingWindowRateLimiter(1, 60);
    const waits = times(3, () => limiter.waitIfNeeded());
    limiter.setMaxRequests(0);
    limiter.adaptFromServerLimit(5);
    expect(await Promise.all(waits)).toEqual([0, 0, 0]);
    expect([limiter.getMaxRequests(), limiter.remaining()]).toEqual([0, Infinity]);
  });

  it('ends aborted waits with the reason, leaving no timer or listener', async () => {
    const limiter = new SlidingWindowRateLimiter(1, 60);
    const controller = new AbortController();
    await limiter.waitIfNeeded();
    const waits = times(50, () =>
      limiter.waitIfNeeded(controller.signal).catch((reason) => reason),
    );
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    controller.abort('stop');
    expect(await Promise.all(waits)).toEqual(times(50, () => 'stop'));
    expect(jest.getTimerCount()).toBe(0);
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(0);
    await expect(limiter.waitIfNeeded(controller.signal)).rejects.toBe('stop');
  });

  it('waits out a window longer than a timer can hold, whatever the system clock does', async () => {
    const days = 24 * 3600;
    const limiter = new SlidingWindowRateLimiter(1, 30 * days);
    await limiter.waitIfNeeded();
    jest.setSystemTime(Date.now() + 40 * days * 1000);
    const wait = limiter.waitIfNeeded();
    await jest.runAllTimersAsync();
    expect(await wait).toBe(30 * days);
  });

  it('refuses figures that make no sense, and a cost that can never fit', async () => {
    expect(() => new SlidingWindowRateLimiter(-1)).toThrow(/maxRequests/);
    expect(() => new SlidingWindowRateLimiter(1.5)).toThrow(ConfigurationError);
    expect(() => new SlidingWindowRateLimiter(1, 0)).toThrow(/windowSeconds/);
    await expect(new SlidingWindowRateLimiter(2).waitIfNeeded({ cost: 3 })).rejects.toThrow(/cost/);
  });
});

describe('TokenBucketRateLimiter', () => {
  it('never admits more than its capacity plus the refill, and keeps the order', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 3, max: 8 }), callers, async (capacity, script) => {
        const admitted = await play(new TokenBucketRateLimiter(capacity, 4), script);
        const excesses = admitted.flatMap((first, from) =>
          admitted
            .slice(from)
            .map(
              ({ at }, count) =>
                totalCost(admitted.slice(from, from + count + 1)) - (at - first.at) / 250,
            ),
        );
        expect(Math.max(0, ...excesses)).toBeLessThanOrEqual(capacity + 1e-6);
      }),
      { seed: 12, numRuns: 40 },
    ));

  it('gives a burst, then the refill rate', async () => {
    const limiter = new TokenBucketRateLimiter(2, 0.5);
    const waits = Promise.all(times(4, () => limiter.waitIfNeeded()));
    await jest.runAllTimersAsync();
    expect(await waits).toEqual([0, 0, 2, 4]);
  });

  it('keeps what was spent when its rate changes', async () => {
    const limiter = new TokenBucketRateLimiter(4, 1);
    await limiter.waitIfNeeded({ cost: 4 });
    jest.advanceTimersByTime(1000);
    limiter.setRate(10, 100);
    expect([limiter.remaining(), limiter.getCapacity(), limiter.getRefillPerSecond()]).toEqual([
      7, 10, 100,
    ]);
  });
});
