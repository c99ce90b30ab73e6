import { ROUNDING_MS } from '../limiters/meter';
import { meanCost } from '../quota/cost-estimate';
import type { Network } from '../quota/network';
import { confirmedLeft, resetOf, type Quota } from '../quota/quota';
import { REQUESTS } from '../units';
import type { Out } from './out';

/** How long the first wave waits for an answer before a few more may follow it. */
export const FIRST_WAVE_MS = 1000;
/** A server that has said nothing for this long is not waited for any more. */
const GIVE_UP_MS = 30_000;
/** How many may be out once the first wave has had its time, and how that grows in silence. */
const SECOND_WAVE = 4;
const MORE_PER_ROOT_SECOND = 2;
/** How many may be out after the first answer, at most. */
const ANSWERED_WAVE = 10;
/** With figures it is at most this share of what is left, as others may be starting too. */
const FIRST_SHARE = 1 / 12;
/** Calls that need no more than this share of what is left go at once, unless there are hundreds. */
const AMPLE_SHARE = 0.5;
const MOST_AT_ONCE = 256;
/** The rest of a quota is released within this time, or well before its reset. */
const RELEASE_MS = 3000;
/** Past this, it holds nothing back that matters. */
const FULL_SPEED = 10_000;
/** Few servers that report nothing allow more than this many requests at once and still have a limit. */
const CAREFUL_UNTIL = 200;
const LOOK_AGAIN_MS = 50;
const MAX_FIRST_SENDS = 32;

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

function callsLeft(quotas: readonly Quota[]): number {
  const each = quotas.map(
    (quota) => confirmedLeft(quota) / (quota.estimate ? meanCost(quota.estimate) : 1),
  );
  return Math.max(0, Math.min(...each));
}

/** Whether the quotas have so much left that all the calls under way need no slow start. */
export function hasAmpleRoom(quotas: readonly Quota[], out: number, waiting = 1): boolean {
  const mostCalls = Math.min(MOST_AT_ONCE, (callsLeft(quotas) + out) * AMPLE_SHARE);
  return quotas.length > 0 && out + waiting <= mostCalls;
}

/** The start after a first answer that had no figures. */
export function startInSilence(now: number): SlowStart {
  return { since: now, wave: ANSWERED_WAVE, accepted: 0, perMs: 0 };
}

/** A start that sends all that the quotas have left in good time, or with none waits for an answer. */
export function startSlowly(quotas: readonly Quota[], network: Network, now: number): SlowStart {
  if (quotas.length === 0) return { since: now, sends: [], accepted: 0, perMs: 0 };
  const calls = callsLeft(quotas);
  let withinMs = RELEASE_MS;
  for (const quota of quotas) {
    const { length, unit, hasReset } = quota;
    // A bucket's first reset is always near, and is no reason to hurry.
    const { namedMs, openerMs = Infinity } = length;
    if (namedMs !== undefined || (hasReset && unit === REQUESTS && openerMs >= ROUNDING_MS))
      withinMs = Math.min(withinMs, Math.max(RELEASE_MS / 10, (resetOf(quota) - now) / 4));
  }
  const wave = Math.min(ANSWERED_WAVE, Math.max(2, calls * FIRST_SHARE));
  const graceMs = Math.min(3 * network.meanMs, withinMs);
  return { since: now, wave, accepted: 0, perMs: calls / withinMs, graceMs };
}

/** With no figures only refusals can show a limit, so the first steps are smaller. */
export function noteAccepted(slowStart: SlowStart, hasFigures: boolean): void {
  slowStart.accepted += hasFigures || slowStart.accepted > CAREFUL_UNTIL ? 1 : 0.5;
}

function roomAt({ since, wave = 0, accepted, perMs, graceMs = 0 }: SlowStart, now: number): number {
  const ms = now - since;
  return wave * 2 ** (ms / 1000) + accepted + perMs * Math.max(0, ms - graceMs);
}

/** Gives `false` once the start is over. */
export function noteStartingSend(slowStart: SlowStart, now: number): SlowStart | false {
  const { wave, since, sends } = slowStart;
  if (sends && sends.length < MAX_FIRST_SENDS) sends.push(now);
  const isOver =
    wave === undefined ? now - since >= GIVE_UP_MS : roomAt(slowStart, now) >= FULL_SPEED;
  return !isOver && slowStart;
}

/** When one more may go. An answer may bring that forward. */
export function slowStartAllowsAt(
  slowStart: SlowStart,
  out: Out,
  firstWave: number,
  now: number,
): number {
  const { since, wave, sends = [] } = slowStart;
  if (wave !== undefined)
    return out.calls + 1 <= roomAt(slowStart, now) ? now : now + LOOK_AGAIN_MS;
  // A request that fails at once, while another is still out, may have been refused with a 503.
  // So it keeps its place, or the whole backlog would follow it before the first answer.
  const taken = out.calls && Math.max(out.calls, sends.filter((at) => at >= out.since).length);
  if (taken < firstWave) return now;
  const roots = 1 + Math.max(0, taken + 1 - SECOND_WAVE) / MORE_PER_ROOT_SECOND;
  return since + Math.min(GIVE_UP_MS, FIRST_WAVE_MS * roots ** 2);
}
