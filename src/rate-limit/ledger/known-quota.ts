import { createQuota } from '../quota/first-reading';
import type { ModelName } from '../quota/models';
import type { Quota } from '../quota/quota';
import { REQUESTS } from '../units';
import type { Budget } from './budget';
import { UNNAMED } from './settle';

/** What stored data says of a quota. */
export interface KnownQuota {
  name?: string;
  unit?: string;
  remaining: number;
  limit?: number;
  /** When `remaining` was true. */
  at: number;
  resetAt?: number | undefined;
  /** Whether the server named the reset. */
  hasReset: boolean;
  models?: ModelName[];
}

/** Gives a budget a quota that it has had no reading of, in place of any of the same name. */
export function addKnownQuota(budget: Budget, known: KnownQuota): Quota {
  const { name = UNNAMED, unit = REQUESTS, remaining, limit, at, resetAt } = known;
  const reading = {
    name,
    unit,
    remaining,
    limit,
    resetInMs: known.hasReset ? Math.max(0, resetAt! - at) : undefined,
    resetSlackMs: 0,
  };
  const reply = { sentAt: at, now: at, cost: 0, isEstimate: false, alone: true };
  const early = { from: at, to: at, told: 0, untoldCalls: 0 };
  const quota = createQuota(reading, reply, early, budget.network, known.models ?? ['fixedWindow']);
  // With no reset to go by, the end that was expected is when to ask again.
  if (!known.hasReset) quota.retryAt = quota.window.endsBy = resetAt;
  // The figures are ours and not one response's, so they say nothing of the window or the rate.
  quota.length = { overMs: 0 };
  quota.first = undefined;
  const bucket = quota.candidates.tokenBucket;
  if (bucket) Object.assign(bucket, { perMs: 0, leastPerMs: 0, mostPerMs: undefined });
  budget.quotas = [...budget.quotas.filter((other) => other.name !== name), quota];
  return quota;
}
