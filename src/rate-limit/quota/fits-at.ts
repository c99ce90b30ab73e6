import type { Claim } from '../ledger/protocol';
import { MAX_TRANSIT_MS } from '../limiters/meter';
import { TOLERANCE } from './balance';
import { spareForError } from './cost-estimate';
import { arrivedBy, inFlight, lastSentAt } from './history';
import { allAllowAt } from './models';
import { isMostlyQuick, type Network } from './network';
import { ASSUMED_WINDOW_MS, callsToKeep } from './no-reset';
import { confirmedLeft, costOf, isBucket, resetOf, type Quota } from './quota';
import { totalOf } from './series';
import { leftForOthers, sharedReserve } from './sharing';
import { lengthOf, roughLengthOf, statedLengthOf } from './window-length';

/** A window is entered with one request if a round trip takes less than this part of it. */
const CHEAP_ROUND_TRIP = 1 / 8;
/** Beside others, requests that go one by one are at least a round trip or this far apart. */
const SHARED_GAP_MS = 250;
const SHARED_LOOK_MS = 2000;
/** A shared sliding window is looked at after this part of a window. */
const FADING_LOOK = 1 / 6;
/** A client that is refused more often than this in a row is always too late, and waits longer. */
const STARVED = 3;
const SPARE_TO_LOOK = 1 / 8;
/** By the windows for which models are silenced: the part of the quota that a look must have spare. */
const SPARE_BY_WINDOWS: Readonly<Record<number, number>> = { 1: 0, 2: 1 / 4, 4: 1 / 2 };
const LOST_ROUND_TRIPS = 4;

/** What must be left beside a call's own cost, for what we cannot see. */
function marginOf(quota: Quota, told: number | undefined, cost: number): number {
  const { history, sharing, estimate, limit } = quota;
  if (!sharing && told !== undefined) return 0;
  const sinceReading = totalOf(history.sent) - arrivedBy(history, quota.readFrom);
  const unread = Math.min(inFlight(history), sinceReading);
  let margin = told === undefined ? spareForError(estimate!, unread) : 0;
  if (sharing) margin += leftForOthers(sharing, unread);
  if (sharing && isBucket(quota)) margin += sharedReserve(sharing, limit);
  // With nothing out, no reply will come to shrink it.
  return unread > TOLERANCE ? margin : Math.min(margin, (limit - cost) / 2);
}

/** Whether a request that was sent at or after `time` may still be unanswered. */
function isAskingSince({ history }: Quota, time: number): boolean {
  return inFlight(history) > TOLERANCE && lastSentAt(history) >= time;
}

/** Whether to see a new window confirmed before using it, which is safer where it costs little. */
function confirmsFirst({ candidates, length, hasReset }: Quota, network: Network): boolean {
  // A length that no reset names may be wrong for a window on the clock, until it has held once.
  const isGuessed = hasReset ? length.opensOnUse === true : !statedLengthOf(length);
  if (isGuessed && !length.hasHeld) return true;
  const { meanMs, shortestMs } = network;
  // On a busy machine a request may arrive later than we think, so the look is worth more there.
  const roundTripMs = isMostlyQuick(network) ? Math.min(meanMs, 3 * shortestMs) : meanMs;
  return (
    candidates.fixedWindow !== undefined && roundTripMs < roughLengthOf(length) * CHEAP_ROUND_TRIP
  );
}

/** When a call that the readings have room for had better go. `left` would be left after it. */
function confirmedAt(
  quota: Quota,
  cost: number,
  left: number,
  { meanMs }: Network,
  now: number,
): number {
  const { hasReset, length, window, history, candidates, limit } = quota;
  const knowsRefill = isBucket(quota) && candidates.tokenBucket!.perMs > 0;
  if (!hasReset && !knowsRefill && left < cost * callsToKeep(length, window, limit / cost)) {
    const at = resetOf(quota);
    // Each look waits for the answer to the one before.
    return isAskingSince(quota, at) ? now + ASSUMED_WINDOW_MS : at;
  }
  // A request sent just before the end may count in either window, and so blocks a place in both
  // until its reply tells. If that takes much of a window, it is better sent just after.
  const { endsBy = -Infinity } = window;
  const isSlow = meanMs > MAX_TRANSIT_MS && meanMs > lengthOf(length) / 2;
  return isSlow && candidates.fixedWindow && now >= endsBy - history.tripMs ? endsBy : -Infinity;
}

