import type { QuotaReading, Refusal } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { meanCost, noteCost } from './cost-estimate';
import type { Network } from './network';
import { confirmedLeft, isBucket, type Quota } from './quota';
import { isRounded, type Reply, type Sample } from './sample';
import { TOLERANCE } from './series';
import { lengthOf, roughLengthOf, ruleOutUpTo, statedLengthOf } from './window-length';

/** A figure is measured against earlier ones only once there are this many. */
const MIN_REPLIES = 5;
/** A reset or a wait of this many known windows, and a little more, is too far off to believe. */
const FAR_WINDOWS = 3;
const FAR_SLACK_MS = 2000;
/** A wrong reset this far off would cost too much to believe on one reading. */
const UNUSUAL_WINDOW_MS = 1_800_000;
/** Backends that count apart name resets up to a window apart, so only a larger step back tells. */
const STEP_BACK_MS = 120_000;
/** Even models that keep failing are tried again after this many windows. */
const MAX_SILENCED_WINDOWS = 16;
/** Models that have had their say for this many times their last ban start with a clean record. */
const CLEAN_AFTER = 4;
/** A bucket does not fill up and spill while we wait for a reply that takes this part of a window. */
const QUICK_REPLY = 0.25;
/** A longer window's resets give its refill closely, and a look would be much later than that. */
const LONGEST_TO_LOOK_MS = 120_000;

/** Whether `waitMs` is far longer than the many readings so far have shown the window to be. */
export function isFarOff({ length }: Quota, waitMs: number, { replies }: Network): boolean {
  return replies >= MIN_REPLIES && waitMs > FAR_WINDOWS * roughLengthOf(length) + FAR_SLACK_MS;
}

/** Whether to leave a reading out, as its reset is far off. A second one in a row is believed. */
export function isOutlier(
  quota: Quota,
  { resetInMs = 0 }: QuotaReading,
  { sentAt }: Reply,
  network: Network,
): boolean {
  const { hasReset, sawOutlier, window, length } = quota;
  // We may have joined the first window near its end, so the next can be of any usual length.
  const isSecond = window.countedBefore === 0 && sentAt >= (window.endsBy ?? Infinity);
  const mayBeAny = isSecond && lengthOf(length) === Infinity && resetInMs < UNUSUAL_WINDOW_MS;
  quota.sawOutlier = hasReset && !sawOutlier && !mayBeAny && isFarOff(quota, resetInMs, network);
  return quota.sawOutlier;
}

/** Whether a reading shows that the reset which we believed, and all learned from it, was wrong. */
export function refutesReset(
  quota: Quota,
  { resetInMs }: QuotaReading,
  { sentAt, now }: Reply,
): boolean {
  if (resetInMs === undefined || sentAt < quota.readBy) return false;
  return quota.window.endsFrom - now > 2 * resetInMs + STEP_BACK_MS;
}

/** Adds a second to each reset from now on. A refill that was worked out without it is too fast. */
export function padResets(quota: Quota): number {
  if (quota.candidates.tokenBucket) quota.candidates.tokenBucket.leastPerMs = 0;
  return (quota.padMs = ROUNDING_MS);
}

/** Whether a reset has passed before its request left, or falls a little short of a known length. */
export function roundsDown(
  { length, window }: Quota,
  reading: QuotaReading,
  sample: Sample,
): boolean {
  const shortMs =
    (window.openedFrom ?? -Infinity) + (statedLengthOf(length) ?? NaN) - sample.resetBy;
  const isPast = sample.resetAt !== undefined && sample.resetBy <= sample.from;
  return isRounded(reading) && (isPast || (shortMs > 0 && shortMs <= ROUNDING_MS));
}

/** Whether a request that we sent at the reset was refused because the old window was still open. */
export function cameTooEarly(quota: Quota, reading: QuotaReading, reply: Reply): boolean {
  const { window, length, sharing, candidates } = quota;
  if (!reply.refusal || reply.isEstimate) return false;
  const wasDue = reply.sentAt >= (window.endsBy ?? Infinity);
  if (reading.resetAt !== undefined) return wasDue && reading.resetAt === window.resetAt;
  if (sharing?.isSure || confirmedLeft(quota) >= -TOLERANCE) return false;
  // No rounding explains a further long wait after the one that the server named. Others do.
  if (reply.sentAt >= (quota.retryAt ?? Infinity) && reply.refusal.pauseMs > ROUNDING_MS)
    return false;
  if (reading.resetInMs === undefined) return !isBucket(quota) || !candidates.tokenBucket!.perMs;
  // A reset that is a whole window away again means that others were quicker.
  return wasDue && reading.resetInMs <= Math.max(0, roughLengthOf(length) - 1.5 * ROUNDING_MS);
}

/** Gives up whichever belief about the reset made us come too early. */
export function correctReset(
  quota: Quota,
  { resetInMs = 0, resetAt }: QuotaReading,
  reply: Reply,
): void {
  const { window, length } = quota;
  if (window.endsBy! < window.namedEndsBy!) {
    // We went by the window's length, and from now on go by the header alone.
    const triedMs = lengthOf({ ...length, namedMs: undefined });
    ruleOutUpTo(length, triedMs < Infinity ? triedMs : reply.sentAt - window.openedBy);
    length.opensOnUse = false;
  } else if (resetInMs > 0 && resetAt === undefined) {
    quota.countsFromReply = true;
  } else {
    padResets(quota);
  }
}

/**
 * Takes the models' say away after a refusal, for twice as many windows as the last time. Gives
 * whether that was a new mistake.
 */
export function silenceModels(
  quota: Quota,
  { sentAt, now, refusal }: Reply,
  { meanMs }: Network,
): boolean {
  const { since = -Infinity, until = 0, windows = 0 } = quota.silenced ?? {};
  // Requests that were out together are one mistake, and those from before any reading are none.
  if (sentAt < Math.max(since, quota.first?.at ?? 0)) return false;
  // An even refill that nobody has stated gets one chance, where going by looks is no worse.
  const { candidates, refillPerMs, length, hasReset } = quota;
  const lengthMs = roughLengthOf(length);
  const mayLook = meanMs < lengthMs * QUICK_REPLY && (lengthMs < LONGEST_TO_LOOK_MS || !hasReset);
  if (candidates.tokenBucket && mayLook && !(refillPerMs ?? length.configuredMs))
    candidates.tokenBucket.isStepped = true;
  const isClean = now > until + CLEAN_AFTER * (until - since);
  const count = isClean || windows === 0 ? 1 : Math.min(MAX_SILENCED_WINDOWS, 2 * windows);
  quota.silenced = {
    since: now,
    until: now + refusal!.pauseMs + count * lengthMs,
    windows: count,
  };
  return true;
}

/** Takes in a refusal that this quota was the cause of. */
export function noteShortfall(quota: Quota, { now, isEstimate }: Reply, refusal: Refusal): void {
  const { estimate, remaining } = quota;
  if (isEstimate && estimate && meanCost(estimate) <= remaining) {
    // The call cost more than was left, which outweighs what was thought before.
    noteCost(estimate, 3 * remaining * estimate.calls, estimate.calls);
  }
  const namesWait = refusal.backoffMs === undefined && !(refusal.untilReset && quota.hasReset);
  if (!namesWait || (refusal.pauseMs === 0 && quota.padMs > 0)) return;
  quota.retryAt = now + refusal.pauseMs;
  if (!quota.hasReset) quota.window.endsBy = quota.retryAt;
}
