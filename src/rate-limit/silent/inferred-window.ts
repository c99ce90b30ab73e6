import type { Claim } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';

/** Even a window that has always held is tested again after this many. */
const MAX_UNTESTED = 16;
/** A second too much is little in a window this long. In a shorter one we rather risk one refusal. */
const LONG_MS = 20_000;
/**
 * A window's requests are spread over half of it, or this long at most. So few are out when it is
 * full, and a sliding window gets each one back before its successor comes.
 */
const LONGEST_SPREAD_MS = 5000;
/** A window that holds no more than this is a token bucket giving back one request at a time. */
export const TRICKLE = 2;
/** One early refusal may be a request that overtook another. This many show a steady refill. */
const MAX_STUMBLES = 2;
/** A refusal before this part of the requests shows that the rest come back only after its wait. */
const LEFTOVER = 0.25;
/** Windows whose sizes differ by more than this part, this often in a row, are pieces of a sliding one. */
const SAME_SIZE = 0.1;
/** Requests that overtake each other, or a refill with a fraction, change the size by up to this part. */
const NEARLY_SAME_SIZE = 0.05;
const MAX_MISFITS = 2;
/** Past a size that has held, requests go a round trip apart, and twice as close after this many. */
const SINGLE_TESTS = 4;

/** The window of a server that sends no figures, found from how long its refusals last. */
export interface InferredWindow {
  /** What the server accepted in the last window that ended in a refusal, and that one's length. */
  size: number;
  lengthMs: number;
  /** How many such windows in a row have had that size. */
  agreed: number;
  /** How many more windows end at `size`, before we try one request more. */
  untested: number;
  startedAt: number;
  /** What has been sent in this window and not refused. */
  passed: number;
  /** Its end, once a refusal has named it. */
  endsAt?: number;
  /** Refusals in this window that named only a short wait. */
  stumbles?: number;
  /** How many windows in a row have had another size than the one before. */
  misfits?: number;
  /** About how long a refusal takes to come back. */
  tripMs?: number;
}

export function inferWindow(passed: number, startedAt: number): InferredWindow {
  return { size: 0, lengthMs: 0, agreed: 0, untested: 0, startedAt, passed };
}

function isMisfit({ passed, size }: InferredWindow): boolean {
  return size > 0 && Math.abs(passed - size) > size * SAME_SIZE;
}

/** Takes in a refusal that named its wait. Gives whether the server still looks like a window. */
export function windowRefusal(window: InferredWindow, isFresh: boolean, resumeAt: number): boolean {
  const { passed, size, startedAt, lengthMs, endsAt } = window;
  const isEarly = endsAt === undefined && passed > 0 && resumeAt - startedAt < lengthMs / 2;
  if (isEarly && isFresh) window.stumbles = (window.stumbles ?? 0) + 1;
  if (isEarly && isFresh && passed < size * LEFTOVER) window.startedAt = resumeAt;
  if (!isEarly) window.endsAt = Math.min(endsAt ?? Infinity, resumeAt);
  const isTrickle = size > 0 && passed > 0 && passed <= TRICKLE && !isEarly;
  const isErratic = (window.misfits ?? 0) >= MAX_MISFITS && isMisfit(window);
  return !isTrickle && !isErratic && (window.stumbles ?? 0) < MAX_STUMBLES;
}

function endOf({ endsAt, startedAt, lengthMs }: InferredWindow): number {
  return endsAt ?? startedAt + lengthMs;
}

function learnFromEnd(window: InferredWindow, endsAt: number, tripMs: number): void {
  const { passed, size, startedAt } = window;
  if (passed > 0) {
    // The wait was rounded up, and we may have started late in a window on the clock.
    const spanMs = endsAt - startedAt - tripMs / 2;
    const round = spanMs < LONG_MS ? Math.floor : Math.ceil;
    const lengthMs = Math.max(1, round(spanMs / ROUNDING_MS)) * ROUNDING_MS + tripMs;
    window.misfits = isMisfit(window) ? (window.misfits ?? 0) + 1 : 0;
    const agrees = Math.abs(passed - size) <= size * NEARLY_SAME_SIZE;
    window.agreed = agrees ? window.agreed + 1 : 0;
    window.lengthMs = window.agreed > 1 ? Math.max(window.lengthMs, lengthMs) : lengthMs;
    window.size = passed;
  } else {
    window.lengthMs += ROUNDING_MS;
  }
  window.untested = Math.min(MAX_UNTESTED, 2 ** window.agreed - 1);
}

/** @param tripMs - How much later than the last window's first request this one's may have to be. */
export function windowSend(
  window: InferredWindow,
  cost: number,
  now: number,
  tripMs: number,
): void {
  if (now >= endOf(window)) {
    if (window.endsAt !== undefined) learnFromEnd(window, window.endsAt, tripMs);
    else if (window.passed > window.size) Object.assign(window, { size: window.passed, agreed: 0 });
    else window.untested = Math.max(0, window.untested - 1);
    Object.assign(window, { startedAt: now, passed: 0, endsAt: undefined, stumbles: undefined });
  }
  window.passed += cost;
  window.tripMs = tripMs;
}

/** The gap between the sends of one window, or 0 while none has shown a size. */
export function gapMs({ lengthMs, size }: InferredWindow): number {
  return size && Math.min(lengthMs / 2, LONGEST_SPREAD_MS) / Math.max(1, size);
}

/** Whether so much more has been accepted that the window cannot be real. */
export function isOutgrown({ passed, size, endsAt }: InferredWindow): boolean {
  return endsAt === undefined && passed > size * 4 + 10;
}

/**
 * When a request may go.
 *
 * @param reserve - The share of the window that it must leave.
 */
export function windowAllowsAt(
  window: InferredWindow,
  { cost, reserve = 0, usesReserve }: Pick<Claim, 'cost' | 'reserve' | 'usesReserve'>,
  lastSentAt: number,
): number {
  const { passed, size, untested, endsAt, startedAt, stumbles, agreed, tripMs = 0 } = window;
  if (endsAt !== undefined || passed <= 0) return -Infinity;
  const testMs = tripMs / (1 + Math.max(0, passed - Math.max(1, size)) / SINGLE_TESTS);
  // No window has accepted anything yet, so a whole backlog would most likely be refused again.
  if (size === 0) return lastSentAt + testMs;
  const isFull = passed + cost > Math.max(cost, size * (1 - reserve));
  if (isFull && (untested > 0 || reserve > 0)) return endOf(window);
  if (usesReserve && !isFull) return -Infinity;
  const dueAt =
    isFull || stumbles
      ? lastSentAt + Math.max(isFull && agreed > 0 ? testMs : 0, gapMs(window) * cost)
      : startedAt + gapMs(window) * passed;
  return Math.min(dueAt, endOf(window));
}
