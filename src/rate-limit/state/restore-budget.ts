import { BELIEF_MS, IDLE_MS, type Budget } from '../ledger/budget';
import { addKnownQuota } from '../ledger/known-quota';
import { MAX_QUOTAS } from '../ledger/settle';
import { ROUNDING_MS } from '../limiters/meter';
import { MODEL_NAMES } from '../quota/models';
import { createCap } from '../silent/concurrency-cap';
import { inferWindow } from '../silent/inferred-window';
import { createPace } from '../silent/pace';
import type { SavedBudget, SavedQuota } from './format';

/** What was learned longer ago than this may be of another plan. */
const LEARNED_FOR_MS = 86_400_000;
/** A saved mean cost weighs as much as this many calls. */
const SAVED_COST_CALLS = 20;
const SAVED_CAP_PATIENCE = 8;

/** The saver's times, brought onto this process's clock. */
export interface Timeline {
  time: number;
  ageMs: number;
  toLocal: (at: number) => number;
}

function restoreQuota(budget: Budget, saved: SavedQuota, { time, ageMs, toLocal }: Timeline): void {
  const { name, unit, limit, windowMs, refillPerSecond = 0, meanCost } = saved;
  const at = time - ageMs;
  const resetAt = saved.resetAt === undefined ? undefined : toLocal(saved.resetAt);
  const models = MODEL_NAMES.filter((model) => saved.models.includes(model));
  const quota = addKnownQuota(budget, {
    ...{ name, unit, limit, at, resetAt },
    remaining: Math.min(saved.remaining, limit ?? Infinity),
    hasReset: resetAt !== undefined && !saved.namesNoReset,
    models: models.length > 0 ? models : MODEL_NAMES,
  });
  quota.length.learnedMs = windowMs || undefined;
  if (windowMs && !quota.hasReset) quota.length.overMs = Math.max(0, windowMs - ROUNDING_MS);
  const { candidates, estimate } = quota;
  const perMs = refillPerSecond / 1000;
  if (candidates.tokenBucket) Object.assign(candidates.tokenBucket, { perMs, leastPerMs: perMs });
  if (estimate && meanCost) {
    Object.assign(estimate, { used: meanCost * SAVED_COST_CALLS, calls: SAVED_COST_CALLS });
  }
}

function restoreGuesses(budget: Budget, saved: SavedBudget, timeline: Timeline): void {
  const { time, ageMs, toLocal } = timeline;
  const { paceMs, maxConcurrent = 0, window } = saved;
  if (paceMs && ageMs < IDLE_MS && budget.pace.intervalMs === 0) {
    budget.pace = createPace(paceMs, time);
  }
  if (ageMs > LEARNED_FOR_MS) return;
  if (maxConcurrent >= 1)
    budget.cap ??= {
      ...createCap(Math.floor(maxConcurrent), budget.sent),
      patience: SAVED_CAP_PATIENCE,
    };
  if (window?.requests) {
    const { requests: size, windowMs: lengthMs, used, startedAt } = window;
    const known = { size, lengthMs, agreed: 1, untested: 2 };
    budget.window ??= { ...inferWindow(used, Math.min(time, toLocal(startedAt))), ...known };
  }
}

/** @param windowMs - How long figures that name no reset are taken to hold. */
export function restoreBudget(
  budget: Budget,
  saved: SavedBudget,
  windowMs: number,
  timeline: Timeline,
): void {
  const { time, ageMs, toLocal } = timeline;
  const { remaining, limit, pausedUntil, quotas, policies = [] } = saved;
  if (pausedUntil !== undefined && toLocal(pausedUntil) > Math.max(time, budget.pausedUntil)) {
    budget.pausedUntil = toLocal(pausedUntil);
    budget.pauseOrdered = true;
  }
  restoreGuesses(budget, saved, timeline);
  const at = time - ageMs;
  // What this process has heard since the save is newer.
  if (budget.quotas.some(({ readBy }) => readBy > at)) return;
  // A wait must not be believed afresh by each process that inherits it.
  budget.checkAt = Math.min(
    budget.checkAt,
    saved.checkAt ? toLocal(saved.checkAt) : at + BELIEF_MS,
  );
  if (budget.policies.length === 0) budget.policies = policies;
  if (quotas) {
    const isFresh = ({ resetAt = 0 }: SavedQuota): boolean =>
      ageMs < LEARNED_FOR_MS || toLocal(resetAt) > time;
    for (const quota of quotas.filter(isFresh).slice(0, MAX_QUOTAS))
      restoreQuota(budget, quota, timeline);
    return;
  }
  const resetAt = saved.resetAt === undefined ? time + windowMs : toLocal(saved.resetAt);
  if (remaining === undefined || resetAt <= time) return;
  budget.quotas = [];
  addKnownQuota(budget, { remaining, limit, at, resetAt, hasReset: saved.resetAt !== undefined });
}
