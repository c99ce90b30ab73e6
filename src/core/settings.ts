import { ConfigurationError } from '../errors';
import { DEFAULT_POLLING, type PollingPolicy } from '../jobs/options';
import { Credential } from '../auth/credential';
import { notMisnamed, type UnknownField } from '../checks/checks';
import type { CallSettings } from '../pipeline/call-settings';
import { isEnabled } from '../plugins/check-plugin';
import type { RateLimitOptions } from '../rate-limit/options';
import { DEFAULT_RETRY, withRetryOptions } from '../retry/policy';
import { mergeHeaders, toHeaderValue } from '../http/headers';
import { parseJson, stringifyJson } from '../support/json';
import { safeLogger } from '../support/logger';
import { parseHttpUrl } from '../http/url';
import { withOverrides } from '../support/values';
import { adviceOnCall, adviceOnService, checkServiceOptions, type ServiceOptions } from './options';
import { warnOfSlips } from '../checks/unknown-options';

/** A service's options, checked, with its plugins' settings and the defaults filled in. */
export interface Settings extends CallSettings {
  readonly rateLimit: RateLimitOptions | false;
  readonly retryBudget: number;
  polling: PollingPolicy;
}

function parseBaseUrl(baseUrl: unknown): URL {
  const url = parseHttpUrl(baseUrl, 'baseUrl');
  if (url.search || url.hash) throw new ConfigurationError('baseUrl', 'must have no ? or # part');
  return url;
}

function baseHeaders({ defaultHeaders, userAgent }: ServiceOptions): Record<string, string> {
  // A browser sends its own agent, and complains at any other.
  const agent: Record<string, string> =
    'document' in globalThis ? {} : { 'user-agent': 'paceline' };
  const own = { accept: 'application/json', ...agent };
  if (userAgent) Object.assign(own, { 'user-agent': toHeaderValue(userAgent, 'userAgent') });
  return mergeHeaders(own, defaultHeaders, 'defaultHeaders');
}

export function resolveSettings(given: ServiceOptions): Settings {
  const unknown: UnknownField[] = [];
  const onUnknown = (field: UnknownField): number => unknown.push(field);
  const options = checkServiceOptions(given, '', onUnknown);
  const unknownNames = unknown.map(({ option }) => option);
  if (options.baseUrl === undefined) notMisnamed(unknownNames, 'baseUrl');
  const { apiKey, auth, trustedOrigins = [], json, idempotent = false } = options;
  const plugins = (options.plugins ?? []).filter(isEnabled);
  const url = parseBaseUrl(options.baseUrl);
  const origins = trustedOrigins.map(
    (text, n) => parseHttpUrl(text, `trustedOrigins[${n}]`).origin,
  );
  const credentials: Credential[] = [];
  let { timeoutMs = 30_000, rateLimit = {} } = options;
  let retry = withRetryOptions(DEFAULT_RETRY, options.retry);

  for (const { name, settings = {} } of plugins) {
    const { credential, ...rest } = settings;
    checkServiceOptions(rest, `Plugin "${name}": settings`, onUnknown);
    if (credential) credentials.push(new Credential(credential, `The token of plugin "${name}"`));
    if (rest.rateLimit) rateLimit = withOverrides(rateLimit || { requests: 0 }, rest.rateLimit);
    timeoutMs = rest.timeoutMs ?? timeoutMs;
    retry = withRetryOptions(retry, rest.retry);
  }
  if (apiKey !== undefined || (auth && credentials.length === 0)) {
    if (apiKey === undefined && auth?.required) notMisnamed(unknownNames, 'apiKey');
    credentials.unshift(new Credential({ ...auth, key: apiKey }, 'apiKey'));
  }
  const logger = safeLogger(options.logger, options.productName);
  unknown.forEach(warnOfSlips(logger, 'a service', adviceOnService));
  return {
    baseUrl: url.origin + url.pathname.replace(/\/+$/, ''),
    origin: url.origin,
    trustedOrigins: new Set([url.origin, ...origins]),
    headers: baseHeaders(options),
    credentials,
    timeoutMs,
    deadlineMs: options.deadlineMs,
    rateLimit,
    retry,
    retryBudget: options.retryBudget ?? 50,
    polling: withOverrides(DEFAULT_POLLING, options.polling),
    maxResponseBytes: options.maxResponseBytes ?? 100 * 1024 * 1024,
    arrayFormat: options.arrayFormat,
    json: { parse: json?.parse ?? parseJson, stringify: json?.stringify ?? stringifyJson },
    logger,
    onUnknownOption: warnOfSlips(logger, 'a call', adviceOnCall),
    plugins,
    isIdempotent: typeof idempotent === 'function' ? idempotent : () => idempotent,
  };
}
