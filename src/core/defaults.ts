import * as is from '../checks/checks';
import { mergeHeaders } from '../http/headers';
import { isPlainObject, withOverrides } from '../support/values';
import type { ServiceOptions } from './options';

/** The options of a service that has its own base URL. */
export type VendorOptions = { [Name in keyof ServiceOptions]?: ServiceOptions[Name] | undefined };

function mergeGroup<T>(defaults: T, given: T): T {
  if (isPlainObject(defaults) && isPlainObject(given)) return withOverrides(defaults, given);
  return given === undefined ? defaults : given;
}

/**
 * Lays a user's options over a service's defaults. `auth`, `rateLimit`, its `buckets`, `retry`,
 * `polling` and `defaultHeaders` merge field by field, and the plugins of both are kept.
 *
 * @example
 * ```ts
 * super(withDefaults({ baseUrl: 'https://api.example.com', rateLimit: { requests: 100 } }, options));
 * ```
 */
export function withDefaults(defaults: VendorOptions, options: VendorOptions = {}): ServiceOptions {
  is.object(options, 'options');
  const merged = withOverrides(defaults, options);
  merged.auth = mergeGroup(defaults.auth, options.auth);
  merged.polling = mergeGroup(defaults.polling, options.polling);
  merged.retry = mergeGroup(defaults.retry, options.retry);
  merged.rateLimit = mergeGroup(defaults.rateLimit, options.rateLimit);
  if (defaults.retry && options.retry && options.retry.maxAttempts !== undefined && merged.retry) {
    merged.retry.maxRetries = options.retry.maxRetries;
  }
  if (defaults.rateLimit && options.rateLimit && isPlainObject(merged.rateLimit)) {
    merged.rateLimit.buckets = mergeGroup(defaults.rateLimit.buckets, options.rateLimit.buckets);
  }
  const headers = mergeHeaders({}, defaults.defaultHeaders, 'defaultHeaders');
  merged.defaultHeaders = mergeHeaders(headers, options.defaultHeaders, 'defaultHeaders');
  if (defaults.plugins && options.plugins)
    merged.plugins = defaults.plugins.concat(options.plugins);
  // A missing `baseUrl` is the constructor's to report.
  return merged as ServiceOptions;
}
