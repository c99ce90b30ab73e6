import { wallNow } from '../../support/clock';
import { readRateLimitHeaders } from './read';
import { toHeaderRecord, type HeaderSource } from './source';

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

const QUOTA_FIGURES = ['limit', 'remaining', 'resetInMs', 'windowMs'] as const;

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
  const info: RateLimitInfo = {};
  for (const figure of QUOTA_FIGURES) {
    if (tightest?.[figure] !== undefined) info[figure] = tightest[figure];
  }
  if (retryAfterMs !== undefined) info.retryAfterMs = retryAfterMs;
  return info;
}
