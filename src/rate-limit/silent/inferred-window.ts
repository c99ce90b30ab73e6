import { ROUNDING_MS } from '../limiters/meter';

/** Even a window that has always held is tested again after this many. */
const MAX_UNTESTED = 16;
const LONG_MS = 20_000;
const TRICKLE = 2;

/** The window of a server that sends no figures, found from the waits that its refusals name. */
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
}

export function inferWindow(passed: number, startedAt: number): InferredWindow {
  return { size: 0, lengthMs: 0, agreed: 0, untested: 0, startedAt, passed };
}

export function windowRefusal(window: InferredWindow, cost: number, resumeAt: number): void {
  window.passed -= cost;
  window.endsAt = Math.max(window.endsAt ?? 0, resumeAt);
}

function endOf({ endsAt, startedAt, lengthMs }: InferredWindow): number {
  return endsAt ?? startedAt + lengthMs;
}

/** Counts a send. Gives whether it is the first of a window. */
export function windowSend(
  window: InferredWindow,
  cost: number,
  now: number,
  tripMs: number,
): boolean {
  const { endsAt, passed, size, startedAt } = window;
  const isFirst = now >= endOf(window);
  if (isFirst && endsAt !== undefined) {
    // The wait was rounded up, and we may have started late in a window on the clock. A second too
    // much is little in a long window. In a short one we rather risk one refusal.
    const spanMs = endsAt - startedAt;
    const round = spanMs < LONG_MS ? Math.floor : Math.ceil;
    const lengthMs = Math.max(1, round(spanMs / ROUNDING_MS)) * ROUNDING_MS + tripMs;
    if (passed > 0) {
      window.agreed = passed === size ? window.agreed + 1 : 0;
      window.lengthMs = window.agreed > 1 ? Math.max(window.lengthMs, lengthMs) : lengthMs;
      window.size = passed;
    } else {
      window.lengthMs += ROUNDING_MS;
    }
    window.untested = Math.min(MAX_UNTESTED, 2 ** window.agreed - 1);
  } else if (isFirst) {
    window.untested = Math.max(0, window.untested - 1);
  }
  if (isFirst) Object.assign(window, { startedAt: now, passed: 0, endsAt: undefined });
  window.passed += cost;
  return isFirst;
}

/** Whether this window and the last each held next to nothing. */
export function isTrickle({ size, passed }: InferredWindow): boolean {
  return size > 0 && size <= TRICKLE && passed > 1 && passed <= TRICKLE + 1;
}

/** Whether so much more has been accepted that the window cannot be real. */
export function isOutgrown({ passed, size, endsAt }: InferredWindow): boolean {
  return endsAt === undefined && passed > size * 1.5 + 5;
}

/**
 * When a request may go. Past the size that is known, they go one by one, so that only one is refused.
 *
 * @param heardAt - When a refusal of the last send would have come back.
 */
export function windowAllowsAt(
  window: InferredWindow,
  cost: number,
  { lastSentAt, heardAt }: { lastSentAt: number; heardAt: number },
): number {
  const { passed, size, untested, endsAt } = window;
  if (endsAt !== undefined || passed + cost <= size || passed === 0) return -Infinity;
  if (untested > 0) return endOf(window);
  const extra = Math.max(0, passed - size) / cost;
  return lastSentAt + (heardAt - lastSentAt) / (1 + extra / 2);
}
