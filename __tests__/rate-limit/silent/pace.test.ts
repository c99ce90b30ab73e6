import {
  createPace,
  intervalAt,
  measurePace,
  reopenPace,
  slowDown,
} from '../../../src/rate-limit/silent/pace';

/** Each step of this pace takes a second. */
const oneASecond = (patience = 1) => createPace(1000, 0, patience);

describe('how slowly a silent server is tested for a higher rate', () => {
  it.each([
    ['starts over when a refusal follows a slow-down at once', 2, 5000, 1],
    ['doubles when a refusal confirms the rate', 1, 20_000, 2],
    ['has a bound', 4, 80_000, 4],
    ['only halves after one long run, which a burst allowance can explain', 4, 145_000, 2],
  ])('%s', (_name, before, refusedAt, after) => {
    const pace = oneASecond(before);
    slowDown(pace, undefined, refusedAt);
    expect(pace.patience).toBe(after);
  });
});

it('speeds up as time passes, with no call sent', () => {
  const gaps = [0, 10_000, 25_000, 300_000].map((at) => Math.round(intervalAt(oneASecond(), at)));
  expect(gaps).toEqual([1000, 961, 872, 0]);
});

it('does not speed up until a request has been accepted again', () => {
  const pace = { ...oneASecond(), passed: 10 };
  measurePace(pace, 10_000, 10_000);
  expect(intervalAt(pace, 300_000)).toBe(1000);
});

it('measures over a whole window, however short the last run was', () => {
  const pace = { ...oneASecond(), passed: 61 };
  reopenPace(pace, 50_000, 60_000, 1);
  measurePace(pace, 61_000, 61_000);
  expect(pace.intervalMs).toBe(1000);
  pace.passed = 10;
  measurePace(pace, 70_000, 70_000);
  expect(pace.intervalMs).toBe(1000);
  measurePace(pace, 77_000, 77_000);
  expect(pace.intervalMs).toBe(1100);
});
