import { wallNow } from '../../support/clock';
import { withOverrides } from '../../support/values';
import { readRateLimitHeaders } from './read';

/**
 * Response headers: a record whose values are strings, numbers or arrays of them, a fetch
 * `Headers`, an `AxiosHeaders`, or nothing.
 */
export type HeaderSource =
  Readonly<Record<string, unknown>> | Iterable<readonly [string, unknown]> | null | undefined;

/** What a response says of its tightest quota. A figure that it does not give is absent. */
export interface RateLimitInfo {
  /** The size of the quota, in whatever it counts: requests, tokens, points or bytes. */
  limit?: number;
  /** How much of the quota is left. */
  remaining?: number;
  /** The time until the quota is restored. */
  resetInMs?: number;
  /** The period that `limit` applies to. */
  windowMs?: number;
  /** The wait that the server asks for before the next request. */
  retryAfterMs?: number;
}

/**
 * Reads the quota with the least remaining, and any `Retry-After`, from a response's headers.
 * Values that make no sense are left out.
 *
 * @param headers - The response's headers, with names in any case.
 * @param nowMs - Milliseconds since 1970. Used only when the response has no readable `Date`.
 * @example
 * ```ts
 * parseRateLimitHeaders({ 'X-RateLimit-Remaining': '7', 'X-RateLimit-Reset': '30' });
 * // { remaining: 7, resetInMs: 30000 }
 * ```
 */
export function parseRateLimitHeaders(
  headers: HeaderSource,
  nowMs: number = wallNow(),
): RateLimitInfo {
  const { tightest, retryAfterMs } = readRateLimitHeaders(toHeaderRecord(headers), nowMs);
  const { limit, remaining, resetInMs, windowMs } = tightest ?? {};
  return withOverrides<RateLimitInfo>({}, { limit, remaining, resetInMs, windowMs, retryAfterMs });
}

/** Lower-cases the names, and joins repeated fields with commas as HTTP does. */
function toHeaderRecord(source: HeaderSource): Record<string, string> {
  const record = Object.create(null) as Record<string, string>;
  if (typeof source !== 'object' || source === null) return record;

  const entries: Iterable<unknown> = Symbol.iterator in source ? source : Object.entries(source);
  for (const entry of entries) {
    if (!Array.isArray(entry) || typeof entry[0] !== 'string') continue;
    const name = entry[0].toLowerCase();
    for (const value of [entry[1] as unknown].flat()) {
      if (typeof value !== 'string' && typeof value !== 'number') continue;
      record[name] = name in record ? `${record[name]}, ${value}` : String(value);
    }
  }
  return record;
}
