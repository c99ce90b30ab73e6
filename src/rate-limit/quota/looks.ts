/* A look is one request that goes beyond what is known to fit, to read the figures anew. */
import { MAX_TRANSIT_MS } from '../limiters/meter';
import { inFlight, lastSentAt } from './history';
import { allAllowAt } from './models';
import { MAX_STALL_MS, type Network } from './network';
import { ASSUMED_WINDOW_MS, nextLookAt } from './no-reset';
import { confirmedLeft, isBucket, resetOf, seenRate, type Quota } from './quota';
import { totalOf, TOLERANCE } from './series';
import { clientsOf } from './sharing';
import { roughLengthOf } from './window-length';

/** A shared sliding window is looked at after this part of a window. */
const FADING_LOOK = 1 / 6;
/** A client that is refused more often than this in a row is always too late, and waits longer. */
const STARVED = 3;
/** A refusal names only the rest of the time for one request, which is seldom this many times as long. */
const WAITS_FOR_ONE = 4;
/** A look that a wrong model would get refused waits until this part of the quota should be spare. */
const SPARE_TO_LOOK = 0.125;
/** By the windows for which models are silenced: the part of the quota that a look must have spare. */
const SPARE_BY_WINDOWS: Readonly<Record<number, number>> = { 1: 0, 2: 1 / 4, 4: 1 / 2 };
/** Without a model, a bucket is looked at when this part of it should be back. */
const SOME_BACK = 0.4;
/** A look that has been out for this many round trips is not waited for. */
const OVERDUE_ROUND_TRIPS = 4;

/** Whether a request that was sent at or after `time` may still be unanswered. */
export function isAskingSince({ history }: Quota, time: number): boolean {
  return inFlight(history) > TOLERANCE && lastSentAt(history) >= time;
}

/** When the last request counts as overdue, which is no sooner than `leastMs` after it was sent. */
function overdueAt({ history }: Quota, { meanMs }: Network, leastMs: number): number {
  return lastSentAt(history) + Math.max(leastMs, OVERDUE_ROUND_TRIPS * meanMs);
}

/** When to look without a model. A bucket would be full by its reset, and then spill its refill. */
function someBackAt(quota: Quota): number {
  const { retryAt = 0, readBy, limit } = quota;
  const perMs = isBucket(quota) ? seenRate(quota) : 0;
  const at = perMs > 0 ? Math.max(retryAt, readBy + (limit * SOME_BACK) / perMs) : Infinity;
  return Math.min(resetOf(quota), at);
}

/** After the reset one request goes ahead to look, and another if the first is overdue. */
function probeAt(quota: Quota, resetAt: number, network: Network): number {
  // Requests that a model let through may have taken what comes back.
  const isUnclaimed = !isAskingSince(quota, resetAt) && confirmedLeft(quota) >= -TOLERANCE;
  if (isUnclaimed || inFlight(quota.history) <= TOLERANCE) return resetAt;
  return Math.max(resetAt, overdueAt(quota, network, MAX_TRANSIT_MS));
}

/**
 * Where requests come back one at a time, all who share a quota would ask for the same one. So each
 * refusal doubles how many a client lets pass, up to half of the quota. None is lost meanwhile.
 */
export function givesWayUntil(quota: Quota): number {
  const { sharing, retryAt, limit, length, hasReset, candidates } = quota;
  const isAllAtOnce =
    candidates.fixedWindow && !candidates.slidingWindow && !candidates.tokenBucket;
  if (!sharing || retryAt === undefined || isAllAtOnce) return -Infinity;
  const { refusals, inRow, leastWaitMs = 0, longestWaitMs = Infinity } = sharing;
  // Where the reset is the next request's, what looks like the window is the time for one.
  // It may be a real window after all, or grow with our own waiting, so the refusals' waits bound it.
  const oneMs = Math.min(roughLengthOf(length), longestWaitMs * (hasReset ? WAITS_FOR_ONE : 1));
  const unnamedMs = refusals > 0 || inRow > STARVED ? oneMs : leastWaitMs;
  const eachMs = length.namedMs ? length.namedMs / limit : unnamedMs;
  const passed = Math.max(0, Math.min(limit / 2, 2 ** Math.max(refusals, inRow - 1) - 2));
  // That time is a guess, and the others may finish meanwhile and leave the quota idle.
  const mostMs = length.namedMs ?? Math.max(ASSUMED_WINDOW_MS, 2 * eachMs);
  return retryAt + Math.min(eachMs * passed, mostMs);
}

/**
 * What others have used comes back too, and only a reading shows that. So beside them no model is
 * waited for longer than a window, and a quota that comes back bit by bit is read several times in one.
 */
