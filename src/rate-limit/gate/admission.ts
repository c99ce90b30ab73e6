import type { RateLimitError } from '../../errors';
import { foreseenRateLimit } from '../../errors/from-response';
import type { Scope } from '../../support/scope';
import type { Claim, Hold } from '../ledger/protocol';
import type { Demand } from './demand';
import type { Names } from './names';
import type { Routes } from './routes';
import type { Rank } from './wait-queue';

/** A wait that is worth one request to find out whether it is needed. */
const LONG_WAIT_MS = 120_000;

/** One call, over all its attempts. */
export interface OpenCall {
  readonly startedAt: number;
  /** How long it is held if it begins during an outage. */
  readonly timeoutMs: number;
  /** The run of failures in which it first failed. */
  failedIn?: object;
}

/** One attempt that wants to go. */
export interface Admission extends Omit<Rank, 'priority'> {
  isPoll: boolean;
  /** Set for a retry after a refusal: how often its call has been refused. */
  refusals?: number | undefined;
  demand: Demand;
  /** A longer wait that the server has ordered fails at once. */
  maxOrderedWaitMs: number;
  scope: Scope;
  call: OpenCall;
}

/** Attempts queue behind those with the same key. A route that may count apart has its own. */
export function laneKey({ demand, isPoll }: Admission, claim: Claim, routes: Routes): string {
  const { limits, budgets, policy = '', reserve = '' } = claim;
  const doubt = !isPoll && routes.mayBeApart(demand.route) ? '?' : '';
  return `${limits.map(({ bucket }) => bucket).join('\n')}\r${budgets.join('\n')}\r${reserve}\r${policy}${doubt}`;
}

/** Whether a held attempt's route has just been given a budget apart, and so should ask again. */
export function goesApart(admission: Admission, hold: Hold, routes: Routes): boolean {
  const { isPoll, demand, maxOrderedWaitMs } = admission;
  const isLongWait = (hold.orderedMs ?? 0) > Math.min(LONG_WAIT_MS, maxOrderedWaitMs);
  return !isPoll && hold.reason === 'budget' && routes.tryApart(demand.route, isLongWait);
}

/** The error for a hold that the server has ordered, if it is longer than the attempt may wait. */
export function tooLong(
  { maxOrderedWaitMs }: Admission,
  { bucket, orderedMs = 0 }: Hold,
  names: Names,
): RateLimitError | undefined {
  if (orderedMs <= maxOrderedWaitMs) return undefined;
  const { bucket: name, partition } = names.ofBudget(bucket);
  const place = `bucket "${name}"${partition ? ` of partition "${partition}"` : ''}`;
  return foreseenRateLimit(
    `Not sent: the server allows nothing in ${place} for another ` +
      `${Math.ceil(orderedMs / 1000)} s, which is more than retry.maxRetryAfterMs`,
    { retryAfterMs: Math.ceil(orderedMs) },
  );
}
