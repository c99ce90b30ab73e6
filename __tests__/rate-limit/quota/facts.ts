import { openWindow } from '../../../src/rate-limit/quota/current-window';
import { createHistory } from '../../../src/rate-limit/quota/history';
import { add } from '../../../src/rate-limit/quota/series';

export const LIMIT = 10;
export const WINDOW_MS = 10_000;
export const NOTHING = {
  moved: false,
  carried: false,
  cutShort: false,
  prompt: false,
  exact: true,
  costIsKnown: true,
};

/** What a request that was answered at once was told, with `sent` the total up to and with it. */
export const sampleAt = (at, remaining, sent, resetAt = WINDOW_MS) => ({
  ...{
    from: at,
    by: at,
    remaining,
    mostRemaining: remaining,
    resetFrom: resetAt,
    resetBy: resetAt,
  },
  ...{ counted: sent, likelyCounted: sent, mostCounted: sent, answered: sent },
  ...{ alone: true, isShared: false },
});

/** A quota of 10 in 10 s, after requests at the given times that were answered at once. */
export function factsAfter(sends, sample, length = { namedMs: WINDOW_MS, overMs: 0 }) {
  const history = createHistory(1000);
  for (const at of sends)
    for (const series of [history.sent, history.answered]) add(series, 1, at, Infinity);
  return {
    limit: LIMIT,
    history,
    length,
    window: openWindow(sample, WINDOW_MS, 0, 0),
    readBy: sample.by,
  };
}