/** Where nobody has named the window, no more is expected back than has been seen to come back. */
function outrunsProof({ confirmed, first, length, history }: Quota, total: number): boolean {
  const seenBack = confirmed.base - (first?.base ?? -Infinity);
  return (
    total > confirmed.base + seenBack && inFlight(history) > TOLERANCE && !statedLengthOf(length)
  );
}

/** When every model expects our own total to be allowed to reach `total`. */
function expectedAt(quota: Quota, total: number, network: Network): number {
  const { limit, history, window } = quota;
  if (limit === 0 || total - totalOf(history.sent) > limit + TOLERANCE) return Infinity;
  if (outrunsProof(quota, total)) return Infinity;
  const at = allAllowAt(quota.candidates, total, quota);
  const { endsBy = Infinity } = window;
  return at >= endsBy && confirmsFirst(quota, network) && isAskingSince(quota, endsBy)
    ? Infinity
    : at;
}

/** After the reset one request goes ahead to look, and another if the first seems lost. */
function probeAt(quota: Quota, resetAt: number, { meanMs }: Network): number {
  const { history } = quota;
  // Requests that a model let through may have taken what comes back.
  const isUnclaimed = !isAskingSince(quota, resetAt) && confirmedLeft(quota) >= -TOLERANCE;
  if (isUnclaimed || inFlight(history) <= TOLERANCE) return resetAt;
  return Math.max(
    resetAt,
    lastSentAt(history) + Math.max(MAX_TRANSIT_MS, LOST_ROUND_TRIPS * meanMs),
  );
}

/**
 * Waiting for replies that are slow would leave a shared window unused, so requests also go one by
 * one, spread over what is left of it. A refusal comes back quickly, and stops the rest.
 */
function oneByOneAt(quota: Quota, cost: number, kept: number, { meanMs }: Network): number {
  const { history, candidates, hasReset, window } = quota;
  const calls = Math.floor((confirmedLeft(quota) - kept) / cost);
  const sentAt = lastSentAt(history);
  if (calls < 1) return Infinity;
  if (!candidates.fixedWindow) return hasReset ? Infinity : sentAt + SHARED_LOOK_MS;
  if (window.endsFrom <= sentAt) return Infinity;
  return (
    sentAt + Math.max((window.endsFrom - sentAt) / (calls + 1), Math.min(meanMs, SHARED_GAP_MS))
  );
}

/** When the server itself will have room for a call, leaving our own caution aside. */
export function roomAt(quota: Quota, told: number | undefined): number {
  return allAllowAt(quota.candidates, totalOf(quota.history.sent) + costOf(quota, told), quota);
}

/**
 * Where requests come back one at a time, all who share a quota would ask for the same one. So each
 * refusal doubles how many a client lets pass, up to half of the quota. None is lost meanwhile.
 */
function givesWayUntil(quota: Quota): number {
  const { sharing, retryAt, limit, length } = quota;
  if (!sharing || retryAt === undefined) return -Infinity;
  const { refusals, inRow, leastWaitMs = 0 } = sharing;
  // Where the reset is the next request's, what looks like the window is the time for one.
  const unnamedMs = refusals > 0 || inRow > STARVED ? roughLengthOf(length) : leastWaitMs;
  const eachMs = length.namedMs ? length.namedMs / limit : unnamedMs;
  return (
    retryAt + eachMs * Math.max(0, Math.min(limit / 2, 2 ** Math.max(refusals, inRow - 1) - 2))
  );
}

