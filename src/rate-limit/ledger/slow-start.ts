/** How long the first wave waits for an answer before a few more may follow it. */
export const FIRST_WAVE_MS = 1000;
/** A server that has said nothing for this long is not waited for any more. */
const GIVE_UP_MS = 30_000;
/** How many may be out once the first wave has had its time, and how that grows in silence. */
const SECOND_WAVE = 4;
const MORE_PER_ROOT_SECOND = 2;
/** How many may be out after the first answer. */
export const ANSWERED_WAVE = 10;
/** Past this, it holds nothing back that matters. */
const FULL_SPEED = 10_000;
const LOOK_AGAIN_MS = 50;

/**
 * Lets the number of requests that are out grow step by step, as TCP does. So a limit that is not
 * known yet, or another client that starts at the same moment, costs few refusals or none.
 */
export interface SlowStart {
  /** The first send, or once `wave` is set, the answer that set it. */
  since: number;
  /** How many could be out then. It doubles each second. */
  wave?: number;
  /** Until the first answer: when each request was sent. */
  sends?: number[];
  /** The room that accepted requests have added. */
  accepted: number;
  /** Further room with time, so that a known quota is used before it resets. */
  perMs: number;
  /** That starts only after this long, so that quick replies can show others first. */
  graceMs?: number;
}

/** With no figures only refusals can show a limit, so the first steps are smaller. */
export function noteAccepted(slowStart: SlowStart, hasFigures: boolean): void {
  slowStart.accepted += hasFigures || slowStart.accepted > 4 * ANSWERED_WAVE ? 1 : 0.5;
}

export function isFullSpeed(slowStart: SlowStart, now: number): boolean {
  const { wave, since } = slowStart;
  return wave === undefined ? now - since >= GIVE_UP_MS : roomAt(slowStart, now) >= FULL_SPEED;
}

function roomAt({ since, wave = 0, accepted, perMs, graceMs = 0 }: SlowStart, now: number): number {
  const ms = now - since;
  return wave * 2 ** (ms / 1000) + accepted + perMs * Math.max(0, ms - graceMs);
}

/** When one more may go, with `out` requests unanswered. An answer may bring that forward. */
export function slowStartAllowsAt(
  slowStart: SlowStart,
  out: number,
  firstWave: number,
  now: number,
): number {
  const { since, wave } = slowStart;
  if (wave !== undefined) {
    return out + 1 <= roomAt(slowStart, now) ? now : now + LOOK_AGAIN_MS;
  }
  if (out < firstWave) return now;
  const roots = 1 + Math.max(0, out + 1 - SECOND_WAVE) / MORE_PER_ROOT_SECOND;
  return since + Math.min(GIVE_UP_MS, FIRST_WAVE_MS * roots ** 2);
}