export function sharedLookTime(quota: Quota): number {
  const { sharing, history, readBy, length, retryAt, candidates, hasReset, remaining } = quota;
  const { fixedWindow, slidingWindow, slidingCounter, tokenBucket } = candidates;
  const isReadAtReset = fixedWindow !== undefined || tokenBucket?.ignoresReset;
  if (!sharing?.isSure || isReadAtReset || inFlight(history) > TOLERANCE) return Infinity;
  const knowsLength = hasReset || length.learnedMs !== undefined;
  // A spent sliding window's reset says when the next request is back, unless that has proved untrue.
  const mayFade = hasReset ? !tokenBucket && remaining > 0 : !tokenBucket || knowsLength;
  const isFading = (slidingWindow ?? slidingCounter) && (mayFade || quota.trickledAt !== undefined);
  // The others look too, and the looks of all must leave room for the calls that they let through.
  const part = Math.min(1, Math.max(FADING_LOOK, (2 * clientsOf(sharing)) / quota.limit));
  if (isFading && retryAt === undefined) {
    // After a burst nothing comes back for as long as its refusals have said.
    const spentMs = remaining > 0 ? 0 : Math.min(sharing.longestWaitMs ?? 0, roughLengthOf(length));
    return readBy + Math.max(spentMs, roughLengthOf(length) * part);
  }
  return knowsLength ? Math.max(retryAt ?? 0, readBy + roughLengthOf(length)) : Infinity;
}

/** When one request may go to look, where the models allow none before `modelAt`. */
export function lookTime(quota: Quota, needed: number, modelAt: number, network: Network): number {
  const { candidates, sharing, retryAt, remaining, hasReset, length, history, limit } = quota;
  const { fixedWindow, slidingWindow, slidingCounter, tokenBucket } = candidates;
  const atReset = probeAt(quota, resetOf(quota), network);
  if (sharing && tokenBucket?.ignoresReset) return atReset;
  if (tokenBucket?.isStepped && !fixedWindow) return probeAt(quota, someBackAt(quota), network);
  // What is back at the reset may be too little, or be taken by others. The models know better then.
  const isLarge = needed > remaining + 1 && retryAt === undefined;
  const isContested = sharing && hasReset && isBucket(quota);
  // A sliding window may name the reset of a fixed one, at which nothing need be back.
  const isSliding = slidingWindow && !fixedWindow;
  const total = totalOf(history.sent) + needed;
  // A bucket's reset brings back only what the reading had missing, so replies must tell the rest.
  const isBeyondReset = total > quota.confirmed.base + limit - remaining + TOLERANCE;
  if (tokenBucket && isBeyondReset && inFlight(history) > TOLERANCE)
    return Math.min(modelAt, Math.max(atReset, overdueAt(quota, network, MAX_STALL_MS)));
  // Only a look tells a sliding counter from a sliding window. It goes when the counter has room to spare.
  const fadedAt =
    isSliding && slidingCounter && length.configuredMs === undefined
      ? allAllowAt({ slidingCounter }, total + limit * SPARE_TO_LOOK, quota)
      : Infinity;
  if (fadedAt < modelAt && retryAt === undefined)
    return Math.min(modelAt, probeAt(quota, fadedAt, network));
  // With no reset, a length that is only an upper bound would never be corrected by keeping to it.
  const isRough = !hasReset && length.learnedMs && nextLookAt(length, quota.window) !== undefined;
  if (isSliding && isRough && retryAt === undefined) return atReset;
  if (modelAt < Infinity && (isLarge || isContested || isSliding)) return modelAt;
  // Beside others, our own sends say less of when a place is back than a refusal's wait does.
  const isTold = sharing?.isSure && retryAt !== undefined;
  const slidAt = isSliding && !isTold ? allAllowAt({ slidingWindow }, total, quota) : Infinity;
  return slidAt < Infinity ? probeAt(quota, slidAt, network) : atReset;
}

/**
 * While the models have no say, only one request may go beyond what is confirmed, to look. They may
 * still time it, with more room to spare after each mistake, and after the fourth not at all.
 */
export function silencedUntil(quota: Quota, total: number, network: Network, now: number): number {
  const { silenced, candidates, limit } = quota;
  if (!silenced || now >= silenced.until) return -Infinity;
  const spare = SPARE_BY_WINDOWS[silenced.windows];
  const mayLook = spare !== undefined && confirmedLeft(quota) >= -TOLERANCE;
  const modelAt = mayLook ? allAllowAt(candidates, total + spare * limit, quota) : Infinity;
  return Math.min(modelAt, silenced.until, probeAt(quota, someBackAt(quota), network));
}
