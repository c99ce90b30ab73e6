import { ConfigurationError } from '../../errors';
import type { LimitSpec } from '../ledger/protocol';
import type { Meter } from '../limiters/meter';
import type { RateLimiter } from '../limiters/rate-limiter';
import { SlidingWindowRateLimiter } from '../limiters/sliding-window-rate-limiter';
import { TokenBucketRateLimiter } from '../limiters/token-bucket-rate-limiter';
import type { TokenMeter } from '../limiters/token-meter';
import {
  DEFAULT_BUCKET,
  type QuotaOptions,
  type RateLimitOptions,
  type TokenBucketOptions,
  type WindowOptions,
} from '../options';
import { toUnit } from '../units';

const DEFAULT_REQUESTS = 60;
const DEFAULT_WINDOW_MS = 60_000;

/** By its fields, because a user's limiter may come from another copy of the package. */
export function isTokenMeter(meter: Meter): meter is TokenMeter {
  return 'refillPerSecond' in meter;
}

function toLimiter(
  limit: WindowOptions | QuotaOptions | TokenBucketOptions | RateLimiter,
): RateLimiter {
  if ('meter' in limit) return limit;
  if ('capacity' in limit) return new TokenBucketRateLimiter(limit.capacity, limit.refillPerSecond);
  return new SlidingWindowRateLimiter(
    'limit' in limit ? limit.limit : limit.requests,
    limit.windowMs / 1000,
  );
}

/** The limits that the user configured, by name. */
export class Buckets {
  readonly window: SlidingWindowRateLimiter;
  readonly limiters = new Map<string, RateLimiter>();
  /** The bucket of each quota in another unit than requests, by that unit. */
  readonly byUnit = new Map<string, string>();
  readonly ratchet: boolean;
  readonly #hasWindow: boolean;

  constructor({ requests, windowMs, ratchet = true, buckets = {}, quotas = {} }: RateLimitOptions) {
    const windowSeconds = (windowMs ?? DEFAULT_WINDOW_MS) / 1000;
    this.window = new SlidingWindowRateLimiter(requests ?? DEFAULT_REQUESTS, windowSeconds);
    this.window.meter.provisional = requests === undefined && ratchet;
    this.#hasWindow = windowMs !== undefined;
    this.ratchet = ratchet;
    this.limiters.set(DEFAULT_BUCKET, this.window);
    for (const [name, bucket] of Object.entries(buckets))
      this.limiters.set(name, toLimiter(bucket));
    for (const [name, quota] of Object.entries(quotas)) {
      const bucket = `quotas.${toUnit(name)}`;
      this.byUnit.set(toUnit(name), bucket);
      this.limiters.set(bucket, toLimiter(quota));
    }
  }

  limiter(name: string): RateLimiter {
    const limiter = this.limiters.get(name);
    if (limiter) return limiter;
    const known = [...this.limiters.keys()].join(', ');
    throw new ConfigurationError('bucket', `"${name}" is not configured; use ${known}`);
  }

  /** A bucket's meter, if the user chose its period and so says something of the server's. */
  chosenMeter(name: string): Meter | undefined {
    const { meter } = this.limiter(name);
    const isChosen = name === DEFAULT_BUCKET && this.#hasWindow;
    return (isChosen || (meter.size > 0 && !meter.provisional)) && meter.periodMs > 0
      ? meter
      : undefined;
  }

  spec(bucket: string): LimitSpec {
    const { meter } = this.limiter(bucket);
    const { ratchet } = this;
    const { size } = meter;
    if (isTokenMeter(meter))
      return { bucket, size, ratchet, refillPerSecond: meter.refillPerSecond };
    const spec: LimitSpec = { bucket, size, ratchet, windowMs: meter.periodMs };
    if (meter.provisional) spec.provisional = true;
    return spec;
  }
}
