import { openBalance, reconcile, TOLERANCE, type Balance } from '../balance';
import { arrivalOf, arrivedBy } from '../history';
import type { Sample } from '../sample';
import { atMost, stepPast } from '../series';
import { lengthOf, longestWholeMs, statedLengthOf } from '../window-length';
import type { Facts, Model } from './model';

/** A window that nobody has named is a second long at least, which the counts may miss by a little. */
const SHORTEST_MS = 900;

export interface SlidingWindow extends Balance {
  /** What the readings show that the length is at most. */
  upToMs?: number;
}

function longestMs({ upToMs = Infinity }: SlidingWindow, { length }: Facts): number {
  const knownMs = lengthOf(length);
  const byCounts = upToMs > length.overMs ? longestWholeMs(length, upToMs) : Infinity;
  return Math.min(byCounts, knownMs < Infinity ? knownMs : (length.openerMs ?? Infinity));
}

function mostReturned({ by, mostCounted }: Sample, { length, history }: Facts): number {
  const shortestMs = statedLengthOf(length) ?? length.overMs;
  return Math.min(mostCounted, atMost(history.sent, by - shortestMs));
}

/**
 * A request that no longer counts is over a window old, whatever the reset says. Gives whether a length is still possible.
 */
function boundLength(
  log: SlidingWindow,
  sample: Sample,
  { limit, history, length }: Facts,
): boolean {
  const gone = sample.counted - (limit - sample.remaining);
  if (gone < 0) return true;
  const goneAt = gone > 0 ? stepPast(history.sent, gone - 2 * TOLERANCE)?.[0] : undefined;
  log.upToMs = Math.min(log.upToMs ?? Infinity, sample.by - (goneAt ?? -Infinity));
  return log.upToMs > Math.max(length.overMs, statedLengthOf(length) ? 0 : SHORTEST_MS);
}

/** Each request comes back one window after it arrived. */
export const slidingWindow: Model<SlidingWindow> = {
  open: (sample, facts) => openBalance(sample, mostReturned(sample, facts)),

  learn(log, sample, facts, { moved, exact }) {
    const most = mostReturned(sample, facts);
    const hasTooMuch = sample.remaining + sample.counted - most > facts.limit + TOLERANCE;
    if (moved || (exact && (hasTooMuch || !boundLength(log, sample, facts)))) return undefined;
    const least = arrivedBy(facts.history, sample.from - longestMs(log, facts));
    const unexplained = reconcile(log, sample, least, most);
    log.base = Math.min(log.base, facts.limit);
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
