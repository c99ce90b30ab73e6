import * as is from '../checks/checks';
import type { ServiceEvents, ServiceStats } from '../events/events';
import type { Telemetry } from '../events/telemetry';
import type { CallOptions, RetryOptions } from '../http/request';
import type { Logger } from '../support/logger';
import {
  checkCost,
  checkRateLimitOptions,
  type RateLimitOptions,
  type Route,
} from '../rate-limit/options';
import type { DisposeOptions } from '../retry/lifetime';
import { checkIdempotent, checkRetryOptions } from '../retry/policy';
import type { ASYNC_DISPOSE } from '../support/platform';
import { withOverrides } from '../support/values';
import type { PacingState } from './state';

/** How `createPacedFetch` and `paceAxios` pace and retry. */
export interface PacingOptions {
  /** Applies to each origin and credential apart. Default: only what the server reports. */
  rateLimit?: RateLimitOptions | false | undefined;
  /** Default: 3 retries. `false` means none. */
  retry?: RetryOptions | false | undefined;
  /** Retries after faults that calls may share before successes earn more. Default 50. */
  retryBudget?: number | undefined;
  /** Which POST and PATCH requests are safe to send twice. Default: those with an `Idempotency-Key`. */
  idempotent?: boolean | ((route: Route) => boolean) | undefined;
  /** Told when the store is down or a listener throws. Default `console`. */
  logger?: Logger | undefined;
  /** What warnings begin with. Default `Paceline`. */
  productName?: string | undefined;
  /** Reports calls, attempts and the queue. Pass `createOtelPlugin()` from `paceline/otel`. */
  telemetry?: Telemetry | undefined;
}

/** What `with` takes. Each means what it does on a service's call, and wins over the hooks of `rateLimit`. */
export type PacedCallOptions = Pick<
  CallOptions,
  'priority' | 'tenant' | 'cost' | 'partition' | 'maxWaitMs'
>;

/** What a paced `fetch` or axios instance has beside its own members. */
export interface PacingControls {
  /** Listens to an event. Returns a function that stops it. */
  on<Name extends keyof ServiceEvents>(
    name: Name,
    listener: (event: ServiceEvents[Name]) => unknown,
  ): () => void;
  /** The counters as they are now, over all origins and credentials. */
  getStats(): ServiceStats;
  /** What another process needs to carry on without a burst, as plain JSON. */
  getRateLimitState(): PacingState;
  /**
   * Takes in saved state, or its JSON as text or bytes. Null or an empty file is a cache miss and does nothing.
   *
   * @throws `InvalidStateError` for corrupt or newer state, having changed nothing.
   */
  setRateLimitState(state: PacingState | string | Uint8Array | null | undefined): void;
  /**
   * Takes no new call, and rejects those that still wait after `drainMs`. Requests already out may
   * finish. On Node, the drain also waits for the bodies that are being read.
   */
  dispose(options?: DisposeOptions): Promise<void>;
  /** Calls `dispose()` at the end of an `await using` block. */
  [ASYNC_DISPOSE](): Promise<void>;
}

export const PACING_CHECKS: Record<keyof PacingOptions, is.Check> = {
  rateLimit: /* @__PURE__ */ is.or(checkRateLimitOptions, false),
  retry: checkRetryOptions,
  retryBudget: is.countBound,
  idempotent: checkIdempotent,
  logger: is.object,
  productName: is.text,
  telemetry: /* @__PURE__ */ is.withMethods('watch', 'trace'),
};

const checkCallOptions = /* @__PURE__ */ is.shape<PacedCallOptions>({
  priority: is.finite,
  tenant: is.text,
  cost: checkCost,
  partition: is.text,
  maxWaitMs: is.bound,
});

/** Checks `more`, and lays it over `base`. */
export function withCallOptions(base: PacedCallOptions, more: PacedCallOptions): PacedCallOptions {
  return withOverrides(base, checkCallOptions(more, ''));
}
