import { now, wallNow } from '../../support/clock';
import { withOverrides } from '../../support/values';
import { isTokenMeter } from '../gate/buckets';
import type { Gate } from '../gate/gate';
import { isUntried } from '../gate/route-map';
import type { Routes } from '../gate/routes';
import type { Budget } from '../ledger/budget';
import { UNNAMED } from '../ledger/settle';
import { intervalAt } from '../silent/pace';
import type { Meter } from '../limiters/meter';
import type { WindowMeter } from '../limiters/window-meter';
import { meanCost } from '../quota/cost-estimate';
import { namesOf } from '../quota/models';
import { nextLookAt } from '../quota/no-reset';
import { confirmedLeft, resetOf, type Quota } from '../quota/quota';
import { REQUESTS } from '../units';
import {
  STATE_VERSION,
  type RateLimitState,
  type SavedBudget,
  type SavedLimit,
  type SavedQuota,
} from './format';
import { writeLearned } from './learned';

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

/** JSON would turn a missing value into nothing, and a round trip must change nothing. */
function defined<T extends object>(fields: T): T {
  return withOverrides({} as T, fields);
}

function leftOf(quota: Quota): number {
  return Math.max(0, confirmedLeft(quota));
}

function saveQuota(quota: Quota, { toWall }: Instant): SavedQuota {
  const { name, unit, limit, hasLimit, hasReset, candidates, length, estimate } = quota;
  const isKnown = hasReset || nextLookAt(length, quota.window) === undefined;
  return defined({
    name,
    unit,
    remaining: leftOf(quota),
    limit: hasLimit ? limit : undefined,
    resetAt: isKnown || quota.retryAt ? toWall(resetOf(quota)) : undefined,
    namesNoReset: !hasReset || undefined,
    models: namesOf(candidates),
    windowMs: length.namedMs ?? (isKnown ? length.learnedMs : undefined),
    refillPerSecond: (candidates.tokenBucket?.perMs ?? 0) * 1000 || undefined,
    meanCost: estimate && meanCost(estimate),
  });
}

export function saveBudget(bucket: string, budget: Budget, instant: Instant): SavedBudget {
  const { time, toWall } = instant;
  const { quotas, pausedUntil, checkAt, pace, cap, window, policies } = budget;
  const [tightest] = quotas
    .filter((quota) => quota.unit === REQUESTS && resetOf(quota) > time)
    .sort((a, b) => leftOf(a) - leftOf(b));
  const named = quotas.filter(({ name }) => name !== UNNAMED);
  return defined({
    bucket,
    remaining: tightest && leftOf(tightest),
    resetAt: tightest && toWall(resetOf(tightest)),
    limit: tightest?.hasLimit ? tightest.limit : undefined,
    pausedUntil: pausedUntil > time ? toWall(pausedUntil) : undefined,
    checkAt: Math.max(pausedUntil, ...quotas.map(resetOf)) > checkAt ? toWall(checkAt) : undefined,
    paceMs: intervalAt(pace, time) || undefined,
    maxConcurrent: cap ? cap.proven : undefined,
    window: !window
      ? undefined
      : {
          requests: (window.endsAt === undefined ? 0 : window.passed) || window.size,
          windowMs:
            window.endsAt === undefined ? window.lengthMs : window.endsAt - window.startedAt,
          startedAt: toWall(window.startedAt),
          used: Math.max(0, window.passed),
        },
    quotas: named.length > 0 ? named.map((quota) => saveQuota(quota, instant)) : undefined,
    policies: policies.length > 0 ? [...policies] : undefined,
  });
}

function saveRoutes(routes: Routes, budgets: SavedBudget[]): Pick<RateLimitState, 'routes'> {
  const { buckets, policies, isSplit } = routes;
  // The routes that this process has met may all differ from those of the process before.
  const isApart = isSplit || budgets.some(({ bucket }) => bucket.includes('~'));
  if (!isApart && buckets.routes.size === 0) return {};
  const reported = [...policies.routes].filter(([, policy]) => !isUntried(policy));
  return { routes: { buckets: [...buckets.routes], policies: reported } };
}

/** The parts of the gate that saved state comes from, and goes back into. */
export type SavedParts = Pick<Gate, 'buckets' | 'ledger' | 'figures' | 'routes' | 'outage'>;

export function saveState({ buckets, ledger, figures, routes }: SavedParts): RateLimitState {
  const time = now();
  const savedAt = wallNow();
  const instant = { time, toWall: (at: number): number => Math.ceil(savedAt + at - time) };
  const { limit, expiresAt } = figures;
  const remaining = figures.remainingAt(time);
  ledger.sweep(time);
  const budgets = Array.from(ledger.budgets, ([name, budget]) => saveBudget(name, budget, instant))
    // A name alone says nothing.
    .filter((saved) => Object.keys(saved).length > 1);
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
    budgets,
    ...saveRoutes(routes, budgets),
    ...writeLearned(ledger.budgets, { savedAt, budgets }, time),
  };
}
