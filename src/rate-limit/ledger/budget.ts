import { MAX_TRANSIT_MS } from '../limiters/meter';
import { createNetwork, type Network } from '../quota/network';
import { fitsAt, roomAt } from '../quota/fits-at';
import { costOf, resetOf, spend, type Quota } from '../quota/quota';
import type { Guesses } from '../silent/guesses';
import { windowAllowsAt, windowSend } from '../silent/inferred-window';
import { createPace, paceSend } from '../silent/pace';
import { toldCost, type Claim, type Hold, type Mark } from './protocol';
import { isFullSpeed, slowStartAllowsAt, type SlowStart } from './slow-start';

/** A budget with nothing to wait for is forgotten after this long. */
export const IDLE_MS = 300_000;
/** Requests count as lost once nothing has been sent for this long, or for five round trips. */
const LOST_AFTER_MS = 30_000;
const SLOW_ROUND_TRIPS = 5;

const MAX_FIRST_SENDS = 32;

/** Requests that have been sent and not settled. */
export interface Out {
  calls: number;
  cost: number;
  /** What they told of their cost in other units. */
  units: [unit: string, told: number, calls: number][];
  /** When the first of them was sent. Tickets from before this have been written off. */
  since: number;
}

/** All that is known of one of the server's counters. Plain data, so that a store can keep it. */
export interface Budget extends Guesses {
  sent: number;
  settled: number;
  refused: number;
  out: Out;
  startedAt: number;
  lastSentAt: number;
  usedAt: number;
  pausedUntil: number;
  /** Whether the server named the pause. */
  pauseOrdered: boolean;
  /** Missing before the first send, and `false` once it is over. */
  slowStart?: SlowStart | false;
  network: Network;
  quotas: Quota[];
  /** The limits that its routes have reported. */
  policies: string[];
  /** Requests that went out under another name, and were counted here in case they belong here. */
  adopted?: { calls: number; before: number };
}

export type Wait = Omit<Hold, 'bucket'>;

export function createBudget(now: number): Budget {
  return {
    sent: 0,
    settled: 0,
    refused: 0,
    out: { calls: 0, cost: 0, units: [], since: now },
    startedAt: now,
    lastSentAt: now,
    usedAt: now,
    pausedUntil: 0,
    pauseOrdered: false,
    network: createNetwork(),
    quotas: [],
    policies: [],
    pace: createPace(),
  };
}

export function budgetExpiresAt({ usedAt, pausedUntil, quotas, pace, window }: Budget): number {
  let last = Math.max(usedAt, pausedUntil, pace.nextAt);
  for (const quota of quotas) last = Math.max(last, quota.retryAt ?? quota.window.endsBy ?? 0);
  return Math.max(last, window ? window.startedAt + window.lengthMs : 0) + IDLE_MS;
}

export function pauseWait({ pausedUntil, pauseOrdered }: Budget, now: number): Wait | undefined {
  const waitMs = pausedUntil - now;
  if (waitMs <= 0) return undefined;
  return pauseOrdered
    ? { reason: 'pause', waitMs, orderedMs: waitMs }
    : { reason: 'pause', waitMs };
}

function quotaWait({ quotas, network, out }: Budget, claim: Claim, now: number): Wait | undefined {
  let longest: Wait | undefined;
  for (const quota of quotas) {
    const told = toldCost(claim, quota.unit);
    const waitMs = fitsAt(quota, told, network, now) - now;
    if (waitMs <= (longest?.waitMs ?? 0)) continue;
    const untilResetMs = resetOf(quota) - now;
    longest = { reason: untilResetMs <= 0 && out.calls > 0 ? 'probe' : 'budget', waitMs };
    // While answers are still to come, they may yet show that there is room.
    const isSpent = out.calls === 0 || (quota.remaining < costOf(quota, told) && !mayRefill(quota));
    if (!quota.hasReset || !isSpent || untilResetMs <= 0) continue;
    longest.orderedMs = Math.max(0, Math.min(waitMs, roomAt(quota, told) - now));
  }
  return longest;
}

/** Whether a longer run of readings may still show a refill that ends the wait much sooner. */
function mayRefill({ candidates }: Quota): boolean {
  return candidates.tokenBucket !== undefined && candidates.fixedWindow !== undefined;
}

function lostAt({ lastSentAt, network }: Budget): number {
  return lastSentAt + Math.max(LOST_AFTER_MS, SLOW_ROUND_TRIPS * network.meanMs);
}

