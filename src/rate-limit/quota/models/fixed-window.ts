import { openBalance, reconcile, type Balance } from '../balance';
import type { CurrentWindow } from '../current-window';
import { arrivalOf, JUST_BEFORE_MS, type History } from '../history';
import { atLeast, TOLERANCE } from '../series';
import { lengthOf, testDelayMs } from '../window-length';
import type { Model } from './model';

/** Our own total that was surely counted before the window ended. */
export function countedByEnd(window: CurrentWindow, history: History, endsBy: number): number {
  return Math.max(
    atLeast(history.answered, endsBy - JUST_BEFORE_MS),
    atLeast(history.sent, window.endsFrom - history.tripMs),
  );
}

/** Nothing comes back until the reset, and then all of it does. */
export const fixedWindow: Model<Balance> = {
  open: (sample) => openBalance(sample, 0),

  learn(
    balance,
    sample,
    { limit },
    { moved, carried, cutShort, stillSpent, countedBefore, trickled },
  ) {
    if (moved || carried || cutShort || stillSpent || trickled) return undefined;
    if (countedBefore !== undefined) {
      balance.base = limit + countedBefore;
      balance.lowest = sample.remaining;
    }
    return reconcile(balance, sample, 0, 0);
  },

  allowsAt({ base }, total, { limit, window, history, length }) {
    if (total <= base + TOLERANCE) return -Infinity;
    const { endsBy } = window;
    if (endsBy === undefined) return Infinity;
    const opensAt = endsBy + testDelayMs(length);
    if (total <= limit + countedByEnd(window, history, endsBy) + TOLERANCE) return opensAt;
    // Replies are slower than the window. No window can hold more than we sent in one length.
    return Math.max(opensAt, arrivalOf(history, total - limit) + lengthOf(length));
  },
};
