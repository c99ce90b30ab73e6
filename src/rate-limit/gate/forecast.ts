import { now } from '../../support/clock';
import type { WaitReason } from '../events';
import type { Ledger } from '../ledger/ledger';
import { costOn, toldCost, type Claim } from '../ledger/protocol';
import { EPSILON } from '../limiters/meter';
import { confirmedLeft, costOf, isBucket, resetOf, sustainedRate } from '../quota/quota';
import { guessedRate, type Guesses } from '../silent/guesses';
import { REQUESTS } from '../units';
import { isTokenMeter, type Buckets } from './buckets';
import type { Slots } from './slots';

/** What keeps an attempt waiting now: a hold, or a lack of slots. */
export interface Cause {
  reason: WaitReason;
  bucket?: string;
  waitMs?: number;
  orderedMs?: number;
}

/** The line that every attempt is in, for `maxConcurrent` and `minTimeMs`. */
export const SLOTS_LINE = '';

/** What must pass in a line, in one unit, before an attempt has gone. Its own cost is included. */
export type CostThrough = (line: string, unit: string) => number;

/** The rate that refusals have taught. A run of 503s slows it without end, until the server is back. */
export function lastingRate(guesses: Guesses, time: number): number {
  const { mayBeOutage, isOver } = guesses.closure ?? {};
  return mayBeOutage && !isOver ? Infinity : guessedRate(guesses, time);
}

/** How long an attempt is expected to wait, if each limit it draws on keeps to what is known of it. */
export function expectedWaitMs(
  { ledger, buckets, slots }: { ledger: Ledger; buckets: Buckets; slots: Slots },
  claim: Claim,
  { reason, bucket, waitMs = 0, orderedMs }: Cause,
  costThrough: CostThrough,
): number {
  const time = now();
  const { cost, limits, budgets, reserve = 0 } = claim;
  const lines = ledger.linesOf(claim, time, 0);
  const { out, network } = ledger.budgetOf(claim, 0, time);
  // Such a hold says only when to ask again if the replies that are due never come.
  const endsOnReply = out.calls > 0 && orderedMs === undefined && /probe|budget|pace/.test(reason);
  const heldMs = endsOnReply ? 0 : waitMs;
  let longestMs = heldMs;
  const note = (firstRoomMs: number, restMs: number): void => {
    longestMs = Math.max(longestMs, Math.max(heldMs, firstRoomMs) + restMs);
  };
  const through = (line: string, unit: string, own: number): number =>
    toldCost(claim, unit) === undefined
      ? (own * costThrough(line, REQUESTS)) / (cost || 1)
      : costThrough(line, unit);
  const windowsAfterFirst = (need: number, size: number): number =>
    Math.max(0, Math.ceil(need / size - EPSILON) - 1);
  // Others in a shared line that is not the cause may be held elsewhere, and so not be ahead.
  const shared = (line: string, isCause: boolean): string => (isCause ? line : lines[0]!);

  const slotsLine = shared(SLOTS_LINE, bucket === undefined);
  note(0, (costThrough(slotsLine, REQUESTS) / (cost || 1) - 1) * slots.msPerCall(network.meanMs));

  limits.forEach((limit, index) => {
    const { meter } = buckets.limiter(limit.bucket);
    const size = ledger.sizeOf(limit, time) * (1 - reserve);
    const isCause = reason === 'limit' && bucket === limit.bucket;
    // The first reply may yet lift the default limit.
    if (size === 0 || (limit.provisional && !isCause && network.replies === 0)) return;
    const line = shared(lines[budgets.length + index]!, isCause);
    const need = through(line, limit.unit ?? REQUESTS, costOn(limit, claim));
    if (isTokenMeter(meter))
      return note(meter.waitMs(need, time, size), Math.max(0, need - size) * meter.msPerToken);
    const windows = windowsAfterFirst(need, size);
    note(meter.waitMs(need - windows * size, time, size), windows * meter.periodMs);
  });

  budgets.forEach((_, index) => {
    const budget = ledger.budgetOf(claim, index, time);
    note(0, (costThrough(lines[index]!, REQUESTS) - cost) / lastingRate(budget, time));
    for (const quota of budget.quotas) {
      const { unit, limit } = quota;
      const need = through(lines[index]!, unit, costOf(quota, toldCost(claim, unit)));
      const lacking = need - Math.max(0, confirmedLeft(quota) - limit * reserve);
      const rate = sustainedRate(quota);
      if (lacking <= 0 || !(rate > 0)) continue;
      const windows = windowsAfterFirst(lacking, limit * (1 - reserve));
      const sinceRefillMs = Math.min(time - quota.readFrom, limit / rate);
      if (!isBucket(quota)) note(resetOf(quota) - time, (windows * limit) / rate);
      else note((need + limit * reserve - confirmedLeft(quota)) / rate - sinceRefillMs, 0);
    }
  });
  return Math.ceil(longestMs);
}
