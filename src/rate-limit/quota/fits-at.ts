import type { Claim } from '../ledger/protocol';
import { MAX_TRANSIT_MS } from '../limiters/meter';
import { burstAllowsAt } from './bursts';
import { spareForError } from './cost-estimate';
import { arrivedBy, inFlight, lastSentAt } from './history';
import { allAllowAt } from './models';
import type { Network } from './network';
import { ASSUMED_WINDOW_MS, callsToKeep } from './no-reset';
import { confirmedLeft, costOf, isBucket, resetOf, type Quota } from './quota';
import { totalOf, TOLERANCE } from './series';
import { leftForOthers, sharedReserve } from './sharing';
import { lengthOf } from './window-length';
import { givesWayUntil, isAskingSince, lookTime, sharedLookTime, silencedUntil } from './looks';

/** Beside others, requests that go one by one are at least a round trip or this far apart. */
const SHARED_GAP_MS = 250;
const SHARED_LOOK_MS = 2000;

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

/** When every model expects our own total to be allowed to reach `total`. */
function expectedAt(quota: Quota, total: number, network: Network, now: number): number {
  const { limit, history } = quota;
  if (limit === 0 || total - totalOf(history.sent) > limit + TOLERANCE) return Infinity;
  return burstAllowsAt(quota, total, allAllowAt(quota.candidates, total, quota), network, now);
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
  const { candidates, history, confirmed, readBy } = quota;
  const total = totalOf(history.sent) + costOf(quota, told);
  const { fixedWindow, tokenBucket } = candidates;
  // We count on none of such a bucket's refill, but it has one.
  return tokenBucket?.isStepped && !fixedWindow
    ? readBy + ((total - confirmed.base) / tokenBucket.leastPerMs || 0)
    : allAllowAt(candidates, total, quota);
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

  const modelAt = expectedAt(quota, total, network, now);
  const lookAt = Math.min(lookTime(quota, cost + kept, modelAt, network), sharedLookTime(quota));
  const at = Math.max(Math.min(modelAt, lookAt), silencedUntil(quota, total, network, now));
  return Math.min(
    Math.max(at, givesWayUntil(quota)),
    sharing ? oneByOneAt(quota, cost, kept, network) : Infinity,
  );
}
