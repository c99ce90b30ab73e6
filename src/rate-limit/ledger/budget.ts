import { TOLERANCE } from '../quota/series';
import { inFlight } from '../quota/history';
import { createNetwork, type Network } from '../quota/network';
import { noteUnreported, spend, type Quota } from '../quota/quota';
import type { Guesses } from '../silent/guesses';
import { noteSend } from '../silent/learn';
import { createPace, holdPace } from '../silent/pace';
import { countOut, writeOff, type Out } from './out';
import { toldCost, type Claim, type Mark } from './protocol';
import { noteStartingSend, startSlowly, type SlowStart } from './slow-start';

/** A budget with nothing to wait for is forgotten after this long. */
export const IDLE_MS = 300_000;
/** No wait is believed for longer without one request to check it. */
export const BELIEF_MS = 3_600_000;
/** Knowing a quota of this size lets many calls go at once after a lull, and so it is kept that long. */
const ROOMY_LIMIT = 20;
/** A request counts as lost after this many usual round trips, and no sooner than this. */
const LOST_ROUND_TRIPS = 5;
const LEAST_PATIENCE_MS = 1000;
/** The same while no reply has shown how long the server takes. */
const FIRST_PATIENCE_MS = 30_000;

/** All that is known of one of the server's counters. Plain data, so that a store can keep it. */
export interface Budget extends Guesses {
  sent: number;
  settled: number;
  out: Out;
  lastSentAt: number;
  usedAt: number;
  pausedUntil: number;
  /** Whether the server named the pause. */
  pauseOrdered: boolean;
  /** From this time one request goes, whatever is believed. If it is accepted, we learn anew. */
  checkAt: number;
  /** When the last such request was sent. */
  checkedAt?: number;
  /** Missing before the first send, and `false` once it is over. */
  slowStart?: SlowStart | false;
  network: Network;
  quotas: Quota[];
  /** The limits that its routes have reported. */
  policies: string[];
  /** Requests that went out under another name, and were counted here in case they belong here. */
  adopted?: { calls: number; before: number };
}

export function createBudget(now: number): Budget {
  return {
    sent: 0,
    settled: 0,
    out: { calls: 0, cost: 0, units: [], since: now },
    lastSentAt: now,
    usedAt: now,
    pausedUntil: 0,
    pauseOrdered: false,
    checkAt: now + BELIEF_MS,
    network: createNetwork(),
    quotas: [],
    policies: [],
    pace: createPace(),
  };
}

export function budgetExpiresAt({ usedAt, pausedUntil, quotas, pace, window }: Budget): number {
  let last = Math.max(usedAt, pausedUntil, pace.nextAt);
  for (const { limit, retryAt, window, length } of quotas) {
    const keptMs = limit >= ROOMY_LIMIT ? BELIEF_MS - IDLE_MS : 0;
    // In a sliding window our last request counts for a whole length, whatever the reset says.
    last = Math.max(last, usedAt + Math.max(keptMs, length.overMs), retryAt ?? window.endsBy ?? 0);
  }
  return Math.max(last, window ? window.startedAt + window.lengthMs : 0) + IDLE_MS;
}

/** How long a request may be out before it counts as lost. */
export function patienceMs({ network: { replies, meanMs, longestMs } }: Budget): number {
  if (replies === 0) return FIRST_PATIENCE_MS;
  return Math.max(LEAST_PATIENCE_MS, LOST_ROUND_TRIPS * meanMs, longestMs);
}

/** Lost requests would hold their places for ever. They stay spent, as the server may have counted them. */
export function writeOffLost(budget: Budget, leastMs: number, now: number): void {
  const { out, quotas, network } = budget;
  const { cost } = out;
  const share = writeOff(out, budget.lastSentAt, Math.max(leastMs, patienceMs(budget)), now);
  budget.settled += share * cost;
  const isNoneOut = out.calls === 0 && !budget.adopted?.calls;
  for (const quota of quotas) {
    // Where calls differ in cost, that of the lost ones is known only once no other is out.
    const lost = inFlight(quota.history) * (quota.estimate ? Number(isNoneOut) : share);
    if (lost > TOLERANCE) noteUnreported(quota, lost, network, now);
  }
}

/** The key of a quota in a {@link Mark}. */
export function markKey({ unit, name }: Quota): string {
  return `${unit}:${name}`;
}

export function admit(budget: Budget, claim: Claim, now: number): Mark {
  const { cost } = claim;
  const { out, network, quotas } = budget;
  if (now >= budget.checkAt) budget.checkedAt = now;
  budget.checkAt = now + BELIEF_MS;
  if (out.calls === 0) Object.assign(out, { since: now, older: undefined });
  budget.slowStart ??= startSlowly(quotas, network, now);
  budget.slowStart &&= noteStartingSend(budget.slowStart, now);
  if (quotas.length + claim.limits.length > 0) holdPace(budget.pace, now);
  noteSend(budget, { cost, now, stillOut: out.calls, network }, now - budget.lastSentAt);
  countOut(out, claim, 1, now);
  budget.sent += cost;
  budget.lastSentAt = budget.usedAt = now;

  const mark: Mark = { sent: budget.sent, settled: budget.settled };
  for (const quota of quotas) {
    const charged = spend(quota, toldCost(claim, quota.unit), network, now);
    if (!quota.estimate) continue;
    const { toldTotal, untoldCalls } = quota.estimate;
    (mark.quotas ??= {})[markKey(quota)] = [charged, toldTotal, untoldCalls];
  }
  return mark;
}
