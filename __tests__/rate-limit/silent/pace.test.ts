import { createPace, paceRefusal } from '../../../src/rate-limit/silent/pace';

function patienceAfter(streak: number, patience: number) {
  const pace = { ...createPace(), intervalMs: 40, streak, patience, passed: streak + 1 };
  const standing = { sent: 100, resumeAt: 4100, now: 4000 };
  paceRefusal(pace, { pauseMs: 100, backoffMs: 500 }, { mark: 100, cost: 1 }, standing);
  return pace.patience;
}

describe('how slowly a silent server is tested for a higher rate', () => {
  it.each([
    ['starts over when a refusal follows a slow-down at once', 3, 4, 1],
    ['doubles when a refusal confirms the rate', 60, 1, 2],
    ['has a bound', 60, 4, 4],
    ['only halves after one long run, which a burst allowance can explain', 200, 4, 2],
  ])('%s', (_, streak, before, after) => {
    expect(patienceAfter(streak, before)).toBe(after);
  });
});
