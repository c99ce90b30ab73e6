import { TOLERANCE, type Balance } from './balance';
import { meanCost, spareForError, type CostEstimate } from './cost-estimate';
import { arrivedBy, inFlight } from './history';
import { allAllowAt, type Candidates } from './models';
import type { Facts } from './models/model';
import type { Network } from './network';
import { ASSUMED_WINDOW_MS, nextLookAt } from './no-reset';
import { add, totalOf } from './series';
import { leftForOthers, sharedReserve, type Sharing } from './sharing';
import { lengthOf, roughLengthOf, testDelayMs } from './window-length';
import { MAX_TRANSIT_MS } from '../limiters/meter';

/** A window is entered with one request if a round trip takes less than this part of it. */
const CHEAP_ROUND_TRIP = 1 / 8;

/** One allowance that the server reports, and all that is known of how it comes back. */
export interface Quota extends Facts {
  name: string;
  unit: string;
  /** If not, `limit` is the most that has been seen to be left. */
  hasLimit: boolean;
  hasReset: boolean;
  /** What the readings show to be left if nothing has come back since, which holds for any model. */
  confirmed: Balance;
  candidates: Candidates;
  /** When the request that brought the newest reading was sent, and what it was told. */
  readFrom: number;
  remaining: number;
  /** Our own total that was answered without figures, since a reading last accounted for all. */
  unreported: number;
  /** Until then our own total is not exact, as after a refusal, which the server may not count. */
  blurredUntil: number;
  /** The step that `remaining` seems to be rounded to, or 0. */
  grain: number;
  /** A server that rounds its resets down has a second added to them. */
  padMs: number;
  /** Set once a reset proved to count from the reply, and not from the arrival. */
  countsFromReply?: boolean;
  /** The end of the wait that the last refusal named. */
  retryAt?: number;
  /** Whether the last requests are kept back, to find out when the quota returns. */
  keepsBack?: boolean;
  sharing?: Sharing;
  /** Set if it counts another unit than requests. */
  estimate?: CostEstimate;
}

/** How far back the models look. */
export function memoryMs({ length }: Quota, { meanMs }: Network): number {
  return 3 * Math.max(roughLengthOf(length), meanMs, ASSUMED_WINDOW_MS / 6);
}

/** What a call takes from the quota: what it told, or else the estimate. */
export function costOf({ estimate }: Quota, told: number | undefined): number {
  return told ?? meanCost(estimate!);
}

export function spend(
  quota: Quota,
  told: number | undefined,
  network: Network,
  now: number,
): number {
  const cost = costOf(quota, told);
  add(quota.history.sent, cost, now, memoryMs(quota, network));
  if (quota.estimate && told === undefined) quota.estimate.untoldCalls++;
  else if (quota.estimate) quota.estimate.toldTotal += cost;
  return cost;
}

/** What the readings show to be left, less what has been sent since. */
export function confirmedLeft({ confirmed, history }: Quota): number {
  return confirmed.base - totalOf(history.sent);
}

/** When at least one request's worth is back, whatever the model. */
export function resetOf({ retryAt, window, length, candidates, readBy }: Quota): number {
  const assumedAt = window.openedBy + Math.max(ASSUMED_WINDOW_MS, 2 * length.overMs);
  let endsBy = window.endsBy ?? assumedAt;
  if (candidates.tokenBucket && window.endsBy !== undefined) {
    // A bucket has no window that an early request could have opened.
    endsBy = Math.max(endsBy, Math.min(window.namedEndsBy ?? Infinity, readBy + lengthOf(length)));
  }
  return retryAt ?? endsBy + testDelayMs(length);
}

export function isBucket({ candidates }: Quota): boolean {
  return candidates.tokenBucket !== undefined && candidates.fixedWindow === undefined;
}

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
  return inFlight(history) > TOLERANCE && history.sent.steps.at(-1)![1] >= time;
}

/** After the reset one request goes ahead, and another if the first seems lost. */
function probeAt(quota: Quota, network: Network): number {
  const { sent } = quota.history;
  const resetAt = resetOf(quota);
  // Requests that a model let through may have taken what comes back.
  const isUnclaimed = !isAskingSince(quota, resetAt) && confirmedLeft(quota) >= -TOLERANCE;
  if (isUnclaimed || inFlight(quota.history) <= TOLERANCE) return resetAt;
  return Math.max(resetAt, sent.steps.at(-1)![1] + Math.max(MAX_TRANSIT_MS, 2 * network.meanMs));
}