/** Requests that take far longer than any so far must not hold the others up on a mere guess. */
function capDoubtedAt({ usedAt, network }: Budget): number {
  const usualMs = network.replies > 0 ? SLOW_ROUND_TRIPS * network.meanMs : LOST_AFTER_MS;
  return usedAt + Math.max(MAX_TRANSIT_MS, usualMs);
}

function slowStartWait({ slowStart, out }: Budget, claim: Claim, now: number): Wait | undefined {
  const firstWave = claim.probe ? 1 : claim.firstWave;
  if (!slowStart || firstWave === undefined || isFullSpeed(slowStart, now)) return undefined;
  const waitMs = slowStartAllowsAt(slowStart, out.calls, firstWave, now) - now;
  return waitMs > 0 ? { reason: 'probe', waitMs } : undefined;
}

function guessWait(budget: Budget, { cost }: Claim, now: number): Wait | undefined {
  const { pace, cap, window, out, lastSentAt, network } = budget;
  let at = pace.intervalMs > 0 ? pace.nextAt : now;
  if (cap && out.calls >= cap.size) at = Math.max(at, capDoubtedAt(budget));
  if (window) {
    const heardAt = lastSentAt + (out.calls > 0 ? Math.min(MAX_TRANSIT_MS, 2 * network.meanMs) : 0);
    at = Math.max(at, windowAllowsAt(window, cost, { lastSentAt, heardAt }));
  }
  return at > now ? { reason: 'pace', waitMs: at - now } : undefined;
}

/** Why the budget cannot admit a claim yet, if it cannot. */
export function budgetWait(budget: Budget, claim: Claim, now: number): Wait | undefined {
  return (
    pauseWait(budget, now) ??
    quotaWait(budget, claim, now) ??
    slowStartWait(budget, claim, now) ??
    guessWait(budget, claim, now)
  );
}

/** Adds a claim to what is out, or with a `sign` of -1 takes it away. */
export function countOut(out: Out, { cost, units }: Claim, sign: 1 | -1): void {
  out.calls = Math.max(0, out.calls + sign);
  out.cost = out.calls > 0 ? out.cost + sign * cost : 0;
  if (out.calls === 0) out.units.length = 0;
  if (!units || out.calls === 0) return;
  for (const [unit, told] of Object.entries(units)) {
    let entry = out.units.find(([name]) => name === unit);
    if (!entry) out.units.push((entry = [unit, 0, 0]));
    entry[1] += sign * told;
    entry[2] += sign;
  }
}

/** The key of a quota in a {@link Mark}. */
export function markKey({ unit, name }: Quota): string {
  return `${unit}:${name}`;
}

export function admit(budget: Budget, claim: Claim, now: number): Mark {
  const { cost } = claim;
  const { out, network, window } = budget;
  // Their process has died, and they would hold their places for ever.
  if (now >= lostAt(budget) && out.calls > 0) {
    Object.assign(out, { calls: 0, cost: 0, units: [] });
    budget.settled = budget.sent;
  }
  if (budget.cap && out.calls >= budget.cap.size && now >= capDoubtedAt(budget)) {
    budget.cap = undefined;
    budget.slowStart = { since: now, wave: out.calls + 1, accepted: 0, perMs: 0 };
  }
  if (out.calls === 0) out.since = now;
  budget.slowStart ??= { since: now, sends: [], accepted: 0, perMs: 0 };
  if (budget.slowStart && isFullSpeed(budget.slowStart, now)) budget.slowStart = false;
  const sends = budget.slowStart ? budget.slowStart.sends : undefined;
  if (sends && sends.length < MAX_FIRST_SENDS) sends.push(now);
  if (window && windowSend(window, cost, now, Math.min(MAX_TRANSIT_MS / 4, network.meanMs))) {
    const perMs = window.agreed > 0 ? window.size / Math.min(3000, window.lengthMs / 4) : 0;
    budget.slowStart = { since: now, wave: 1, accepted: 0, perMs };
  }
  paceSend(budget.pace, cost, now - budget.lastSentAt, now);
  countOut(out, claim, 1);
  budget.sent += cost;
  budget.lastSentAt = budget.usedAt = now;

  const mark: Mark = { sent: budget.sent, settled: budget.settled };
  for (const quota of budget.quotas) {
    const charged = spend(quota, toldCost(claim, quota.unit), network, now);
    if (!quota.estimate) continue;
    const { toldTotal, untoldCalls } = quota.estimate;
    (mark.quotas ??= {})[markKey(quota)] = [charged, toldTotal, untoldCalls];
  }
  return mark;
}
