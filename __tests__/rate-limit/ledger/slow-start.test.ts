import {
  hasAmpleRoom,
  noteAccepted,
  noteStartingSend,
  slowStartAllowsAt,
  startInSilence,
  startSlowly,
} from '../../../src/rate-limit/ledger/slow-start';
import { network, quotaOf, readingOf } from '../quota/build';

const withLeft = (left, resetInMs = 60_000) =>
  quotaOf(readingOf(left, resetInMs, { limit: left + 1 }));

it.each([
  [[], 0, 1, false],
  [[100], 0, 50, true],
  [[100], 0, 51, false],
  [[100], 20, 40, true],
  [[100, 10], 0, 6, false],
  [[10_000], 0, 256, true],
  [[10_000], 0, 257, false],
])('with %j left, %d out and %d waiting, room is ample: %s', (lefts, out, waiting, isAmple) => {
  expect(
    hasAmpleRoom(
      lefts.map((left) => withLeft(left)),
      out,
      waiting,
    ),
  ).toBe(isAmple);
});

it('counts the room of a token quota in calls', () => {
  const quotas = [quotaOf(readingOf(9900, 60_000, { unit: 'tokens', limit: 10_000 }))];
  expect([49, 50].map((waiting) => hasAmpleRoom(quotas, 0, waiting))).toEqual([true, false]);
});

it.each([
  [12, 60_000, { wave: 2, perMs: 12 / 3000, graceMs: 600 }],
  [60, 4000, { wave: 5, perMs: 60 / 1000, graceMs: 600 }],
  [600, 1000, { wave: 10, perMs: 600 / 300, graceMs: 300 }],
  [600, 100, { wave: 10, perMs: 600 / 3000, graceMs: 600 }],
])('plans to release %d calls whose reset is %d ms away', (left, resetInMs, start) => {
  expect(startSlowly([withLeft(left, resetInMs)], { ...network, meanMs: 200 }, 0)).toMatchObject(
    start,
  );
});

describe('before the first answer', () => {
  it('lets a few more follow, ever more sparingly, and all after 30 s', () => {
    const start = startSlowly([], network, 0);
    const allowedAt = [0, 1, 3, 4, 5, 7, 50].map((calls) =>
      slowStartAllowsAt(start, { calls }, 1, 0),
    );
    expect(allowedAt).toEqual([0, 1000, 1000, 2250, 4000, 9000, 30_000]);
  });

  it.each([
    ['keeps its place while an earlier one is out', { calls: 1, since: 0 }, 2250],
    ['frees it once all have ended', { calls: 0, since: 0 }, 9],
    ['does not count against the next wave', { calls: 1, since: 3 }, 9],
  ])('a request that fails %s', (_name, out, allowedAt) => {
    const start = startSlowly([], network, 0);
    for (const at of [0, 1, 2, 3]) noteStartingSend(start, at);
    expect(slowStartAllowsAt(start, out, 4, 9)).toBe(allowedAt);
  });

  it('notes its first 32 sends, and is over after 30 s', () => {
    const start = startSlowly([], network, 0);
    for (let at = 0; at < 40; at++) noteStartingSend(start, at);
    expect(start.sends).toEqual([...Array(32).keys()]);
    expect([29_999, 30_000].map((at) => noteStartingSend(start, at))).toEqual([start, false]);
  });
});

describe('after it', () => {
  it.each([
    ['at first', {}, 0, 10],
    ['doubles each second', {}, 2000, 40],
    ['grows with acceptances', { accepted: 5 }, 0, 15],
    ['grows with time, after the grace', { perMs: 0.1, graceMs: 600 }, 1000, 60],
  ])('the room %s', (_name, more, now, room) => {
    const start = { ...startInSilence(0), ...more };
    const waits = [room - 1, room].map(
      (calls) => slowStartAllowsAt(start, { calls }, 1, now) - now,
    );
    expect(waits).toEqual([0, 50]);
  });

  it.each([
    [0, true, 1],
    [200, false, 200.5],
    [201, false, 202],
  ])('an acceptance after %d (with figures: %s) makes it %d', (accepted, hasFigures, after) => {
    const start = { ...startInSilence(0), accepted };
    noteAccepted(start, hasFigures);
    expect(start.accepted).toBe(after);
  });

  it('is over once it holds nothing back', () => {
    const start = startInSilence(0);
    expect([9000, 10_000].map((at) => noteStartingSend(start, at))).toEqual([start, false]);
  });
});
