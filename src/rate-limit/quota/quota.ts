import type { Balance } from './balance';
import { meanCost, noteCost, type CostEstimate } from './cost-estimate';
import { inFlight } from './history';
import { namesOf, type Candidates } from './models';
import type { Facts } from './models/model';
import { longestMs } from './models/sliding-window';
import { fixedDelayMs, longestTripMs, type Network } from './network';
import { nextLookAt } from './no-reset';
import type { Habits, Reply } from './sample';
import { add, totalOf } from './series';
import { roughLengthOf, testDelayMs } from './window-length';

/** The history covers this many windows or round trips, and at least this long. */
const REMEMBERED_WINDOWS = 3;
const MIN_MEMORY_MS = 30_000;

/** One allowance that the server reports, and all that is known of how it comes back. */
export interface Quota extends Facts, Habits {
  name: string;
  unit: string;
  /** If not, `limit` is the most that has been seen to be left. */
  hasLimit: boolean;
  hasReset: boolean;
  /** What the readings show to be left if nothing has come back since, which holds for any model. */
  confirmed: Balance;
  candidates: Candidates;
  readResetBy?: number;
  /** The end of the wait that the last refusal named. */
  retryAt?: number;
  /** When its first reading came, and what that confirmed. */
  first?: { at: number; base: number };
  /** While the models have no say, since they caused a refusal. */
  silenced?: { since: number; until: number; windows: number };
  /** Whether the last reading was left out for a reset that was too far off. */
  sawOutlier?: boolean;
  /** When, beside others, some of it last came back before its reset. */
  trickledAt?: number;
  /** Set if it counts another unit than requests. */
  estimate?: CostEstimate;
}

function memoryMs({ length }: Quota, { meanMs }: Network): number {
  return Math.max(MIN_MEMORY_MS, REMEMBERED_WINDOWS * Math.max(roughLengthOf(length), meanMs));
}

/** What a call takes from the quota: what it told, or else the estimate. */
export function costOf({ estimate }: Quota, told: number | undefined): number {
  return told ?? meanCost(estimate!);
}

/** Counts a request that is being sent. Gives what it was charged. */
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

/** Notes that requests worth `cost` have ended. A reading that one brought is to be learned next. */
export function noteReply(quota: Quota, cost: number, network: Network, now: number): void {
  const { history, length } = quota;
  const isCautious = length.configuredMs !== undefined || quota.silenced !== undefined;
  const lengthMs = Math.min(roughLengthOf(length), length.openerMs ?? Infinity);
  history.tripMs = longestTripMs(network, lengthMs, isCautious);
  const arrivedAt = now - fixedDelayMs(network);
  add(history.answered, Math.min(cost, inFlight(history)), arrivedAt, memoryMs(quota, network));
}

/** Notes requests that have ended with no reading, which the server may or may not have counted. */
export function noteUnreported(quota: Quota, cost: number, network: Network, now: number): void {
  noteReply(quota, cost, network, now);
  quota.unreported += cost;
  quota.blurredAt = now;
}

/** Refunds or charges the difference between what a request was charged and what it `used`. */
export function noteTrueCost(
  quota: Quota,
  reply: Pick<Reply, 'cost' | 'isEstimate' | 'now'>,
  used: number,
  wasRead: boolean,
): void {
  if (reply.isEstimate && used > 0) noteCost(quota.estimate!, used, 1);
  const refund = reply.cost - used;
  // A reading has shown any refund already, and only the server knows whether it gives one.
  if (refund === 0 || (refund > 0 && wasRead)) return;
  quota.confirmed.base += refund;
  for (const name of namesOf(quota.candidates)) quota.candidates[name]!.base += refund;
  quota.blurredAt = reply.now;
}

/** What the readings show to be left, less what has been sent since. */
export function confirmedLeft({ confirmed, history }: Quota): number {
  return confirmed.base - totalOf(history.sent);
}

export function isBucket({ candidates }: Quota): boolean {
  return candidates.tokenBucket !== undefined && candidates.fixedWindow === undefined;
}

/** When at least one request's worth is back whatever the model, or with no reset, when to look. */
export function resetOf(quota: Quota): number {
  const { retryAt, window, length, candidates, hasReset, readResetBy = 0 } = quota;
  if (retryAt !== undefined) return retryAt;
  const { endsBy = window.openedBy + roughLengthOf(length) } = window;
  if (!hasReset) return nextLookAt(length, window) ?? endsBy;
  // Only in a fixed window does an earlier reading tell of the same reset as the newest.
  const isFixed = candidates.fixedWindow && !candidates.tokenBucket;
  return Math.max(endsBy, isFixed ? 0 : readResetBy) + testDelayMs(length);
}

/** How much has been seen to come back in a millisecond, since the first reading. */
export function seenRate({ first, confirmed, readBy }: Quota): number {
  return first && readBy > first.at ? (confirmed.base - first.base) / (readBy - first.at) : 0;
}

/** How much comes back in a millisecond, as far as is known. */
export function sustainedRate(quota: Quota): number {
  const { candidates, limit, length } = quota;
  const { fixedWindow, slidingWindow, tokenBucket } = candidates;
  // The refill that we count on errs low for a while after each mistake, and what came back does not.
  const refill =
    isBucket(quota) && tokenBucket!.perMs && Math.max(tokenBucket!.perMs, seenRate(quota));
  const slides = slidingWindow && !fixedWindow && limit / longestMs(slidingWindow, quota);
  // Calls go when all models agree.
  return refill && slides
    ? Math.min(refill, slides)
    : refill || slides || limit / roughLengthOf(length);
}
