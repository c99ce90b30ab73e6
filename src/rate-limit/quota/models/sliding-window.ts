import { ROUNDING_MS } from '../../limiters/meter';
import { openBalance, reconcile, TOLERANCE, type Balance } from '../balance';
import { arrivalOf, arrivedBy } from '../history';
import type { Sample } from '../sample';
import { atMost, stepPast } from '../series';
import { lengthOf, longestWholeMs } from '../window-length';
import type { Facts, Model } from './model';

export interface SlidingWindow extends Balance {
  /** What the resets show that the length is at most. */
  upToMs?: number;
}

function longestMs({ upToMs = Infinity }: SlidingWindow, { length }: Facts): number {
  const knownMs = lengthOf(length);
  if (knownMs < Infinity) return knownMs;
  return Math.min(length.openerMs ?? Infinity, upToMs > length.overMs ? upToMs : Infinity);
}

function mostReturned({ by, mostCounted }: Sample, { length, history }: Facts): number {
  const knownMs = lengthOf(length);
  const shortestMs = knownMs < Infinity ? knownMs : length.overMs;
  return Math.min(mostCounted, atMost(history.sent, by - shortestMs));
}

/** Whether the reset is further off than one window after the oldest request that still counts. */
function resetsTooLate(log: SlidingWindow, sample: Sample, facts: Facts): boolean {
  const before = sample.mostCounted - (facts.limit - sample.mostRemaining);
  if (before < 0 || sample.isShared) return false;
  return (
    sample.resetFrom >
    arrivalOf(facts.history, before + 2 * TOLERANCE) + longestMs(log, facts) + ROUNDING_MS
  );
}

/** The reset is one window after the oldest request that still counts, and we know when that was. */
function boundLength(log: SlidingWindow, sample: Sample, { limit, history, length }: Facts): void {
  const before = sample.counted - (limit - sample.remaining);
  const sentAt = before >= 0 ? stepPast(history.sent, before)?.[0] : undefined;
  if (sentAt === undefined || sample.resetBy === Infinity) return;
  const upToMs = longestWholeMs(length, sample.resetBy - sentAt);
  if (upToMs > length.overMs) log.upToMs = Math.min(log.upToMs ?? Infinity, upToMs);
}

/** Each request comes back one window after it arrived. */
export const slidingWindow: Model<SlidingWindow> = {
  open: (sample, facts) => openBalance(sample, mostReturned(sample, facts)),

  learn(log, sample, facts, { moved, exact }) {
    const most = mostReturned(sample, facts);
    const hasTooMuch = sample.remaining + sample.counted - most > facts.limit + TOLERANCE;
    if (
      moved ||
      facts.length.isOnClock ||
      (exact && (hasTooMuch || resetsTooLate(log, sample, facts)))
    )
      return undefined;
    const least = arrivedBy(facts.history, sample.from - longestMs(log, facts));
    const unexplained = reconcile(log, sample, least, most);
    log.base = Math.min(log.base, facts.limit);
    if (exact && !sample.isShared && unexplained === 0) boundLength(log, sample, facts);
    return unexplained;
  },

  allowsAt(log, total, facts) {
    if (total <= log.base + TOLERANCE) return -Infinity;
    const { history, limit, readBy } = facts;
    // What others used has left too, one window after we last saw it.
    const withoutOthers = Math.max(readBy, arrivalOf(history, total - limit));
    return Math.min(arrivalOf(history, total - log.base), withoutOthers) + longestMs(log, facts);
  },
};
