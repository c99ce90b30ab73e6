import { ConfigurationError } from '../../errors';
import type { RateLimitPolicy, RateLimitReport } from '../headers/report';
import type { Answer, Claim, LimitSpec, Reading } from '../ledger/protocol';
import { EPSILON, type Meter } from '../limiters/meter';
import { checkCostFits, type RateLimiter } from '../limiters/rate-limiter';
import { SlidingWindowRateLimiter } from '../limiters/sliding-window-rate-limiter';
import { TokenBucketRateLimiter } from '../limiters/token-bucket-rate-limiter';
import type { TokenMeter } from '../limiters/token-meter';
import {
  DEFAULT_BUCKET,
  type RateLimitOptions,
  type Route,
  type TokenBucketOptions,
  type WindowOptions,
} from '../options';
import { RouteMap } from './route-map';

/** What a call draws on. */
export interface Draw {
  route: Route;
  cost: number;
  /** Configured buckets, the most specific first. */
  buckets: readonly string[];
}

const DEFAULT_WINDOW_MS = 60_000;
const DEFAULT_DRAW: readonly string[] = [DEFAULT_BUCKET];

/** By its fields, because a user's limiter may come from another copy of the package. */
export function isTokenMeter(meter: Meter): meter is TokenMeter {
  return 'refillPerSecond' in meter;
}

/** Headers give whole seconds, so a configured 1.5 s is the finer word on a named 2 s. */
function serverWindowMs({ windowMs: named }: RateLimitPolicy, { periodMs }: Meter): number {
  const agrees = !named || Math.ceil(periodMs / 1000) * 1000 === named;
  return agrees && periodMs > 0 ? periodMs : named || DEFAULT_WINDOW_MS;
}

function toLimiter(bucket: WindowOptions | TokenBucketOptions | RateLimiter): RateLimiter {
  if ('meter' in bucket) return bucket;
  return 'capacity' in bucket
    ? new TokenBucketRateLimiter(bucket.capacity, bucket.refillPerSecond)
    : new SlidingWindowRateLimiter(bucket.requests, bucket.windowMs / 1000);
}

/** The server's own name comes first. If it is none of ours, it takes the place of our first. */
function withServerBucket(buckets: readonly string[], named: string): string[] {
  const replaced = buckets.includes(named) ? named : buckets[0];
  return [named, ...buckets.filter((name) => name !== replaced)];
}

/** A service's buckets: which of them a call draws on, and which a response speaks of. */
export class Buckets {
  readonly window: SlidingWindowRateLimiter;
  readonly limiters = new Map<string, RateLimiter>();
  readonly ratchet: boolean;
  readonly #bucketFor: RateLimitOptions['bucketFor'];
  readonly #routes = new RouteMap();

  constructor({ requests = 60, windowMs = DEFAULT_WINDOW_MS, ...options }: RateLimitOptions) {
    this.window = new SlidingWindowRateLimiter(requests, windowMs / 1000);
    this.ratchet = options.ratchet ?? true;
    this.#bucketFor = options.bucketFor;
    this.limiters.set(DEFAULT_BUCKET, this.window);
    for (const [name, bucket] of Object.entries(options.buckets ?? {})) {
      this.limiters.set(name, toLimiter(bucket));
    }
  }

  limiter(name: string): RateLimiter {
    const limiter = this.limiters.get(name);
    if (limiter) return limiter;
    const known = [...this.limiters.keys()].join(', ');
    throw new ConfigurationError('bucket', `"${name}" is not configured; use ${known}`);
  }

  draw(route: Route, cost: number, chosen?: string | readonly string[]): Draw {
    const named = chosen ?? this.#bucketFor?.(route) ?? [];
    const buckets =
      named.length === 0
        ? DEFAULT_DRAW
        : [...new Set([named].flat())].sort(
            (a, b) => Number(a === DEFAULT_BUCKET) - Number(b === DEFAULT_BUCKET),
          );
    for (const name of buckets) checkCostFits(cost, this.limiter(name).meter, `bucket "${name}"`);
    return { route, cost, buckets };
  }

  /** Made afresh for each decision: sizes change, and the server's names are learned late. */
  claim({ route, cost, buckets }: Draw): Claim {
    const limits = buckets.map((name) => this.#spec(name)).filter(({ size }) => size > 0);
    const named = this.#routes.bucketOf(route);
    const budgets = named === undefined ? [...buckets] : withServerBucket(buckets, named);
    return { cost, limits, budgets, probe: limits.length > 0 || named !== undefined };
  }

  interpret(draw: Draw, claim: Claim, report: RateLimitReport): Omit<Answer, 'flightMs'> {
    if (report.bucket !== undefined) this.#routes.learn(draw.route, report.bucket);
    const bucket = report.bucket ?? claim.budgets[0]!;
    const own = this.limiters.has(bucket) ? bucket : draw.buckets[0]!;
    // Figures that name no bucket may describe the whole API, and say nothing of a narrow bucket.
    const mayRaise = this.ratchet && (own === DEFAULT_BUCKET || own === report.bucket);
    const raise = mayRaise && report.requests ? this.#raise(report.requests, own) : undefined;
    const reading = report.tightest && this.#reading(report.tightest, own, draw.cost);
    const { size, periodMs } = this.limiter(own).meter;
    const enforced =
      reading?.resetInMs !== undefined &&
      reading.windowMs === periodMs &&
      (reading.limit ?? Infinity) <= Math.max(size, raise?.size ?? 0);
    return { bucket, reading, raise, enforces: enforced ? own : undefined };
  }

  #spec(bucket: string): LimitSpec {
    const { meter } = this.limiter(bucket);
    const { ratchet } = this;
    const { size } = meter;
    return isTokenMeter(meter)
      ? { bucket, size, ratchet, refillPerSecond: meter.refillPerSecond }
      : { bucket, size, ratchet, windowMs: meter.periodMs };
  }

  #reading(policy: RateLimitPolicy, bucket: string, cost: number): Reading | undefined {
    const { remaining, limit, resetInMs, resetSlackMs } = policy;
    if (remaining === undefined) return undefined;
    const { meter } = this.limiter(bucket);
    const windowMs = serverWindowMs(policy, meter);
    const refillMs = isTokenMeter(meter) ? cost * meter.msPerToken : undefined;
    return { remaining, limit, resetInMs, resetSlackMs, windowMs, refillMs };
  }

  #raise(policy: RateLimitPolicy, bucket: string): Answer['raise'] {
    const { meter } = this.limiter(bucket);
    const scale = isTokenMeter(meter) ? 1 : meter.periodMs / serverWindowMs(policy, meter);
    const size = Math.floor((policy.limit ?? 0) * scale + EPSILON);
    const raises = meter.configured > 0 && size > meter.configured;
    return raises ? { limit: this.#spec(bucket), size } : undefined;
  }
}
