import type { RateLimitOptions } from '../rate-limit/options';
import type {
  ApiResponse,
  RequestContext,
  Requester,
  RequestOptions,
  RetryOptions,
} from '../http/request';
import type { ResponseHeaders } from '../response/response';
import type { MaybePromise } from '../support/values';
import type { CredentialOptions } from '../auth/credential';
import type { ServiceEvents, ServiceStats } from '../events/events';

/** A response, as plugins see it. To change the result, return it with other `data`. */
export interface ResponseContext<T = unknown> extends ApiResponse<T> {
  /**
   * In `afterResponse`, api-core's name for `data`. A change to either becomes the result.
   *
   * @deprecated Use `data`.
   */
  parsedBody?: unknown;
}

/** The service, as plugins see it. */
export interface PluginClient extends Requester {
  /** Sends a request and gives its result. */
  request<T = unknown>(path: string, options?: RequestOptions<T>): Promise<T>;
  /** Listens to an event. Returns a function that stops it. */
  on<Name extends keyof ServiceEvents>(
    name: Name,
    listener: (event: ServiceEvents[Name]) => unknown,
  ): () => void;
  /** The counters as they are now. */
  getStats(): ServiceStats;
}

/** The rest of a call, for {@link ApiPlugin.aroundCall}. */
export interface CallChain {
  /** Runs the attempts. With another `signal` in the context, they follow that signal alone. */
  next: (context: RequestContext) => Promise<ResponseContext>;
  /**
   * The request as it would be sent now, after credentials and every `beforeRequest`. It passes no
   * gate. The first attempt uses it if it need not wait.
   */
  preview: (context: RequestContext) => Promise<RequestContext>;
  /** Blanks the keys and tokens that this call has read so far. */
  redact: (text: string) => string;
}

/** The rest of an attempt, for {@link ApiPlugin.aroundAttempt}. */
export interface AttemptChain {
  /** Sends the request. It resolves for any status, and rejects when no usable response came. */
  next: (context: RequestContext) => Promise<ResponseContext>;
  /** How long this attempt waited at the gate. */
  queuedMs: number;
  /** Blanks the keys and tokens that this call has read so far. */
  redact: (text: string) => string;
}

/** Settings that a plugin lays over the service's own. A call's options win over both. */
export interface PluginSettings {
  /** One more credential. */
  credential?: CredentialOptions | undefined;
  /** The retry options. */
  retry?: RetryOptions | undefined;
  /** Retry options for one call, laid over `retry`. It sees the request without its credentials. */
  retryFor?: ((request: RequestContext) => RetryOptions | undefined) | undefined;
  /** The limit on one attempt. */
  timeoutMs?: number | undefined;
  /** The rate-limit options. */
  rateLimit?: RateLimitOptions | undefined;
  /**
   * For an API whose rate-limit headers are not understood: gives the headers to pace by, under
   * usual lower-case names such as `x-ratelimit-remaining`. The response keeps its own.
   */
  rateLimitHeaders?: ((headers: ResponseHeaders) => Readonly<Record<string, string>>) | undefined;
}

/** Hooks into the way of a request. A hook that throws fails the call with a `PluginError`. */
export interface ApiPlugin {
  /** Names it in errors. */
  name: string;
  /**
   * With `false` when the service is built, its `settings` are left out, and its hooks run only
   * from the first call that finds it switched on.
   */
  enabled?: boolean | undefined;
  /** Lower runs earlier on the way out, and later on the way back. Default 100. */
  priority?: number | undefined;
  /** Configures the service's own mechanisms. */
  settings?: PluginSettings | undefined;
  /** Runs once, before the first request. Requests of its own must start before it awaits. */
  setup?(client: PluginClient): MaybePromise<void>;
  /** Wraps a whole call, outside the gate. It may answer without calling `next`. */
  aroundCall?(context: RequestContext, chain: CallChain): Promise<ResponseContext>;
  /** Runs for each attempt, after the gate. It returns a new context, or nothing. */
  beforeRequest?(context: RequestContext): MaybePromise<RequestContext | undefined | void>;
  /** Wraps the sending of each attempt, after every `beforeRequest`. */
  aroundAttempt?(context: RequestContext, chain: AttemptChain): Promise<ResponseContext>;
  /** Runs for each response, whatever its status. It returns a new context, or nothing. */
  afterResponse?(context: ResponseContext): MaybePromise<ResponseContext | undefined | void>;
  /** Runs once when a call fails for good, unless the caller aborted it. */
  onError?(error: unknown, context: RequestContext): MaybePromise<void>;
  /** Runs when the service is disposed. */
  dispose?(): MaybePromise<void>;
}
