import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import type { HttpMethod, QueryParams } from '../http/types';
import type { HttpResponse } from '../response/response';
import type { Cost } from '../http/request';
import { isRecord } from '../support/values';
import type { RateLimitStore } from './ledger/protocol';
import type { RateLimiter } from './limiters/rate-limiter';
import { REQUESTS, toUnit } from './units';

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

/** A call, as `costFor`, `partitionFor`, `priorityFor` and `tenantFor` see it. */
export interface PacedRequest extends Route {
  /** The query's parameters. */
  query: QueryParams;
  /** By lower-case name. */
  headers: Readonly<Record<string, string>>;
  /** The body's data, not yet encoded. */
  body: unknown;
}

/** A quota in another unit than requests, as a sliding window. */
export interface QuotaOptions {
  /** How much one window holds. 0 turns the quota off. */
  limit: number;
  /** The window's length. */
  windowMs: number;
}

/** A quota's figures, as a response's body gives them. */
export interface QuotaFigures {
  /** What is left. */
  remaining: number;
  /** The whole allowance. */
  limit?: number | undefined;
  /** The time until it is whole again. */
  resetInMs?: number | undefined;
  /** Its window. */
  windowMs?: number | undefined;
  /** How fast it refills, if it is a token bucket. */
  refillPerSecond?: number | undefined;
}

/** What a response's body says of the allowance. */
export interface Usage {
  /** What the call really cost. The difference from what was charged is refunded or charged. */
  cost?: number | Readonly<Record<string, number | null | undefined>> | undefined;
  /** The server's quotas, by unit. */
  quotas?: Readonly<Record<string, QuotaFigures | undefined>> | undefined;
}

/** How a service paces its requests. */
export interface RateLimitOptions {
  /**
   * Requests in one window. With 0, only the server's word holds calls back. Default: 60, until
   * the server reports figures of its own.
   */
  requests?: number | undefined;
  /** The window's length. Default 60,000. */
  windowMs?: number | undefined;
  /** Whether a larger limit in the server's headers raises ours. Default true. */
  ratchet?: boolean | undefined;
  /** Requests that this service may have out at once. Default: no bound. */
  maxConcurrent?: number | undefined;
  /** The least time between two sends of this service. Default 0. */
  minTimeMs?: number | undefined;
  /** Calls that may wait. One more gets a `QueueFullError`. Default 100,000. */
  maxQueue?: number | undefined;
  /** Further buckets by name, as figures or as a limiter of your own. */
  buckets?: Readonly<Record<string, WindowOptions | TokenBucketOptions | RateLimiter>> | undefined;
  /** The bucket or buckets that a route draws on. Nothing means `'default'`. */
  bucketFor?: ((route: Route) => string | readonly string[] | undefined) | undefined;
  /** Quotas in other units, by unit, such as `{ tokens: { limit: 90_000, windowMs: 60_000 } }`. */
  quotas?: Readonly<Record<string, QuotaOptions | TokenBucketOptions>> | undefined;
  /** Works out the `cost` of a call that gives none. */
  costFor?: ((request: PacedRequest) => Cost | undefined) | undefined;
  /** Works out the `partition` of a call that gives none. */
  partitionFor?: ((request: PacedRequest) => string | undefined) | undefined;
  /** Works out the `priority` of a call that gives none. */
  priorityFor?: ((request: PacedRequest) => number | undefined) | undefined;
  /** Works out the `tenant` of a call that gives none. */
  tenantFor?: ((request: PacedRequest) => string | undefined) | undefined;
  /** The share of each limit and quota that only calls with a priority above 0 may use. Default 0. */
  reserve?: number | undefined;
  /** The `maxWaitMs` of a call that gives none. It leaves the polls of a job alone. Default: no bound. */
  maxWaitMs?: number | undefined;
  /** Reads the true cost, and figures that no header gives, from a response. */
  usageFrom?: ((response: HttpResponse) => Usage | undefined) | undefined;
  /** Shares the allowance with other services or processes. */
  store?: RateLimitStore | undefined;
  /** The name under which the store keeps it. Default: the origin and a hash of the credential. */
  key?: string | undefined;
  /** How long the store may take to answer before it counts as down. Default 1,000. */
  storeTimeoutMs?: number | undefined;
  /** While the store is down, reject calls instead of going on under the local limit. */
  failClosed?: boolean | undefined;
}

/** Checks limits by name. Each is a token bucket, or else a window whose size is in the field `size`. */
function namedLimits(size: 'requests' | 'limit', isTaken: (name: string) => boolean): is.Check {
  return (limits, option) => {
    is.object(limits, option);
    for (const [name, limit] of Object.entries(limits as Record<string, Record<string, unknown>>)) {
      const path = `${option}.${name}`;
      if (isTaken(name)) throw new ConfigurationError(path, 'is set by requests and windowMs');
      is.object(limit, path);
      // A bucket may also be a limiter of the user's own.
      if (size === 'requests' && isRecord(limit.meter)) continue;
      const checks: Record<string, is.Check> =
        'capacity' in limit
          ? { capacity: is.nonNegative, refillPerSecond: is.positive }
          : { [size]: is.count, windowMs: is.positive };
      is.shape(checks, { required: Object.keys(checks) })(limit, path);
    }
  };
}

export const checkCost: is.Check = (cost, option) => {
  if (!isRecord(cost)) return is.nonNegative(cost, option);
  for (const [unit, amount] of Object.entries(cost)) {
    if (amount !== undefined) is.nonNegative(amount, `${option}.${unit}`);
  }
};

export const checkRateLimitOptions: is.Check = is.shape<RateLimitOptions>({
  requests: is.count,
  windowMs: is.positive,
  ratchet: is.flag,
  maxConcurrent: is.positiveCountBound,
  minTimeMs: is.nonNegative,
  maxQueue: is.countBound,
  buckets: namedLimits('requests', (name) => name === DEFAULT_BUCKET),
  bucketFor: is.callable,
  quotas: namedLimits('limit', (unit) => toUnit(unit) === REQUESTS),
  costFor: is.callable,
  partitionFor: is.callable,
  priorityFor: is.callable,
  tenantFor: is.callable,
  reserve: is.rule(
    'a number from 0 to under 1',
    (share) => typeof share === 'number' && share >= 0 && share < 1,
  ),
  maxWaitMs: is.bound,
  usageFrom: is.callable,
  store: is.rule(
    'a MemoryRateLimitStore, FileStore, RedisStore or other object with exchange()',
    (store) => isRecord(store) && typeof store.exchange === 'function',
  ),
  key: is.text,
  storeTimeoutMs: is.positive,
  failClosed: is.flag,
});
