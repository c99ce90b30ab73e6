import { now, wallNow } from '../../support/clock';
import { isTokenMeter } from '../gate/buckets';
import type { Gate } from '../gate/gate';
import type { Account } from '../ledger/account';
import { currentIntervalMs } from '../ledger/pace';
import type { Meter } from '../limiters/meter';
import type { WindowMeter } from '../limiters/window-meter';
import { STATE_VERSION, type RateLimitState, type SavedBudget, type SavedLimit } from './format';

/** One instant on both clocks. */
interface Instant {
  time: number;
  toWall: (at: number) => number;
}

export function requestsPerMinute({ size, periodMs }: Meter): number {
  return (size * 60_000) / periodMs;
}

function saveLimit(bucket: string, meter: Meter, { time, toWall }: Instant): SavedLimit {
  const { learned } = meter;
  if (isTokenMeter(meter)) return { bucket, learned, spent: meter.used(time) };
  const sends = (meter as WindowMeter).sends(time);
  for (const send of sends) send[0] = toWall(send[0]);
  return { bucket, learned, windowMs: meter.periodMs, sends };
}

function saveBudget(bucket: string, account: Account, { time, toWall }: Instant): SavedBudget {
  const { budget, inFlight, pausedUntil, pace } = account;
  const saved: SavedBudget = { bucket };
  if (budget && budget.resetAt > time) {
    saved.remaining = Math.max(0, budget.left - inFlight);
    saved.resetAt = toWall(budget.resetAt);
    if (budget.limit !== undefined) saved.limit = budget.limit;
  }
  if (pausedUntil > time) saved.pausedUntil = toWall(pausedUntil);
  if (pace.intervalMs > 0) saved.paceMs = currentIntervalMs(pace);
  return saved;
}

export function saveState({ buckets, ledger, figures }: Gate): RateLimitState {
  const time = now();
  const savedAt = wallNow();
  const instant = { time, toWall: (at: number): number => Math.ceil(savedAt + at - time) };
  const { limit, expiresAt } = figures;
  const remaining = figures.remainingAt(time);
  ledger.sweep(time);
  return {
    version: STATE_VERSION,
    savedAt,
    limit,
    remaining,
    resetAt: remaining !== null && expiresAt < Infinity ? instant.toWall(expiresAt) : null,
    rateLimitLimit: limit,
    rateLimitRemaining: remaining,
    requestsPerMinute: requestsPerMinute(buckets.window.meter),
    limits: Array.from(buckets.limiters, ([name, { meter }]) => saveLimit(name, meter, instant)),
    budgets: Array.from(ledger.accounts, ([name, account]) => saveBudget(name, account, instant))
      // A name alone says nothing.
      .filter((saved) => Object.keys(saved).length > 1),
  };
}
