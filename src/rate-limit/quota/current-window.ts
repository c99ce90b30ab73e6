import { ROUNDING_MS } from '../limiters/meter';
import { TOLERANCE } from './series';
import { oldestArrival, type History } from './history';
import type { Sample } from './sample';

/** Exact resets still differ a little between a server's machines. */
const JITTER_MS = 50;

/** The readings that seem to count towards one reset, and what they say of it together. */
export interface CurrentWindow {
  /** The reset lies between these two times. `endsBy` is missing while nothing bounds it. */
  endsFrom: number;
  endsBy?: number;
  /** The same without the help of the window's length. */
  namedEndsBy?: number;
  resetAt?: number;
  /** When the sample that `endsFrom` comes from had been taken. */
  seenBy: number;
  /** When its first sample had been taken. */
  openedBy: number;
  /** When that sample's request was sent. */
  enteredAt?: number;
  /** When its very first request was sent, if that was ours. */
  openedFrom?: number;
  /** Requests sent before this may have been counted in the window before. */
  opensAt: number;
  /** Our own total that was surely counted before it opened. */
  countedBefore: number;
  /** If its reset appeared before the last was due: our total that had been answered until then. */
  answeredBefore?: number;
  /** The earliest end that any of its samples allows. */
  soonestEnd?: number;
  /** The most of our own total that any of its samples can have counted. */
  mostCounted: number;
  /** Use that we could not explain, and put down to our requests arriving out of order. */
  excused: number;
  lowestRemaining: number;
  lowestBy: number;
}

/**
 * `next`: a new window has opened. `moved`: the reset was put off before it was due, which no
 * window does. `carried`: what looked like a new window still counts the last one's use.
 * `earlier`: the reply was delayed, and may describe the window before.
 */
export type Relation = 'same' | 'next' | 'moved' | 'carried' | 'earlier';

const finite = (time: number): number | undefined => (time < Infinity ? time : undefined);

export function openWindow(
  sample: Sample,
  lengthMs: number,
  countedBefore: number,
  opensAt: number,
): CurrentWindow {
  const endsBy = finite(Math.min(sample.resetBy, sample.by + lengthMs));
  return {
    endsFrom: sample.resetFrom,
    endsBy,
    namedEndsBy: finite(sample.resetBy),
    resetAt: sample.resetAt,
    seenBy: sample.by,
    openedBy: sample.by,
    enteredAt: sample.from,
    opensAt,
    countedBefore,
    soonestEnd: endsBy,
    excused: 0,
    mostCounted: sample.mostCounted,
    lowestRemaining: sample.remaining,
    lowestBy: sample.by,
  };
}

/** @param ownUse - What the sample shows as used, if it must all be ours. */
export function relate(window: CurrentWindow, sample: Sample, ownUse: number): Relation {
  const { endsBy = Infinity, namedEndsBy = Infinity, endsFrom, resetAt } = window;
  const shiftMs = (sample.resetAt ?? NaN) - (resetAt ?? NaN);
  const rose = sample.remaining > window.lowestRemaining && sample.from >= window.lowestBy;
  if (sample.from >= endsBy) return 'next';
  const isCarriedOver =
    ownUse > sample.mostCounted - (window.answeredBefore ?? -Infinity) + TOLERANCE;
  if (shiftMs === 0) return isCarriedOver ? 'carried' : 'same';
  if (sample.from < window.opensAt) return 'earlier';
  if (shiftMs < 0 || sample.resetBy < endsFrom - JITTER_MS) {
    if (sample.from < window.seenBy) return 'earlier';
    if (sample.resetBy < endsFrom - JITTER_MS) return 'next';
  }
  // An instant that is worked out anew for each reply can differ by its rounding.
  const isLater = shiftMs > ROUNDING_MS || sample.resetFrom > namedEndsBy + JITTER_MS;
  if (sample.by < endsFrom) return isLater ? 'moved' : 'same';
  return isLater || shiftMs >= ROUNDING_MS || rose ? 'next' : 'same';
}

/** Takes in a sample that shows no sign of being from another window. */
export function narrowWindow(
  window: CurrentWindow,
  sample: Sample,
  lengthMs: number,
  limit: number,
): void {
  if (sample.remaining <= window.lowestRemaining) {
    window.lowestRemaining = sample.remaining;
    window.lowestBy = sample.by;
  }
  const endsBy = Math.min(sample.resetBy, sample.by + lengthMs);
  const isSurelySame =
    (sample.resetAt !== undefined && sample.resetAt === window.resetAt) ||
    (sample.by < window.endsFrom && window.seenBy < sample.resetFrom);
  // A window may have opened unseen, so the later of two ends is the safe one.
  const pick = isSurelySame ? Math.min : Math.max;
  window.endsBy = finite(pick(window.endsBy ?? endsBy, endsBy));
  window.namedEndsBy = finite(pick(window.namedEndsBy ?? sample.resetBy, sample.resetBy));
  window.soonestEnd = finite(Math.min(window.soonestEnd ?? Infinity, endsBy));
  if (!isSurelySame) {
    window.seenBy = Math.max(window.seenBy, sample.by);
    window.resetAt = sample.resetAt;
  }
  window.endsFrom = Math.max(window.endsFrom, sample.resetFrom);
  window.mostCounted = Math.max(window.mostCounted, sample.mostCounted);
  // If one window holds all that we had sent, its first reading has the nearest end.
  const holdsAll =
    limit - window.lowestRemaining + TOLERANCE >= window.mostCounted - window.countedBefore;
  if (holdsAll && (window.soonestEnd ?? 0) >= window.endsFrom) {
    window.endsBy = window.soonestEnd;
  }
}

/** A window was open once the oldest request that it counts had arrived, whenever we first saw it. */
export function endByOldest(
  quota: { window: CurrentWindow; history: History; limit: number },
  lengthMs: number,
): void {
  const { window } = quota;
  const { mostCounted, lowestRemaining, endsFrom, endsBy = 0 } = window;
  const at = oldestArrival(quota, mostCounted, lowestRemaining) + lengthMs;
  if (at >= endsFrom && at < endsBy) window.endsBy = at;
}