/** When one request may go to look, where the models allow none before `modelAt`. */
function lookTime(quota: Quota, needed: number, modelAt: number, network: Network): number {
  const { candidates, sharing, retryAt, remaining, hasReset, readBy, length, history, limit } =
    quota;
  const { fixedWindow, slidingWindow, slidingCounter, tokenBucket } = candidates;
  const atReset = probeAt(quota, resetOf(quota), network);
  if (sharing && tokenBucket?.ignoresReset) return atReset;
  // What others used leaves a sliding window too, and only a reading shows that.
  const isFading = sharing?.isSure && !tokenBucket && !fixedWindow && retryAt === undefined;
  if (isFading && inFlight(history) <= TOLERANCE)
    return Math.min(atReset, readBy + roughLengthOf(length) * FADING_LOOK);
  // What is back at the reset may be too little, or be taken by others. The models know better then.
  const isLarge = needed > remaining + 1 && retryAt === undefined;
  const isContested = sharing && hasReset && isBucket(quota);
  // A sliding window may name the reset of a fixed one, at which nothing need be back.
  const isSliding = slidingWindow && !fixedWindow;
  const total = totalOf(history.sent) + needed;
  // A bucket's reset brings back only what the reading had missing, so replies must tell the rest.
  const isBeyondReset = total > quota.confirmed.base + limit - remaining + TOLERANCE;
  if (tokenBucket && isBeyondReset && inFlight(history) > TOLERANCE) return modelAt;
  // Only a look tells a sliding counter from a sliding window. It goes when the counter has room to spare.
  const fadedAt =
    isSliding && slidingCounter && length.configuredMs === undefined
      ? allAllowAt({ slidingCounter }, total + limit * SPARE_TO_LOOK, quota)
      : Infinity;
  if (fadedAt < modelAt && retryAt === undefined)
    return Math.min(modelAt, probeAt(quota, fadedAt, network));
  if (modelAt < Infinity && (isLarge || isContested || isSliding)) return modelAt;
  const slidAt = isSliding ? allAllowAt({ slidingWindow }, total, quota) : Infinity;
  return slidAt < Infinity ? probeAt(quota, slidAt, network) : atReset;
}

/**
 * While the models have no say, only one request may go beyond what is confirmed, to look. They may
 * still time it, with more room to spare after each mistake, and after the fourth not at all.
 */
function silencedUntil(quota: Quota, total: number, network: Network, now: number): number {
  const { silenced, candidates, limit } = quota;
  if (!silenced || now >= silenced.until) return -Infinity;
  const spare = SPARE_BY_WINDOWS[silenced.windows];
  const mayLook = spare !== undefined && confirmedLeft(quota) >= -TOLERANCE;
  const modelAt = mayLook ? allAllowAt(candidates, total + spare * limit, quota) : Infinity;
  return Math.min(modelAt, silenced.until, probeAt(quota, resetOf(quota), network));
}

/**
 * When a call fits in a quota. A reply may bring that forward.
 *
 * @param call - With `told`, its cost if it told one.
 */
export function fitsAt(
  quota: Quota,
  {
    told,
    reserve = 0,
    usesReserve,
  }: Pick<Claim, 'reserve' | 'usesReserve'> & { told: number | undefined },
  network: Network,
  now: number,
): number {
  const { history, confirmed, sharing, limit } = quota;
  const cost = Math.min(costOf(quota, told), limit || Infinity);
  if (cost <= 0) return -Infinity;
  const kept = Math.max(0, Math.min(reserve * limit, limit - cost));
  const total = totalOf(history.sent) + cost + kept + marginOf(quota, told, cost);
  const left = confirmed.base - total;
  if (left >= -TOLERANCE)
    return usesReserve ? -Infinity : confirmedAt(quota, cost, left, network, now);

  const modelAt = expectedAt(quota, total, network);
  const lookAt = lookTime(quota, cost + kept, modelAt, network);
  const at = Math.max(Math.min(modelAt, lookAt), silencedUntil(quota, total, network, now));
  return Math.min(
    Math.max(at, givesWayUntil(quota)),
    sharing ? oneByOneAt(quota, cost, kept, network) : Infinity,
  );
}
