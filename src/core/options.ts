import { POLLING_CHECKS, type PollingOptions } from '../jobs/options';
import { AUTH_CHECKS, type ApiKey, type AuthOptions } from '../auth/credential';
import type { ApiPlugin } from '../plugins/plugin';
import { checkPlugin } from '../plugins/check-plugin';
import { checkRateLimitOptions, type RateLimitOptions, type Route } from '../rate-limit/options';
import { checkIdempotent, checkRetryOptions } from '../retry/policy';
import * as is from '../checks/checks';
import { ARRAY_FORMATS } from '../http/query';
import type { ArrayFormat, HeaderInput } from '../http/types';
import type { Logger } from '../support/logger';
import type { Redeclared } from '../support/redeclared';
import type { RetryOptions } from '../http/request';
import {
  OVERRIDDEN_SETTINGS,
  type AxiosOptions,
  type FetchLike,
  type JsonCodec,
  type Transport,
} from '../transport/options';

export type { AxiosOptions, FetchLike, JsonCodec, Transport };

/** The options of every service. */
export interface ServiceOptions {
  /** What paths are relative to. */
  baseUrl: string;
  /** The key, or a function that gives one for each attempt. No key, no header. */
  apiKey?: ApiKey | undefined;
  /** How the key travels. Default `Authorization: Bearer`. */
  auth?: AuthOptions | undefined;
  /** The `User-Agent` header. */
  userAgent?: string | undefined;
  /** Sent with every request to a trusted origin. */
  defaultHeaders?: HeaderInput | undefined;
  /** The limit on one attempt, body included. Default 30,000. */
  timeoutMs?: number | undefined;
  /** The limit on a whole call, waits included. Default: none. */
  deadlineMs?: number | undefined;
  /** Default: what the server reports, and 60 a minute until it does. `false` holds nothing back. */
  rateLimit?: RateLimitOptions | false | undefined;
  /** Default: 3 retries. `false` means none. */
  retry?: RetryOptions | false | undefined;
  /**
   * For an API that reads by POST: `true` says that every POST and PATCH is safe to send twice, and
   * a function says which are. They are then retried as a GET is. Default false.
   */
  idempotent?: boolean | ((route: Route) => boolean) | Redeclared<this> | undefined;
  /** Retries after faults that calls may share before successes earn more. Default 50. */
  retryBudget?: number | undefined;
  /** Default: polls are placed by how long such jobs have taken, for up to 180 s. */
  polling?: PollingOptions | undefined;
  /** Hooks into each request. */
  plugins?: readonly ApiPlugin[] | undefined;
  /** Told when the store is down or a listener throws. Default `console`. */
  logger?: Logger | undefined;
  /** What warnings begin with, so that an SDK's users read its name. Default `Paceline`. */
  productName?: string | Redeclared<this> | undefined;
  /** Origins that get credentials, beside that of `baseUrl`. */
  trustedOrigins?: readonly string[] | undefined;
  /** The largest body, after decompression. Default 100 MiB. */
  maxResponseBytes?: number | undefined;
  /** How a query or a URL-encoded form spells an array. Default `repeat`. */
  arrayFormat?: ArrayFormat | Redeclared<this> | undefined;
  /** Takes the place of `JSON`. */
  json?: JsonCodec | undefined;
  /** Agents, proxy, adapter and the like. */
  axios?: AxiosOptions | undefined;
  /** Sends with this function. */
  fetch?: FetchLike | undefined;
  /** Sends with this object. It wins over `fetch`. */
  transport?: Transport | undefined;
}

/** A service's options, less the newer names to which an SDK may have given its own type. */
export type OwnServiceOptions = Omit<ServiceOptions, 'arrayFormat' | 'idempotent' | 'productName'>;

const checkAnyFields = is.shape({}, { open: true });
const isOverridden = (name: string): boolean => OVERRIDDEN_SETTINGS.includes(name);

/** axios takes any name, so only those that a service would ignore are reported. */
function checkAxiosOptions(settings: unknown, option: string, onUnknown?: is.OnUnknown): void {
  checkAnyFields(settings, option, (field) => {
    if (isOverridden(field.name)) onUnknown?.({ ...field, known: checkServiceOptions.known });
  });
}

/** Open at the top, where a subclass may keep options of its own. */
export const checkServiceOptions: is.ShapeCheck = is.shape<ServiceOptions>(
  {
    baseUrl: is.checkedElsewhere,
    apiKey: is.checkedElsewhere,
    auth: is.shape<AuthOptions>(AUTH_CHECKS),
    userAgent: is.text,
    defaultHeaders: is.checkedElsewhere,
    timeoutMs: is.positiveBound,
    deadlineMs: is.positiveBound,
    rateLimit: is.or(checkRateLimitOptions, false),
    retry: checkRetryOptions,
    idempotent: checkIdempotent,
    retryBudget: is.countBound,
    polling: is.shape<PollingOptions>(POLLING_CHECKS),
    plugins: is.listOf(checkPlugin),
    logger: is.object,
    productName: is.text,
    trustedOrigins: is.listOf(is.text),
    maxResponseBytes: is.positiveCountBound,
    arrayFormat: is.oneOf(...ARRAY_FORMATS),
    json: is.shape<JsonCodec>({ parse: is.callable, stringify: is.callable }, { open: true }),
    axios: checkAxiosOptions,
    fetch: is.callable,
    transport: is.withMethods('execute'),
  },
  { open: true, newer: ['arrayFormat', 'idempotent', 'productName'] },
);

/** For a setting of axios's that has no counterpart among a service's options. */
export function adviceOnService(name: string): string | undefined {
  return isOverridden(name) ? 'See docs/transport.md.' : undefined;
}

export function adviceOnCall(name: string): string | undefined {
  const ours = checkServiceOptions.known.find(
    (known) => known.toLowerCase() === name.toLowerCase(),
  );
  return ours ? `Set ${ours === name ? 'it' : ours} on the service.` : adviceOnService(name);
}
