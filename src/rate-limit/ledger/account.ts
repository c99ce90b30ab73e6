import { MAX_TRANSIT_MS } from '../limiters/meter';
import { applyReading, doubtReset, type Budget, type Flight } from './budget';
import { createPace, paceAcceptance, paceRefusal, paceSend, type Pace } from './pace';
import type { Answer, Claim, Hold, Mark, Reading, Refusal } from './protocol';

/** The longest that a probe holds the others back. */
export const PROBE_HOLD_MS = MAX_TRANSIT_MS;
/** How many may be out at first when the probe brought no figures. */
export const BLIND_BURST = 32;
/** An account with nothing to wait for is forgotten after this long. */
export const IDLE_MS = 300_000;
/** Stands in for the limit of a server that never named one. */
export const UNKNOWN_LIMIT = 1e9;

/** All that is known of one of the server's buckets. Plain data, so that a store can keep it. */
export interface Account extends Mark {
  inFlight: number;
  /** Requests sent before this are no longer part of `inFlight`. */
  countedFrom: number;
  lastSentAt: number;
  usedAt: number;
  /** The end of the cold start, set by the first send. */
  coldUntil?: number;
  answered: boolean;
  pausedUntil: number;
  /** Whether the server named the pause. */
  pauseOrdered: boolean;
  budget?: Budget;
  pace: Pace;
}

export type Wait = Omit<Hold, 'bucket'>;

export function createAccount(now: number): Account {
  return {
    sent: 0,
    settled: 0,
    inFlight: 0,
    countedFrom: now,
    lastSentAt: now,
    usedAt: now,
    answered: false,
    pausedUntil: 0,
    pauseOrdered: false,
    pace: createPace(),
  };
}

export function accountExpiresAt({ usedAt, pausedUntil, budget, pace }: Account): number {
  return Math.max(usedAt, pausedUntil, budget?.resetAt ?? 0, pace.nextAt) + IDLE_MS;
}

export function pauseWait({ pausedUntil, pauseOrdered }: Account, now: number): Wait | undefined {
  const waitMs = pausedUntil - now;
  if (waitMs <= 0) return undefined;
  return pauseOrdered
    ? { reason: 'pause', waitMs, orderedMs: waitMs }
    : { reason: 'pause', waitMs };
}

function budgetWait(account: Account, cost: number, now: number): Wait | undefined {
  const { budget, inFlight, lastSentAt } = account;
  if (!budget || budget.left - inFlight >= cost) return undefined;
  const waitMs = budget.resetAt - now;
  if (waitMs > 0) {
    // While answers are still to come, they may yet show that there is room.
    const ordered = budget.resetSource !== 'none' && (inFlight === 0 || budget.left < cost);
    return ordered ? { reason: 'budget', waitMs, orderedMs: waitMs } : { reason: 'budget', waitMs };
  }
  const holdMs = lastSentAt + PROBE_HOLD_MS - now;
  return inFlight > 0 && holdMs > 0 ? { reason: 'probe', waitMs: holdMs } : undefined;
}

function coldWait(account: Account, now: number): Wait | undefined {
  const { coldUntil = now, budget, answered, inFlight } = account;
  if (budget || now >= coldUntil) return undefined;
  const full = answered ? inFlight >= BLIND_BURST : inFlight > 0;
  return full ? { reason: 'probe', waitMs: coldUntil - now } : undefined;
}

/** Why the account cannot admit a claim yet, if it cannot. */
export function accountWait(account: Account, claim: Claim, now: number): Wait | undefined {
  const { intervalMs, nextAt } = account.pace;
  return (
    pauseWait(account, now) ??
    budgetWait(account, claim.cost, now) ??
    (claim.probe ? coldWait(account, now) : undefined) ??
    (intervalMs > 0 && nextAt > now ? { reason: 'pace', waitMs: nextAt - now } : undefined)
  );
}

/** A spent budget is past its reset: one request goes ahead to learn what came back. */
function startProbe(account: Account, budget: Budget, now: number): void {
  if (budget.probe === 'sent' && account.inFlight > 0) {
    budget.probe = 'overdue';
    budget.left = budget.limit ?? UNKNOWN_LIMIT;
    budget.resetAt = now + budget.windowMs;
    budget.resetSource = 'none';
    return;
  }
  // What is still out was counted long ago, or its process has died.
  if (account.inFlight > 0) account.countedFrom = now;
  account.inFlight = 0;
  budget.probe = 'sent';
  budget.left = 0;
}