/** Whether to see a new window confirmed before using it, which is the safer way. */
export function confirmsFirst({ candidates, length }: Quota, { meanMs }: Network): boolean {
  return candidates.fixedWindow !== undefined && meanMs < roughLengthOf(length) * CHEAP_ROUND_TRIP;
}

/**
 * Waiting for replies that are slow would leave a shared window unused, so requests also go one by
 * one, spread over what is left of it. A refusal comes back quickly, and stops the rest.
 */
function sharedSendAt(quota: Quota, cost: number, { meanMs }: Network): number {
  const { history, candidates, hasReset, window } = quota;
  const calls = Math.floor(confirmedLeft(quota) / cost);
  const lastSentAt = history.sent.steps.at(-1)![1];
  if (calls < 1) return Infinity;
  if (!hasReset && !candidates.fixedWindow) return lastSentAt + 2 * MAX_TRANSIT_MS;
  if (!candidates.fixedWindow || window.endsFrom <= lastSentAt) return Infinity;
  const gapMs = (window.endsFrom - lastSentAt) / (calls + 1);
  return lastSentAt + Math.max(gapMs, Math.min(meanMs, MAX_TRANSIT_MS / 4));
}

/**
 * A request that is sent just before the end may count in either window, and so blocks a place in
 * both until its reply tells. If that takes as long as the window, it is better sent just after.
 */
function clearOfEndAt(
  { window, history, length, candidates }: Quota,
  { meanMs }: Network,
  now: number,
): number {
  const { endsBy = -Infinity } = window;
  const isNearEnd = candidates.fixedWindow && now >= endsBy - history.tripMs;
  return isNearEnd && meanMs > Math.max(MAX_TRANSIT_MS, lengthOf(length) / 2) ? endsBy : -Infinity;
}

function needsLooks({ keepsBack, length, candidates }: Quota): boolean {
  if (!keepsBack || (length.namedMs ?? length.configuredMs) !== undefined) return false;
  return candidates.fixedWindow !== undefined || !candidates.tokenBucket?.perMs;
}

/** When a call fits. A reply may bring that forward. */
export function fitsAt(
  quota: Quota,
  told: number | undefined,
  network: Network,
  now: number,
): number {
  const cost = Math.min(costOf(quota, told), quota.limit || Infinity);
  if (cost <= 0) return -Infinity;
  const sent = totalOf(quota.history.sent);
  const total = sent + cost + marginOf(quota, told, cost);
  if (total <= quota.confirmed.base + TOLERANCE) {
    if (!needsLooks(quota)) return clearOfEndAt(quota, network, now);
    const at = nextLookAt(quota.length, quota.window, (quota.confirmed.base - total) / cost);
    return isAskingSince(quota, at) && at > -Infinity ? now + ASSUMED_WINDOW_MS : at;
  }
  const lookAt = quota.sharing ? sharedSendAt(quota, cost, network) : Infinity;
  const isOpen = total - sent <= quota.limit + TOLERANCE && quota.limit > 0;
  let at = isOpen ? allAllowAt(quota.candidates, total, quota) : Infinity;
  const { endsBy = Infinity } = quota.window;
  if (at >= endsBy && confirmsFirst(quota, network) && isAskingSince(quota, endsBy)) at = Infinity;
  // One request's worth may be too little, or be taken by others, and then the models know better.
  const isLarge = cost > Math.max(1, quota.remaining + 1) && quota.retryAt === undefined;
  const skipsProbe =
    at < Infinity && (isLarge || (quota.sharing && quota.hasReset && isBucket(quota)));
  return Math.min(at, lookAt, skipsProbe ? Infinity : probeAt(quota, network));
}

/** How much comes back in a millisecond, as far as is known. */
export function sustainedRate({ candidates, limit, length }: Quota): number {
  const { tokenBucket, fixedWindow } = candidates;
  return (!fixedWindow && tokenBucket?.perMs) || limit / roughLengthOf(length);
}
