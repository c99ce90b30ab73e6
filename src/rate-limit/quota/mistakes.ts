import type { QuotaReading, Refusal } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { meanCost, noteCost } from './cost-estimate';
import { ASSUMED_WINDOW_MS } from './no-reset';
import type { Quota } from './quota';
import type { Reply } from './reply';
import type { Sample } from './sample';
import { roughLengthOf, ruleOutUpTo, statedLengthOf } from './window-length';

/** Whether a window that we opened is said to end a little short of its known length. */
export function roundsDown(
  { length, window }: Quota,
  reading: QuotaReading,
  sample: Sample,
): boolean {
  const shortMs =
    (window.openedFrom ?? -Infinity) + (statedLengthOf(length) ?? NaN) - sample.resetBy;
  return reading.resetSlackMs > 0 && shortMs > 0 && shortMs <= ROUNDING_MS;
}

/** Whether a request that we sent at the reset was refused because the old window was still open. */
export function cameTooEarly(quota: Quota, reading: QuotaReading, reply: Reply): boolean {
  const { window, length, sharing } = quota;
  if (!reply.refusal || sharing?.isSure || reply.isEstimate || window.lowestRemaining >= reply.cost)
    return false;
  if (reply.sentAt < (window.endsBy ?? window.openedBy + ASSUMED_WINDOW_MS)) return false;
  // A reset that is a whole window away again means that others were quicker.
  if (reading.resetAt !== undefined) return reading.resetAt === window.resetAt;
  return (reading.resetInMs ?? 0) <= Math.max(0, roughLengthOf(length) - 1.5 * ROUNDING_MS);
}

/** Gives up whichever belief made us come too early. */
export function correctReset(
  quota: Quota,
  reading: QuotaReading,
  { sentAt, now, refusal }: Reply,
): void {
  const { window, length } = quota;
  const ageMs = sentAt - window.openedBy;
  if (reading.resetInMs === undefined) {
    const waitMs = refusal!.backoffMs ?? refusal!.pauseMs;
    ruleOutUpTo(length, ageMs);
    length.learnedMs = Math.max(length.learnedMs ?? 0, now + waitMs - window.openedBy);
  } else if (window.endsBy! < window.namedEndsBy!) {
    // We went by the window's length, and from now on go by the header alone.
    ruleOutUpTo(length, Math.min(length.configuredMs ?? ageMs, length.learnedMs ?? ageMs, ageMs));
    length.opensOnUse = false;
  } else if (reading.resetInMs > 0 && reading.resetAt === undefined) {
    quota.countsFromReply = true;
  } else {
    quota.padMs = ROUNDING_MS;
  }
}

/** Takes in a refusal that this quota was the cause of. */
export function noteShortfall(quota: Quota, { now, isEstimate }: Reply, refusal: Refusal): void {
  const { estimate, remaining } = quota;
  if (isEstimate && estimate && meanCost(estimate) <= remaining) {
    // The call cost more than was left, which outweighs what was thought before.
    noteCost(estimate, 3 * remaining * estimate.calls, estimate.calls);
  }
  // Without a reset, our own backoff is all there is to go by.
  const namesWait = refusal.backoffMs === undefined ? !refusal.untilReset : !quota.hasReset;
  if (namesWait && (refusal.pauseMs > 0 || quota.padMs === 0))
    quota.retryAt = now + refusal.pauseMs;
}
