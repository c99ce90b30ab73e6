import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { withVirtualTime } from 'paceline/testing';
import { sleep } from '../helpers/promises';
import { sized } from '../helpers/soak';
import { inMemory } from './fronts';

const DAY_MS = 86_400_000;
const never = () => new Promise(() => {});
const globals = () => [
  setTimeout,
  clearTimeout,
  setInterval,
  clearInterval,
  Date.now,
  performance.now,
  crypto.subtle.digest,
];

it('moves both clocks by exactly the wait, and gives the result', async () => {
  const result = await withVirtualTime(
    async () => {
      const start = performance.now();
      await sleep(DAY_MS);
      return [Date.now(), performance.now() - start];
    },
    { startEpochMs: 5 },
  );
  expect(result).toEqual([DAY_MS + 5, DAY_MS]);
});

it('fires what was not cleared, by time and then in the order set', async () => {
  const plans = fc.array(fc.record({ ms: fc.integer({ min: 1, max: 20 }), keep: fc.boolean() }), {
    size: 'medium',
  });
  const property = fc.asyncProperty(plans, (plan) =>
    withVirtualTime(async () => {
      const fired = [];
      const timers = plan.map(({ ms }, i) => setTimeout((it) => fired.push(it), ms, i));
      plan.forEach(({ keep }, i) => keep || clearTimeout(i % 2 ? timers[i] : +timers[i]));
      await sleep(20);
      const kept = [...plan.keys()].filter((i) => plan[i].keep);
      expect(fired).toEqual(kept.sort((a, b) => plan[a].ms - plan[b].ms));
    }),
  );
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

it('repeats an interval until it clears itself, and refreshes a timer', () =>
  withVirtualTime(
    async () => {
      const ticks = [];
      const interval = setInterval(() => ticks.push(Date.now()) > 2 && clearInterval(interval), 10);
      const timer = setTimeout(() => ticks.push(Date.now()), 50).unref();
      await sleep(40);
      timer.refresh();
      await sleep(100);
      expect(ticks).toEqual([10, 20, 30, 90]);
    },
    { startEpochMs: 0 },
  ));

it.each([0, -1, NaN, 2 ** 31])('waits 1 ms for a delay of %d, as Node does', async (ms) => {
  expect(await withVirtualTime(() => sleep(ms).then(Date.now), { startEpochMs: 0 })).toBe(1);
});

const TIMERS = sized(1000, 50_000);

it(`runs ${2 * TIMERS} timers`, () =>
  withVirtualTime(async () => {
    const start = Date.now();
    await Promise.all(Array.from({ length: TIMERS }, (_, i) => sleep(TIMERS - i)));
    for (let i = 0; i < TIMERS; i++) await sleep(1);
    expect(Date.now() - start).toBe(2 * TIMERS);
  }));

it.each([
  ['a file', () => readFile(__filename)],
  ['WebCrypto', () => crypto.subtle.digest('SHA-256', new Uint8Array(5e6))],
  ['setImmediate', () => new Promise((resolve) => setImmediate(() => setImmediate(resolve)))],
  ['an upload', () => inMemory().http.postForm('/', { a: Buffer.alloc(1e5) })],
  ['a Blob', () => inMemory().http.post('/', new Blob([new Uint8Array(1e6)]))],
])('stands still for %s', (_name, work) =>
  withVirtualTime(async () => {
    const timeout = jest.fn();
    setTimeout(timeout, 1);
    await work();
    expect(timeout).not.toHaveBeenCalled();
  }),
);

it('clears a real timer that was set before', async () => {
  const callback = jest.fn();
  const timer = setTimeout(callback, 1);
  await withVirtualTime(() => clearTimeout(timer));
  await sleep(5);
  expect(callback).not.toHaveBeenCalled();
});

it("works over jest's fake timers, and gives them back", async () => {
  jest.useFakeTimers();
  try {
    const before = globals();
    await withVirtualTime(() => sleep(DAY_MS));
    expect(globals()).toEqual(before);
  } finally {
    jest.useRealTimers();
  }
});

const boom = () => {
  throw new Error('boom');
};
const spin = (state) => state.on && setImmediate(spin, state);

it.each([
  ['throws at once', boom, 'boom'],
  ['rejects later', () => sleep(5).then(boom), 'boom'],
  ['has a timer that throws', () => (setTimeout(boom, 5), never()), 'boom'],
  ['can never finish', () => sleep(7).then(never), 'after 7 ms of virtual time: no timer is set'],
  ['sets timers for ever', () => (setInterval(() => {}, 1), never()), '50 timers fired'],
  ['is never idle', (state) => (spin(state), sleep(1)), 'never idle'],
  ['nests', () => withVirtualTime(() => {}), 'cannot nest'],
])('rejects and restores when the body %s', async (_name, body, message) => {
  const before = globals();
  const state = { on: true };
  const run = withVirtualTime(() => body(state), { maxTimers: 50, stuckAfterMs: 10 });
  await expect(run.finally(() => (state.on = false))).rejects.toThrow(message);
  expect(globals()).toEqual(before);
  expect(await withVirtualTime(() => sleep(DAY_MS).then(() => 'again'))).toBe('again');
});

it('refuses bad options', async () => {
  await expect(withVirtualTime(never, { maxTimers: 0 })).rejects.toThrow('maxTimers must be');
  await expect(withVirtualTime(never())).rejects.toThrow('body must be a function');
});
