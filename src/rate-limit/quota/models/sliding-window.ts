import { ROUNDING_MS } from '../../limiters/meter';
import { openBalance, reconcile, type Balance } from '../balance';
import { arrivalOf, arrivedBy, oldestArrival } from '../history';
import type { Sample } from '../sample';
import { atMost, stepPast, TOLERANCE } from '../series';
import {
  lengthOf,
  longestWholeMs,
  SHORTEST_MS,
  statedLengthOf,
  wholeMsOver,
} from '../window-length';
import type { Facts, Model } from './model';

export interface SlidingWindow extends Balance {
  /** What the readings show that the length is at most. */
  upToMs?: number;
  /** What it is at least, by how long requests have been found to count. */
  leastMs?: number;
}

/** How long a request is taken to count. */
export function longestMs(
  { upToMs = Infinity, leastMs = 0 }: SlidingWindow,
  { length }: Facts,
): number {
  const knownMs = lengthOf(length);
  // A configured length need not be whole seconds.
  const boundMs = statedLengthOf(length) ? upToMs : longestWholeMs(length, upToMs);
  const byCounts = upToMs > length.overMs ? boundMs : Infinity;
  const byResets = knownMs < Infinity ? knownMs : (length.openerMs ?? Infinity);
  return Math.max(Math.min(byCounts, byResets), Math.min(leastMs, upToMs));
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

/** A window is longer than the oldest request that still counts is old. One far older is another's. */
function lengthen(
  log: SlidingWindow,
  { from, mostCounted, mostRemaining }: Sample,
  facts: Facts,
): void {
  const ageMs = from - oldestArrival(facts, mostCounted, mostRemaining);
  if (ageMs > 0 && ageMs < longestMs(log, facts) + ROUNDING_MS)
    log.leastMs = Math.max(log.leastMs ?? 0, wholeMsOver(ageMs));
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
    if ((exact || unexplained > 0) && !sample.isShared && !statedLengthOf(facts.length))
      lengthen(log, sample, facts);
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
