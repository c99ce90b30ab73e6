import { checkRetryOptions } from '../retry/policy';
import * as is from '../checks/checks';
import type { RequestContext, RetryOptions } from '../http/request';
import { isRecord } from '../support/values';
import { AUTH_CHECKS, cleanKey, type ApiKey, type AuthOptions } from '../auth/credential';
import type { ApiPlugin } from './plugin';

/** Options of {@link createAuthPlugin}. */
export interface AuthPluginOptions extends AuthOptions {
  /** The token, or a function that gives it for each attempt. */
  getToken: ApiKey;
}

/**
 * Options of {@link createRetryPlugin}.
 *
 * @deprecated Use {@link RetryOptions}.
 */
export interface RetryPluginOptions extends RetryOptions {
  /** Says whether these options apply to a call. Default: to all. */
  when?: ((request: RequestContext) => boolean) | undefined;
}

/**
 * Options of {@link createRateLimitPlugin}.
 *
 * @deprecated Use `RateLimitOptions`.
 */
export interface RateLimitPluginOptions {
  /** Requests that may be out at once. */
  maxConcurrent?: number | undefined;
  /** The least time between two sends. */
  minTimeMs?: number | undefined;
  /** Requests in one `intervalMs`. */
  maxRequestsPerInterval?: number | undefined;
  /** Default 1,000. */
  intervalMs?: number | undefined;
}

/** Sends a token with each request, as the `apiKey` and `auth` options do. It throws if there is none. */
export function createAuthPlugin(input: ApiKey | AuthPluginOptions | undefined): ApiPlugin {
  const { getToken, ...auth } = isRecord(input)
    ? (input as AuthPluginOptions)
    : { getToken: input };
  is.shape<AuthOptions>(AUTH_CHECKS)(auth, 'createAuthPlugin');
  const token = typeof getToken === 'function' ? getToken : cleanKey(getToken, 'getToken');
  // Behind a function, so that logging the plugin does not show it.
  const key = typeof token === 'function' ? token : (): string => token;
  return { name: 'auth', settings: { credential: { ...auth, key } } };
}

/**
 * Sets the retry options of the service, or of the calls that `when` picks.
 *
 * @deprecated Use the option `retry` of a service or a call, or a plugin's `settings.retryFor`.
 */
export function createRetryPlugin(options: RetryPluginOptions = {}): ApiPlugin {
  is.or(is.object, false)(options, 'createRetryPlugin');
  const { when, ...retry } = options || { maxRetries: 0 };
  checkRetryOptions(retry, 'createRetryPlugin');
  if (when === undefined) return { name: 'retry', settings: { retry } };
  is.callable(when, 'createRetryPlugin.when');
  return {
    name: 'retry',
    settings: { retryFor: (request) => (when(request) ? retry : undefined) },
  };
}

/**
 * Sets the service's limit on one attempt.
 *
 * @deprecated Use the option `timeoutMs`.
 */
export function createTimeoutPlugin(options: { timeoutMs: number }): ApiPlugin {
  const check = is.shape({ timeoutMs: is.positiveBound }, { open: true, required: ['timeoutMs'] });
  check(options, 'createTimeoutPlugin');
  return { name: 'timeout', settings: { timeoutMs: options.timeoutMs } };
}

/**
 * Sets the service's rate limit. A rate given here is a cap: the ratchet does not raise it.
 *
 * @deprecated Use the option `rateLimit`, with `ratchet: false` to keep a rate as a cap.
 */
export function createRateLimitPlugin(options: RateLimitPluginOptions = {}): ApiPlugin {
  is.shape<RateLimitPluginOptions>({
    maxConcurrent: is.positiveCountBound,
    minTimeMs: is.nonNegative,
    maxRequestsPerInterval: is.count,
    intervalMs: is.positive,
  })(options, 'createRateLimitPlugin');
  const { maxRequestsPerInterval: requests, intervalMs: windowMs = 1000, ...spacing } = options;
  const window = requests === undefined ? {} : { requests, windowMs, ratchet: false };
  return { name: 'rate-limit', settings: { rateLimit: { ...spacing, ...window } } };
}
