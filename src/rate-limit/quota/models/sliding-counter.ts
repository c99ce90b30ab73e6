import { ROUNDING_MS } from '../../limiters/meter';
import { openBalance, reconcile, type Balance } from '../balance';
import { arrivedBy, JUST_BEFORE_MS } from '../history';
import type { Sample } from '../sample';
import { atMost, TOLERANCE } from '../series';
import { lengthOf } from '../window-length';
import type { Facts, Model } from './model';

/** How much of a window's count must still weigh just after its end. */
const LEAST_CARRIED = 0.1;
/** What a count under this part of the limit carries over is lost among the requests that are out. */
const TELLING_PART = 0.25;
/** Refused and misplaced requests make our count too high, and readings give back what this keeps. */
const SAFE_PART = 0.99;
/** All that has been sent has faded within this many windows. */
const FADED_WINDOWS = 3;
const TRIP_JITTER_MS = 200;

export interface SlidingCounter extends Balance {
  /** The time from which what has faded counts as returned. */
  at: number;
}

/** Whatever lag we keep is lost in every window, and later requests make the same trip as this one. */
function takenAt({ from, by }: Sample): number {
  return Math.min(by, from + TRIP_JITTER_MS);
}

/** The start of the window that `time` is in, or nothing while the windows cannot be placed. */
function startOf(time: number, { length, window: { endsBy } }: Facts): number | undefined {
  const lengthMs = lengthOf(length);
  if (endsBy === undefined || lengthMs === Infinity) return undefined;
  return endsBy + Math.floor((time - endsBy) / lengthMs) * lengthMs;
}

/** How fast our count in the window that ended at `end` fades. */
function fadePerMs(end: number, { history, length, window, limit }: Facts): number {
  const lengthMs = lengthOf(length);
  // A request this near the end may have been counted in the next window.
  const doubtMs = Math.min(ROUNDING_MS, Math.max(0, window.endsBy! - window.endsFrom));
  const before = end - JUST_BEFORE_MS;
  const timed = arrivedBy(history, before - doubtMs) - atMost(history.sent, before - lengthMs);
  const windowsBack = Math.round((window.endsBy! - end) / lengthMs);
  const named = [window.own, window.ownInLast][windowsBack] ?? 0;
  return (Math.min(limit, Math.max(timed, named)) * SAFE_PART) / lengthMs;
}

function fadedBetween(from: number, to: number, facts: Facts): number {
  let faded = 0;
  let start = startOf(from, facts);
  for (let index = 0; start !== undefined && from < to && index < FADED_WINDOWS; index++) {
    const end = start + lengthOf(facts.length);
    faded += fadePerMs(start, facts) * (Math.min(end, to) - from);
    from = start = end;
  }
  return faded;
}

/** Whether more has come back since the last reading than the quickest fading allows. */
function cameInALump(
  { most, at }: SlidingCounter,
  sample: Sample,
  { limit, length }: Facts,
): boolean {
  const mostFaded =
    (limit * (sample.by - at + TRIP_JITTER_MS)) / Math.max(ROUNDING_MS, length.overMs);
  return sample.from > at && sample.remaining + sample.counted > most + mostFaded + 1;
}

/** Windows lie on the clock, and the count of one fades evenly over the next. */
export const slidingCounter: Model<SlidingCounter> = {
  open: (sample) => ({ ...openBalance(sample, 0), at: takenAt(sample) }),

  learn(counter, sample, facts, { moved, cutShort, prompt, exact, countedBefore = 0 }) {
    const { limit, window, history, length } = facts;
    const sentInside = countedBefore - atMost(history.sent, window.openedBy - JUST_BEFORE_MS);
    const countBefore = Math.min(limit - window.lowestRemaining, Math.max(window.own, sentInside));
    const carried = limit - sample.remaining - Math.max(0, sample.counted - countedBefore);
    const isTelling = prompt && countBefore > Math.max(1, limit * TELLING_PART);
    const hasForgotten = isTelling && carried < countBefore * LEAST_CARRIED;
    // Resets a second apart cannot place windows of a second, which refill much as a bucket does.
    const isTooShort = lengthOf(length) === Infinity && length.overMs < ROUNDING_MS;
    if (
      isTooShort ||
      moved ||
      cutShort ||
      hasForgotten ||
      (exact && cameInALump(counter, sample, facts))
    )
      return undefined;

    const at = Math.max(counter.at, takenAt(sample));
    const returned = fadedBetween(counter.at, at, facts);
    counter.base = Math.min(counter.base + returned, limit + sample.mostCounted);
    counter.lowest += returned;
    counter.at = at;
    // The server rounds the fading count.
    const withFraction = { ...sample, mostRemaining: sample.mostRemaining + 1 };
    return reconcile(counter, withFraction, -fadedBetween(sample.from, at, facts), 0);
  },

  allowsAt({ base, at }, total, facts) {
    let needed = total - base;
    if (needed <= TOLERANCE) return -Infinity;
    let start = startOf(at, facts);
    for (let index = 0; start !== undefined && index < FADED_WINDOWS; index++) {
      const end = start + lengthOf(facts.length);
      const perMs = fadePerMs(start, facts);
      if (needed <= perMs * (end - at)) return at + needed / perMs;
      needed -= perMs * (end - at);
      at = start = end;
    }
    return Infinity;
  },
};
