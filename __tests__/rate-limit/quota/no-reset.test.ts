import {
  callsToKeep,
  learnFromNamedEnd,
  learnFromReturn,
  nextLookAt,
} from '../../../src/rate-limit/quota/no-reset';
import { quotaOf, readingOf } from './build';

const { window } = quotaOf(readingOf(9));

it.each([
  [{ overMs: 0 }, 1050],
  [{ overMs: 1050 }, 2050],
  [{ overMs: 8000 }, 16_050],
  [{ overMs: 32_000 }, 60_050],
  [{ overMs: 60_000 }, 120_050],
  [{ overMs: 8000, learnedMs: 16_000 }, 12_050],
  [{ overMs: 2000, learnedMs: 3000 }, undefined],
  [{ overMs: 56_000, learnedMs: 63_000 }, undefined],
  [{ overMs: 0, configuredMs: 60_000 }, undefined],
])('knowing %j, looks next at %s', (length, at) => {
  expect(nextLookAt(length, window)).toBe(at);
});

it('looks by the age of the window, where that is more than is known of its length', () => {
  expect(nextLookAt({ overMs: 0 }, { ...window, openedBy: 5000, endsFrom: 9000 })).toBe(13_050);
});

it.each([
  [{ overMs: 0 }, 10, 2],
  [{ overMs: 0 }, 9, 0],
  [{ overMs: 1000 }, 10, 1],
  [{ overMs: 2000 }, 10, 0],
  [{ overMs: 0, learnedMs: 2000 }, 10, 1],
  [{ overMs: 0, namedMs: 60_000 }, 10, 0],
])('knowing %j, of %d calls keeps %d back to look', (length, calls, kept) => {
  expect(callsToKeep(length, window, calls)).toBe(kept);
});

it.each([
  [{ overMs: 4000 }, 8400, { learnedMs: 8000 }],
  [{ overMs: 4000 }, 4400, { learnedMs: 5000 }],
  [{ overMs: 4000 }, 4000, {}],
  [{ overMs: 4000, learnedMs: 8000 }, 8400, { hasHeld: true }],
  [{ overMs: 4000, learnedMs: 8000 }, 20_000, {}],
])('knowing %j, learns from a quota that is whole after %d ms', (known, ageMs, learned) => {
  const length = { ...known };
  learnFromReturn(length, ageMs);
  expect(length).toEqual({ ...known, ...learned });
});

it.each([
  [0, 10_600, false, { overMs: 9000, learnedMs: 10_000 }],
  [0, 10_600, true, { overMs: 10_000, learnedMs: 11_000 }],
  [20_000, 10_600, false, { overMs: 20_000, learnedMs: 21_000 }],
])(
  'of a window over %d ms, learns from an end named for %d ms (entered late: %s)',
  (overMs, endsInMs, cameLate, learned) => {
    const length = { overMs };
    learnFromNamedEnd(length, endsInMs, cameLate);
    expect(length).toMatchObject(learned);
  },
);

it('looks no more once a named end agrees with the length that it has', () => {
  const length = { overMs: 2950, learnedMs: 4000 };
  expect(nextLookAt(length, window)).toBe(3050);
  learnFromNamedEnd(length, 4100, true);
  expect([length.learnedMs, nextLookAt(length, window)]).toEqual([4000, undefined]);
});

it('halves a length that others may have inflated, each time that the quota is found whole', () => {
  const length = { overMs: 479_000, learnedMs: 480_000, isInflated: true };
  learnFromReturn(length, 480_000);
  learnFromReturn(length, 240_000);
  expect(length).toMatchObject({ overMs: 119_000, learnedMs: 120_000 });
});
