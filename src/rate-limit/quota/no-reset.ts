import { ROUNDING_MS } from '../limiters/meter';
import type { CurrentWindow } from './current-window';
import type { Sample } from './sample';
import { ruleOutUpTo, type WindowLength } from './window-length';

/** With no reset and no window to go by, a spent quota is tried again after this long. */
export const ASSUMED_WINDOW_MS = 60_000;
/** The times into a window at which it is worth looking whether the quota has come back. */
const LOOKS_MS = [1000, 2000, 5000, 10_000, 15_000, 30_000];
/** Each look waits this much more, so that a sliding window has let go of a whole burst. */
const BURST_MS = 900;
const MAX_KEPT = 3;
/** Below this, keeping a few requests back would cost too large a part of the quota. */
export const MIN_LIMIT_TO_KEEP = 10;

/*
 * A server that says how much is left, but not when more comes, can be asked only by a request, and
 * a spent quota would refuse it. So the last few requests are kept back, and sent at growing gaps.
 */

/** When the next request may go, if it would leave fewer than are needed for looking. */
export function nextLookAt(length: WindowLength, window: CurrentWindow, callsLeft: number): number {
  const { overMs, learnedMs = Infinity } = length;
  const looks = LOOKS_MS.filter((ms) => ms > overMs && ms < learnedMs);
  return callsLeft < Math.min(MAX_KEPT, looks.length)
    ? window.openedBy + looks[0]! + BURST_MS
    : -Infinity;
}

/** Learns the length from how old `window` was when a sample found it over, or not yet over. */
export function learnFromLook(
  length: WindowLength,
  window: CurrentWindow,
  sample: Sample,
  hasComeBack: boolean,
): void {
  const ageMs = sample.from - window.openedBy;
  const wholeMs = Math.floor(ageMs / ROUNDING_MS + 0.01) * ROUNDING_MS;
  if (!hasComeBack) ruleOutUpTo(length, wholeMs);
  else if (wholeMs > length.overMs)
    length.learnedMs = Math.min(length.learnedMs ?? Infinity, wholeMs);
}