export function admit(account: Account, cost: number, now: number): Mark {
  const { budget } = account;
  if (budget && budget.left - account.inFlight < cost && now >= budget.resetAt) {
    startProbe(account, budget, now);
  }
  paceSend(account.pace, cost, now - account.lastSentAt, now);
  account.coldUntil ??= now + PROBE_HOLD_MS;
  account.sent += cost;
  account.inFlight += cost;
  account.lastSentAt = account.usedAt = now;
  return { sent: account.sent, settled: account.settled };
}

/** Takes an admitted request out of flight. */
export function land(account: Account, cost: number, sentAt: number, mark: Mark): Flight {
  if (sentAt >= account.countedFrom) {
    // Rounding keeps fractional costs from leaving a crumb in flight for ever.
    account.inFlight = Math.max(0, Math.round((account.inFlight - cost) * 1e6) / 1e6);
  }
  const overlapped = Math.max(0, account.settled - mark.settled);
  account.settled += cost;
  const { inFlight } = account;
  return { cost, sentAt, mark: Math.min(mark.sent, account.sent), overlapped, inFlight };
}

/** Stands in for the flight of a request that this account never admitted. */
export function strayFlight(account: Account, cost: number, sentAt: number): Flight {
  const alone = !account.budget || account.budget.lastReadAt <= sentAt;
  const overlapped = alone || sentAt >= account.budget!.resetAt ? 0 : UNKNOWN_LIMIT;
  account.sent += cost;
  account.settled += cost;
  return { cost, sentAt, mark: account.sent, overlapped, inFlight: account.inFlight };
}

/** With no figures to say otherwise, the server is taken to have counted the request. */
export function charge({ budget }: Account, cost: number): void {
  if (!budget) return;
  budget.left -= cost;
  budget.leftWithoutRefill -= cost;
}

/** The server charged another bucket, so the next route that lands here is unknown too. */
export function markCold(account: Account): void {
  account.coldUntil = undefined;
  account.answered = false;
}

function learnRefusal(
  account: Account,
  reading: Reading | undefined,
  refusal: Refusal,
  flight: Flight,
  now: number,
): void {
  const ordered = refusal.backoffMs === undefined;
  if (now + refusal.pauseMs > account.pausedUntil) {
    account.pausedUntil = now + refusal.pauseMs;
    account.pauseOrdered = ordered;
  }
  const resumeAt = account.pausedUntil;
  const { budget } = account;
  const spent = budget && reading && reading.remaining < flight.cost;
  // The refusal's own wait is the better word on when to come back, unless it was rounded to 0.
  if (spent && (refusal.pauseMs > 0 || !budget.padReset)) {
    budget.resetAt = resumeAt;
    budget.resetSource = ordered ? 'header' : 'none';
    budget.openedBy = account.sent;
  }
  if (!spent || !ordered) {
    paceRefusal(account.pace, refusal, flight, { sent: account.sent, resumeAt, now });
  }
}

export function learn(
  account: Account,
  answer: Pick<Answer, 'reading' | 'refusal'>,
  flight: Flight,
  now: number,
): void {
  const { reading, refusal } = answer;
  const { budget } = account;
  const wasProbe = budget?.probe === 'sent' && flight.sentAt >= budget.resetAt;
  account.answered = true;
  account.usedAt = now;
  if (wasProbe && refusal) doubtReset(budget, refusal);

  if (reading) account.budget = applyReading(budget, reading, flight, now);
  else if (wasProbe && !refusal) dropBudget(account, now);
  else charge(account, flight.cost);

  if (refusal) learnRefusal(account, reading, refusal, flight, now);
  else paceAcceptance(account.pace, flight, account.sent - flight.mark + flight.cost);
}

/** The figures have stopped coming: go on as with a server that never sent any. */
function dropBudget(account: Account, now: number): void {
  account.budget = undefined;
  account.coldUntil = now + PROBE_HOLD_MS;
}
