/*
 * A server that says how much is left, but not when more comes, can be asked only by a request. The
 * last two are kept back to ask after a second or two, which finds short windows and refills for
 * nothing. After that a refusal is cheaper than waiting in vain, and most often names the reset.
 */
import { ROUNDING_MS } from '../limiters/meter';
import type { CurrentWindow } from './current-window';
import { lengthOf, ruleOutUpTo, statedLengthOf, type WindowLength } from './window-length';

/** The commonest window. Looks that double in age stop here on their way. */
export const ASSUMED_WINDOW_MS = 60_000;
/** Below this, keeping requests back would cost too large a part of the quota. */
const MIN_LIMIT_TO_KEEP = 10;
const KEPT_LOOKS_MS = [1000, 2000];
/** A length that is known to within this part is not worth another refusal. */
const CLOSE_ENOUGH = 0.125;
/** Keeps a look from arriving just before the second is full. */
const SPARE_MS = 50;

const floorToSecond = (ms: number): number => Math.floor(ms / ROUNDING_MS + 0.01) * ROUNDING_MS;

/** How old the window is known to get without ending. */
function outlastedMs({ overMs }: WindowLength, { openedBy, endsFrom }: CurrentWindow): number {
  return floorToSecond(Math.max(overMs, endsFrom - openedBy));
}

/** When to ask whether the quota is back, or nothing if the window's length is known well enough. */
export function nextLookAt(length: WindowLength, window: CurrentWindow): number | undefined {
  const [overMs, mostMs] = [outlastedMs(length, window), lengthOf(length)];
  const doubtMs = mostMs - overMs;
  if (statedLengthOf(length) || doubtMs <= Math.max(ROUNDING_MS, overMs * CLOSE_ENOUGH)) return;
  const doubledMs = Math.min(2 * overMs, overMs < ASSUMED_WINDOW_MS ? ASSUMED_WINDOW_MS : Infinity);
  const ageMs = Math.max(
    overMs + ROUNDING_MS,
    Math.min(doubledMs, floorToSecond(overMs + doubtMs / 2)),
  );
  return window.openedBy + ageMs + SPARE_MS;
}

/** How many calls to keep back for looking, of a quota that holds `calls`. */
export function callsToKeep(length: WindowLength, window: CurrentWindow, calls: number): number {
  if (calls < MIN_LIMIT_TO_KEEP || statedLengthOf(length)) return 0;
  const overMs = outlastedMs(length, window);
  return KEPT_LOOKS_MS.filter((ms) => ms > overMs && ms < lengthOf(length)).length;
}

/** Learns from finding the whole quota back when the window was `ageMs` old. */
export function learnFromReturn(length: WindowLength, ageMs: number): void {
  if (length.isInflated) {
    length.learnedMs &&= Math.ceil(length.learnedMs / 2 / ROUNDING_MS) * ROUNDING_MS;
    length.overMs = Math.max(0, (length.learnedMs ?? 0) - ROUNDING_MS);
  }
  const leastMs = floorToSecond(length.overMs) + ROUNDING_MS;
  // The age can fall a little short, as we saw the window only some time after it opened.
  if (ageMs + ROUNDING_MS <= leastMs) return;
  if (ageMs < (length.learnedMs ?? -Infinity) + ROUNDING_MS) length.hasHeld = true;
  length.learnedMs = Math.min(
    length.learnedMs ?? Infinity,
    Math.max(leastMs, floorToSecond(ageMs)),
  );
}

/**
 * Learns from a refusal that says the window ends `endsInMs` after we entered it, rounded up.
 *
 * @param cameLate - Whether it followed another, and so may have opened up to a second earlier.
 */
export function learnFromNamedEnd(length: WindowLength, endsInMs: number, cameLate: boolean): void {
  const { learnedMs = NaN } = length;
  // The length that we have may be right after all.
  const agrees = Math.abs(endsInMs - ROUNDING_MS / 2 - learnedMs) < ROUNDING_MS / 2;
  const wholeMs = agrees ? learnedMs : floorToSecond(endsInMs + (cameLate ? ROUNDING_MS / 2 : 0));
  ruleOutUpTo(length, wholeMs - ROUNDING_MS);
  length.learnedMs = Math.max(wholeMs, floorToSecond(length.overMs) + ROUNDING_MS);
}
