import type { Credential } from '../auth/credential';
import type { OnUnknown } from '../checks/checks';
import { PluginError } from '../errors';
import type { Origins } from '../http/url';
import type { RequestContext } from '../http/request';
import type { ArrayFormat } from '../http/types';
import type { ApiPlugin } from '../plugins/plugin';
import type { Route } from '../rate-limit/options';
import { withRetryOptions, type RetryPolicy } from '../retry/policy';
import type { Logger } from '../support/logger';
import type { JsonCodec } from '../transport/options';

/** The settings of a service that shape each of its calls. */
export interface CallSettings extends Origins {
  readonly headers: Readonly<Record<string, string>>;
  readonly credentials: readonly Credential[];
  readonly timeoutMs: number;
  readonly deadlineMs: number | undefined;
  readonly maxResponseBytes: number;
  readonly arrayFormat: ArrayFormat | undefined;
  readonly logger: Logger;
  readonly json: Required<JsonCodec>;
  readonly plugins: readonly ApiPlugin[];
  readonly isIdempotent: (route: Route) => boolean;
  readonly onUnknownOption: OnUnknown;
  retry: RetryPolicy;
}

/** The service's retry policy, with what its plugins set for this request alone. */
export function retryFor({ retry, plugins }: CallSettings, request: RequestContext): RetryPolicy {
  for (const { name, settings } of plugins) {
    try {
      retry = withRetryOptions(retry, settings?.retryFor?.(request));
    } catch (cause) {
      throw new PluginError(name, 'retryFor', cause);
    }
  }
  return retry;
}
