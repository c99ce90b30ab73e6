import { openBalance, reconcile, TOLERANCE, type Balance } from '../balance';
import { arrivedBy } from '../history';
import type { Sample } from '../sample';
import { atMost } from '../series';
import { lengthOf } from '../window-length';
import type { Facts, Model } from './model';

/** How much of a window's count must still weigh just after its end. */
const LEAST_CARRIED = 0.1;

/** The start of the window that `time` is in, given the end of any one window. */
function startOf(time: number, end: number, lengthMs: number): number {
  return end + Math.floor((time - end) / lengthMs) * lengthMs;
}

/** Our own totals at the start of the window before `start`, and at `start`. */
type TotalsAt = (start: number) => [before: number, after: number];

function returned(time: number, end: number, lengthMs: number, totalsAt: TotalsAt): number {
  const start = startOf(time, end, lengthMs);
  const [before, after] = totalsAt(start);
  return before + ((after - before) * (time - start)) / lengthMs;
}

/** Windows are taken to end as late as they can, and requests to fall in the later of two. */
function leastTotals({ history, length, window }: Facts): TotalsAt {
  const doubtMs = Math.max(0, window.endsBy! - window.endsFrom);
  return (start) => [
    arrivedBy(history, start - doubtMs - lengthOf(length)),
    arrivedBy(history, start - doubtMs),
  ];
}

function isPlaced({ length, window }: Facts): boolean {
  return lengthOf(length) < Infinity && window.endsBy !== undefined;
}

function mostReturned(sample: Sample, facts: Facts): number {
  const { history, length, window } = facts;
  if (!isPlaced(facts)) return atMost(history.sent, sample.resetBy - length.overMs - 1000);
  const lengthMs = lengthOf(length);
  const doubtMs = Math.max(0, window.endsBy! - window.endsFrom);
  return returned(sample.by, window.endsFrom, lengthMs, (start) => [
    atMost(history.sent, start + doubtMs - lengthMs),
    atMost(history.sent, start + doubtMs),
  ]);
}

/** Windows lie on the clock, and the count of one fades evenly over the next. */
export const slidingCounter: Model<Balance> = {
  open: (sample, facts) => openBalance(sample, mostReturned(sample, facts)),

  learn(balance, sample, facts, { moved, cutShort, prompt, countedBefore = 0 }) {
    const { limit, window, length } = facts;
    const usedBefore = limit - window.lowestRemaining;
    const carried = limit - sample.remaining - (sample.mostCounted - countedBefore);
    if (moved || cutShort || (prompt && usedBefore > 1 && carried < usedBefore * LEAST_CARRIED))
      return undefined;
    const least = isPlaced(facts)
      ? returned(sample.from, window.endsBy!, lengthOf(length), leastTotals(facts))
      : 0;
    const unexplained = reconcile(balance, sample, least, mostReturned(sample, facts));
    balance.base = Math.min(balance.base, limit);
    return unexplained;
  },

  allowsAt({ base }, total, facts) {
    const needed = total - base;
    if (needed <= TOLERANCE) return -Infinity;
    if (!isPlaced(facts)) return Infinity;
    const lengthMs = lengthOf(facts.length);
    const totalsAt = leastTotals(facts);
    // All that has been sent so far has faded within three windows.
    for (let index = -1; index <= 2; index++) {
      const start = facts.window.endsBy! + index * lengthMs;
      const [before, after] = totalsAt(start);
      if (needed <= before) return start;
      if (needed <= after) return start + (lengthMs * (needed - before)) / (after - before);
    }
    return Infinity;
  },
};
