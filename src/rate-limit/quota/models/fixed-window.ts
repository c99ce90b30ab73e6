import { openBalance, reconcile, type Balance } from '../balance';
import type { CurrentWindow } from '../current-window';
import { arrivalOf, JUST_BEFORE_MS, type History } from '../history';
import { atLeast, TOLERANCE } from '../series';
import { lengthOf, testDelayMs } from '../window-length';
import type { Sample } from '../sample';
import type { Facts, Model } from './model';

/** Our own total that was surely counted before the window ended. */
export function countedByEnd(window: CurrentWindow, history: History, endsBy: number): number {
  return Math.max(
    atLeast(history.answered, endsBy - JUST_BEFORE_MS),
    atLeast(history.sent, window.endsFrom - history.tripMs),
  );
}

/** With no reset to go by, whether a little has come back and most has not. */
function isPartlyBack(balance: Balance, sample: Sample, { limit, readBy, window }: Facts): boolean {
  // After a burst, its lowest reading says more than the one that came last.
  const most = Math.min(balance.most, window.lowestRemaining + window.mostCounted);
  const { remaining, counted, from, resetBy } = sample;
  const isComparable = resetBy === Infinity && from >= readBy;
  // A window that ended during a burst leaves the rest of that burst in the next one.
  const inNext = sample.mostCounted - window.countedBefore - (limit - window.lowestRemaining);
  const isLow = remaining < Math.min(limit / 2, limit - inNext);
  return isComparable && remaining + counted > most + TOLERANCE && isLow;
}

/** Nothing comes back until the reset, and then all of it does. */
export const fixedWindow: Model<Balance> = {
  open: (sample) => openBalance(sample, 0),

  learn(
    balance,
    sample,
    facts,
    { moved, carried, cutShort, stillSpent, countedBefore, exact, trickled },
  ) {
    const { limit } = facts;
    if (moved || carried || cutShort || stillSpent || trickled) return undefined;
    if (exact && countedBefore === undefined && isPartlyBack(balance, sample, facts))
      return undefined;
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
