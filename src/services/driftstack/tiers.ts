import type { TokenBucketOptions } from 'paceline';
import type { AccountTier, BucketKey } from './enums/limits';

/** What a tier allows, unless Driftstack has overridden it for the account. */
export interface TierLimits {
  /** The token buckets by name. */
  readonly buckets: Readonly<Record<`${BucketKey}`, Readonly<TokenBucketOptions>>>;
  /** Sessions that may be open at once. Only the server counts them. */
  readonly concurrentSessions: number;
}

type Rate = [capacity: number, refillPerSecond: number];

function tier(global: Rate, sessionsCreate: Rate, concurrentSessions: number): TierLimits {
  const bucket = ([capacity, refillPerSecond]: Rate): TokenBucketOptions => ({
    capacity,
    refillPerSecond,
  });
  return {
    buckets: { global: bucket(global), 'sessions:create': bucket(sessionsCreate) },
    concurrentSessions,
  };
}

const FREE = tier([60, 1], [5, 1 / 60], 1);

/** The limits of each tier. */
export const TIER_LIMITS: Readonly<Record<`${AccountTier}`, TierLimits>> = {
  free: FREE,
  trial_pack: FREE,
  solo_manual: tier([120, 2], [10, 1 / 30], 1),
  team_manual: tier([360, 6], [20, 1 / 10], 3),
  agency_manual: tier([1800, 30], [60, 1], 8),
  api_starter: tier([240, 4], [15, 1 / 20], 2),
  api_builder: tier([1800, 30], [60, 1], 8),
  api_scale: tier([6000, 100], [120, 2], 24),
  enterprise: tier([60_000, 1000], [600, 10], 32),
};
