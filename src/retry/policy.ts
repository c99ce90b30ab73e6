import { ApiError, QuotaExceededError, RateLimitError, type SdkError } from '../errors';
import * as is from '../checks/checks';
import type { RetryOptions } from '../http/request';
import { shouldRetry } from '../rate-limit/refusals';
import { withOverrides } from '../support/values';

/** Retry options with every default filled in. */
export type RetryPolicy = Required<Omit<RetryOptions, 'maxAttempts' | 'retriableStatusCodes'>> &
  Pick<RetryOptions, 'retriableStatusCodes'> & {
    /** Whether the user chose `maxRetries`, which then binds whatever the cause of a retry. */
    isCountChosen?: boolean;
  };

export const DEFAULT_RETRY: RetryPolicy = {
  maxRetries: 3,
  delayMs: 500,
  maxDelayMs: 30_000,
  backoffMultiplier: 2,
  jitter: true,
  maxRetryAfterMs: 120_000,
};

export const RETRY_CHECKS: Record<keyof RetryOptions, is.Check> = {
  maxRetries: is.countBound,
  maxAttempts: is.countBound,
  delayMs: is.nonNegative,
  maxDelayMs: is.bound,
  backoffMultiplier: is.rule('a number, 1 or more', (n) => Number.isFinite(n) && Number(n) >= 1),
  jitter: is.flag,
  retriableStatusCodes: is.listOf(
    is.rule('an HTTP status', (n) => Number.isInteger(n) && Number(n) >= 100 && Number(n) < 600),
  ),
  maxRetryAfterMs: is.bound,
};

export const checkRetryOptions: is.Check = is.or(is.shape<RetryOptions>(RETRY_CHECKS), false);

export const checkIdempotent: is.Check = is.or(
  is.rule('true, false or a function', (value) => typeof value === 'function'),
  true,
  false,
);

export function withRetryOptions(base: RetryPolicy, options?: RetryOptions | false): RetryPolicy {
  if (options === undefined) return base;
  if (options === false) return { ...base, maxRetries: 0, isCountChosen: true };
  const { maxAttempts, ...rest } = options;
  // The first attempt is always made, so 0 attempts count as 1.
  const maxRetries = rest.maxRetries ?? (maxAttempts && maxAttempts - 1);
  const count = maxRetries === undefined ? undefined : { maxRetries, isCountChosen: true };
  return withOverrides(base, rest, count);
}

/** The backoff after `failures` in a row, before jitter. */
export function backoffMs(policy: RetryPolicy, failures: number): number {
  const { delayMs, backoffMultiplier, maxDelayMs } = policy;
  return delayMs && Math.min(maxDelayMs, delayMs * backoffMultiplier ** (failures - 1));
}

/**
 * A random part of a backoff.
 *
 * @param keepsHalf - Where a quick retry is known to be wasted, as after `Retry-After: 0`.
 */
export function jitteredBackoff(
  { jitter }: RetryPolicy,
  fullMs: number,
  keepsHalf: boolean,
): number {
  const leastMs = keepsHalf ? fullMs / 2 : 0;
  return jitter ? Math.round(leastMs + Math.random() * (fullMs - leastMs)) : fullMs;
}

/** Whether the server turned the request away for its rate, and so did not act on it. */
export function isRefusal(error: unknown): error is RateLimitError {
  return error instanceof RateLimitError && error.retryable;
}

/** The server's own word on whether a failed request may go again. A refusal has rules of its own. */
export function serverVerdict(error: SdkError): boolean | undefined {
  if (!(error instanceof ApiError) || isRefusal(error)) return undefined;
  // A service's `errorFor` may still call it final.
  return shouldRetry(error.response.headers) && error.retryable;
}

export function isWorthRetrying(
  { retriableStatusCodes: statuses }: RetryPolicy,
  error: SdkError,
): boolean {
  if (!statuses || !(error instanceof ApiError)) return error.retryable;
  // What a service has marked as a rate limit, or as final, counts as that whatever its status.
  if (isRefusal(error)) return statuses.includes(429) || statuses.includes(error.status);
  const final = error.status === 429 || error instanceof QuotaExceededError;
  return !final && statuses.includes(error.status);
}
