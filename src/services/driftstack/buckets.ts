import { DEFAULT_BUCKET, TokenBucketRateLimiter, type Route } from 'paceline';
import type { RateLimits } from './dto/rate-limits';
import { BucketKey } from './enums/limits';
import type { TierLimits } from './tiers';

/** The client's copies of the server's token buckets, by name. */
export type Limiters = Readonly<Record<string, TokenBucketRateLimiter>>;

export function createLimiters({ buckets }: TierLimits): Limiters {
  return Object.fromEntries(
    Object.entries(buckets).map(([key, { capacity, refillPerSecond }]) => [
      key,
      new TokenBucketRateLimiter(capacity, refillPerSecond),
    ]),
  );
}

/** The default bucket is off, but drawing on it lets a user's `rateLimit.requests` cap all calls. */
export function bucketFor({ method, path }: Route): string[] {
  const startsSession = method === 'POST' && path === '/v1/sessions';
  return [startsSession ? BucketKey.SessionsCreate : BucketKey.Global, DEFAULT_BUCKET];
}

export function tuneLimiters(limiters: Limiters, limits: RateLimits): void {
  for (const [key, limiter] of Object.entries(limiters)) {
    const bucket = limits.bucket(key);
    // A limiter cannot stand for a closed bucket: it would read a capacity of 0 as no limit.
    if (bucket && bucket.capacity >= 1 && bucket.refill_per_second > 0) {
      limiter.setRate(bucket.capacity, bucket.refill_per_second);
    }
  }
}
