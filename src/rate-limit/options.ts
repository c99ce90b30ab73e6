import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import type { HttpMethod } from '../http/types';
import { isRecord } from '../support/values';
import type { RateLimitStore } from './ledger/protocol';
import type { RateLimiter } from './limiters/rate-limiter';

/** The bucket that `requests` and `windowMs` describe. */
export const DEFAULT_BUCKET = 'default';

/** A bucket that is a sliding window. */
export interface WindowOptions {
  /** Requests in one window. 0 turns the limit off. */
  requests: number;
  /** The window's length. */
  windowMs: number;
}

/** A bucket that is a token bucket. */
export interface TokenBucketOptions {
  /** The largest burst. 0 turns the limit off. */
  capacity: number;
  /** The sustained rate. */
  refillPerSecond: number;
}

/** A call, as `bucketFor` sees it. */
export interface Route {
  /** The method, in upper case. */
  method: HttpMethod;
  /** The path below the base URL, from its slash and without the query. */
  path: string;
}

/** How a service paces its requests. */
export interface RateLimitOptions {
  /** Requests in one window. Default 60. With 0, only the server's word holds calls back. */
  requests?: number;
  /** The window's length. Default 60,000. */
  windowMs?: number;
  /** Whether a larger limit in the server's headers raises ours. Default true. */
  ratchet?: boolean;
  /** Requests that this service may have out at once. Default: no bound. */
  maxConcurrent?: number;
  /** The least time between two sends of this service. Default 0. */
  minTimeMs?: number;
  /** Calls that may wait. One more gets a `QueueFullError`. Default 100,000. */
  maxQueue?: number;
  /** Further buckets by name, as figures or as a limiter of your own. */
  buckets?: Readonly<Record<string, WindowOptions | TokenBucketOptions | RateLimiter>>;
  /** The bucket or buckets that a route draws on. Nothing means `'default'`. */
  bucketFor?: (route: Route) => string | readonly string[] | undefined;
  /** Shares the budget with other services or processes. */
  store?: RateLimitStore;
  /** Names the shared budget. Default: the origin and a hash of the credential. */
  key?: string;
  /** How long the store may take to answer before it counts as down. Default 1,000. */
  storeTimeoutMs?: number;
  /** While the store is down, reject calls instead of going on under the local limit. */
  failClosed?: boolean;
}

const checkBucket: is.Check = (bucket, option) => {
  is.object(bucket, option);
  const fields = bucket as Record<string, unknown>;
  if (isRecord(fields.meter)) return;
  const checks: Record<string, is.Check> =
    'capacity' in fields
      ? { capacity: is.nonNegative, refillPerSecond: is.positive }
      : { requests: is.count, windowMs: is.positive };
  is.shape(checks, { required: Object.keys(checks) })(bucket, option);
};

const checkBuckets: is.Check = (buckets, option) => {
  is.object(buckets, option);
  for (const [name, bucket] of Object.entries(buckets as object)) {
    if (name === DEFAULT_BUCKET) {
      throw new ConfigurationError(`${option}.${name}`, 'is set by requests and windowMs');
    }
    checkBucket(bucket, `${option}.${name}`);
  }
};

export const checkRateLimitOptions: is.Check = is.shape<RateLimitOptions>({
  requests: is.count,
  windowMs: is.positive,
  ratchet: is.flag,
  maxConcurrent: is.positiveCountBound,
  minTimeMs: is.nonNegative,
  maxQueue: is.countBound,
  buckets: checkBuckets,
  bucketFor: is.callable,
  store: is.rule(
    'a MemoryRateLimitStore, FileStore, RedisStore or other object with exchange()',
    (store) => isRecord(store) && typeof store.exchange === 'function',
  ),
  key: is.text,
  storeTimeoutMs: is.positive,
  failClosed: is.flag,
});
