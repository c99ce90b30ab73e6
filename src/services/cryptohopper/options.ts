import { check, withDefaults, type Check, type ServiceOptions, type VendorOptions } from 'paceline';
import { backtestProtocol } from './backtest-protocol';
import { Bucket } from './enums';
import { checkRouteOverrides, type RouteOverrides, type RouteTable } from './routing/route-table';

/** The options of every service, and Cryptohopper's own. `apiKey` is the OAuth2 access token. */
export interface CryptohopperOptions extends VendorOptions {
  /** Your OAuth app's `client_id`, which gives the app a quota of its own. */
  appKey?: string | undefined;
  /** Short for `retry.maxRetries`, which wins if both are set. Default 3. */
  maxRetries?: number | undefined;
  /** Replaces the routes of some operations. */
  routes?: RouteOverrides | undefined;
}

export const checkOptions: Check = check.shape<Omit<CryptohopperOptions, keyof VendorOptions>>(
  {
    appKey: check.apiKey,
    maxRetries: check.or(check.count, Infinity),
    routes: checkRouteOverrides,
  },
  { open: true },
);

export function toServiceOptions(options: CryptohopperOptions, routes: RouteTable): ServiceOptions {
  const { appKey, maxRetries } = options;
  const defaults: VendorOptions = {
    baseUrl: 'https://api.cryptohopper.com/v1',
    // The gateway answers `Authorization: Bearer` with a 405.
    auth: { headerName: 'access-token', scheme: null, required: true },
    defaultHeaders: { 'x-api-app-key': appKey },
    rateLimit: {
      requests: 30,
      windowMs: 60_000,
      buckets: {
        [Bucket.ORDER]: { requests: 8, windowMs: 8_000 },
        [Bucket.BACKTEST]: { requests: 1, windowMs: 2_000 },
      },
      bucketFor: (request) => routes.bucketFor(request),
    },
    // The vendor's SDKs retry no other status, and code written for them retries 5xx itself.
    retry: { maxRetries, retriableStatusCodes: [429], delayMs: 1_000, jitter: false },
    polling: { intervalMs: 5_000, timeoutMs: 600_000, protocol: backtestProtocol(routes) },
  };
  return withDefaults(defaults, options);
}
