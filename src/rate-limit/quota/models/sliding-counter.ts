import { ROUNDING_MS } from '../../limiters/meter';
import { openBalance, reconcile, TOLERANCE, type Balance } from '../balance';
import { arrivedBy, JUST_BEFORE_MS } from '../history';
import { lengthOf } from '../window-length';
import type { Facts, Model } from './model';

/** How much of a window's count must still weigh just after its end. */
const LEAST_CARRIED = 0.1;
/** Refused and misplaced requests make our count too high, and readings give back what this keeps. */
const SAFE_PART = 0.97;
/** All that has been sent has faded within this many windows. */
const FADED_WINDOWS = 3;

export interface SlidingCounter extends Balance {
  /** The time from which what has faded counts as returned. */
  at: number;
}

/** From `time` on: until when each window lasts, and how fast our count in the one before fades. */
function* fades(
  time: number,
  { history, length, window, limit }: Facts,
): Generator<[end: number, perMs: number]> {
  const { endsBy, endsFrom } = window;
  const lengthMs = lengthOf(length);
  if (endsBy === undefined || lengthMs === Infinity) return;
  // A request this near the end may have been counted in the next window.
  const doubtMs = Math.min(2 * ROUNDING_MS, Math.max(0, endsBy - endsFrom));
  const first = endsBy + Math.floor((time - endsBy) / lengthMs) * lengthMs;
  for (let index = 0; index < FADED_WINDOWS; index++) {
    const start = first + index * lengthMs;
    const count =
      Math.min(
        limit,
        arrivedBy(history, start - doubtMs - JUST_BEFORE_MS) -
          arrivedBy(history, start - lengthMs - JUST_BEFORE_MS),
      ) * SAFE_PART;
    yield [start + lengthMs, Math.max(0, count) / lengthMs];
  }
}

function fadedBetween(from: number, to: number, facts: Facts): number {
  let faded = 0;
  for (const [end, perMs] of fades(from, facts)) {
    faded += perMs * (Math.min(end, to) - from);
    if ((from = end) >= to) break;
  }
  return faded;
}

/** Windows lie on the clock, and the count of one fades evenly over the next. */
export const slidingCounter: Model<SlidingCounter> = {
  open: (sample) => ({ ...openBalance(sample, 0), at: sample.by }),

  learn(counter, sample, facts, { moved, cutShort, prompt, countedBefore = 0 }) {
    const { limit, window } = facts;
    const countBefore = Math.min(
      limit - window.lowestRemaining,
      countedBefore - window.countedBefore,
    );
    const carried = limit - sample.remaining - (sample.mostCounted - countedBefore);
    const hasForgotten = prompt && countBefore > 1 && carried < countBefore * LEAST_CARRIED;
    if (moved || cutShort || hasForgotten) return undefined;

    const at = Math.max(counter.at, sample.by);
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
    for (const [end, perMs] of fades(at, facts)) {
      if (needed <= perMs * (end - at)) return at + needed / perMs;
      needed -= perMs * (end - at);
      at = end;
    }
    return Infinity;
  },
};
