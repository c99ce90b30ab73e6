import { ROUNDING_MS } from '../../limiters/meter';
import { openBalance, reconcile, type Balance } from '../balance';
import { JUST_BEFORE_MS } from '../history';
import type { Sample } from '../sample';
import { atMost, TOLERANCE } from '../series';
import { lengthOf } from '../window-length';
import type { Facts, Model } from './model';

/** How much of a window's count must still weigh just after its end. */
const LEAST_CARRIED = 0.1;
/** What a count under this part of the limit carries over is lost among the requests that are out. */
const TELLING_PART = 0.25;
/** All that has been sent has faded within this many windows. */
const FADED_WINDOWS = 3;
/** A rounded reset is tried at this many places, which a burst seldom slips between. */
const TRIED_ENDS = 8;
const TRIP_JITTER_MS = 200;

export interface SlidingCounter extends Balance {
  /** The time from which what has faded counts as returned. */
  at: number;
}

/** Whatever lag we keep is lost in every window, and later requests make the same trip as this one. */
function takenAt({ from, by }: Sample): number {
  return Math.min(by, from + TRIP_JITTER_MS);
}

/** Resets a second apart may never show a length of a second, so that is taken until it is ruled out. */
function periodOf({ length }: Facts): number {
  const lengthMs = lengthOf(length);
  return lengthMs === Infinity && length.overMs < ROUNDING_MS ? ROUNDING_MS : lengthMs;
}

/** The start of the window that `time` is in, or nothing while the windows cannot be placed. */
function startOf(time: number, facts: Facts): number | undefined {
  const [{ endsBy }, lengthMs] = [facts.window, periodOf(facts)];
  if (endsBy === undefined || lengthMs === Infinity) return undefined;
  return endsBy + Math.floor((time - endsBy) / lengthMs) * lengthMs;
}

/** How fast our count in the window that ended at `end` fades. */
function fadePerMs(end: number, facts: Facts): number {
  const { history, window, limit } = facts;
  const lengthMs = periodOf(facts);
  // The window may have ended this much earlier, so its count is the least that any such end gives.
  const doubtMs = Math.min(ROUNDING_MS, Math.max(0, window.endsBy! - window.endsFrom));
  let timed = Infinity;
  for (let tried = 0; tried < TRIED_ENDS && timed > 0; tried++) {
    const at = end - JUST_BEFORE_MS - (doubtMs * tried) / TRIED_ENDS;
    timed = Math.min(timed, atMost(history.sent, at) - atMost(history.sent, at - lengthMs));
  }
  return Math.min(limit, timed) / lengthMs;
}

function fadedBetween(from: number, to: number, facts: Facts): number {
  let faded = 0;
  let start = startOf(from, facts);
  for (let index = 0; start !== undefined && from < to && index < FADED_WINDOWS; index++) {
    const end = start + periodOf(facts);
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
    const { limit, window, history } = facts;
    const sentInside = countedBefore - atMost(history.sent, window.openedBy - JUST_BEFORE_MS);
    const countBefore = Math.min(limit - window.lowestRemaining, sentInside);
    const carried = limit - sample.remaining - Math.max(0, sample.counted - countedBefore);
    const isTelling = prompt && countBefore > Math.max(1, limit * TELLING_PART);
    const hasForgotten = isTelling && carried < countBefore * LEAST_CARRIED;
    // Its own fading, just before a rounded reset, looks like a new window that ends too soon.
    const isCutShort = cutShort && sample.resetFrom >= window.endsBy!;
    if (moved || isCutShort || hasForgotten || (exact && cameInALump(counter, sample, facts)))
      return undefined;

    const at = Math.max(counter.at, takenAt(sample));
    const returned = fadedBetween(counter.at, at, facts);
    counter.base = Math.min(counter.base + returned, limit + sample.mostCounted);
    counter.lowest += returned;
    counter.at = at;
    // The server rounds the fading count, so a part of a request is no sign of others, and not ours to use.
    const withFraction = { ...sample, mostRemaining: sample.mostRemaining + 1 };
    const unexplained = reconcile(counter, withFraction, -fadedBetween(sample.from, at, facts), 0);
    counter.base = Math.min(counter.base, counter.most - 1);
    return unexplained;
  },

  allowsAt({ base, at }, total, facts) {
    let needed = total - base;
    if (needed <= TOLERANCE) return -Infinity;
    let start = startOf(at, facts);
    for (let index = 0; start !== undefined && index < FADED_WINDOWS; index++) {
      const end = start + periodOf(facts);
      const perMs = fadePerMs(start, facts);
      if (needed <= perMs * (end - at)) return at + needed / perMs;
      needed -= perMs * (end - at);
      at = start = end;
    }
    return Infinity;
  },
};
