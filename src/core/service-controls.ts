import type { AxiosInstance } from 'axios';
import { DEFAULT_INTERVAL_MS, DEFAULT_TIMEOUT_MS, type PollingOptions } from '../jobs/options';
import type { ServiceEvents, ServiceStats } from '../events/events';
import { GATES, type ListGates } from '../events/monitor';
import type { RateLimiter } from '../rate-limit/limiters/rate-limiter';
import type { SlidingWindowRateLimiter } from '../rate-limit/limiters/sliding-window-rate-limiter';
import type { WindowMeter } from '../rate-limit/limiters/window-meter';
import { DEFAULT_BUCKET } from '../rate-limit/options';
import type { RateLimitState, RateLimitStateInput } from '../rate-limit/state/format';
import { parseState } from '../rate-limit/state/parse';
import { restoreState, warnOfUnknownBuckets } from '../rate-limit/state/restore';
import { requestsPerMinute, saveState } from '../rate-limit/state/save';
import * as is from '../checks/checks';
import { ASYNC_DISPOSE } from '../support/platform';
import type { DisposeOptions } from '../retry/lifetime';
import { withRetryOptions } from '../retry/policy';
import type { Runtime } from './runtime';

/** The half of `CoreService` that sends nothing: reading and tuning how it paces itself. */
export abstract class ServiceControls {
  readonly #runtime: Runtime;

  /** @internal */
  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    const listGates: ListGates = () => [['', runtime.gate]];
    Object.defineProperty(this, GATES, { value: listGates });
  }

  /** The service's own axios instance, for mocks and interceptors. It holds no credential. */
  get http(): AxiosInstance {
    return this.#runtime.wire.http;
  }

  /** Listens to an event. Returns a function that stops it. */
  on<Name extends keyof ServiceEvents>(
    name: Name,
    listener: (event: ServiceEvents[Name]) => unknown,
  ): () => void {
    return this.#runtime.monitor.on(name, listener);
  }

  /** The counters as they are now. */
  getStats(): ServiceStats {
    return { ...this.#runtime.monitor.counters, waiting: this.#runtime.gate.waiting };
  }

  /**
   * Rejects every call that waits and every later one. Requests already out may finish. With
   * `drainMs`, it first lets the calls, jobs and streams that have begun go on for that long.
   */
  dispose(options?: DisposeOptions): Promise<void> {
    return this.#runtime.dispose(options);
  }

  /** Calls `dispose()` at the end of an `await using` block. */
  [ASYNC_DISPOSE](): Promise<void> {
    return this.dispose();
  }

  /** The default bucket's limiter. */
  getRateLimiter(): SlidingWindowRateLimiter;
  /** A named bucket's limiter. */
  getRateLimiter(bucket: string): RateLimiter;
  getRateLimiter(bucket = DEFAULT_BUCKET): RateLimiter {
    return this.#runtime.gate.buckets.limiter(bucket);
  }

  /** The limit that the server last reported, or null. */
  getRateLimitLimit(): number | null {
    return this.#runtime.gate.figures.limit;
  }

  /** The remaining count that the server last reported, or null. */
  getRateLimitRemaining(): number | null {
    return this.#runtime.gate.figures.remaining;
  }

  /** Whether a call would go at once, as far as this service knows. */
  canMakeRequest(): boolean {
    return this.#runtime.gate.isOpen;
  }

  /** What another process needs to carry on without a burst, as plain JSON. */
  getRateLimitState(): RateLimitState {
    const jobs = this.#runtime.jobs.kinds.save();
    return { ...saveState(this.#runtime.gate), ...(jobs.length > 0 && { jobs }) };
  }

  /**
   * Takes in saved state. Null or empty text is a cache miss and does nothing.
   *
   * @throws `InvalidStateError` for corrupt or newer state, having changed nothing.
   */
  setRateLimitState(state: RateLimitStateInput): void {
    const parsed = parseState(state);
    if (!parsed) return;
    const unknown = restoreState(this.#runtime.gate, parsed);
    this.#runtime.jobs.kinds.restore(parsed.jobs ?? []);
    warnOfUnknownBuckets(unknown, this.#runtime.settings.logger);
  }

  /** The default window's rate, with any rise from the server's limit. */
  getRequestsPerMinute(): number {
    return requestsPerMinute(this.getRateLimiter().meter);
  }

  /** Makes the default window one minute of `requests`. 0 turns it off. */
  setRequestsPerMinute(requests: number): void {
    is.count(requests, 'requestsPerMinute');
    const meter = this.getRateLimiter().meter as WindowMeter;
    meter.windowMs = 60_000;
    meter.resize(requests);
  }

  /** Whether calls wait for the rate limit. */
  getThrottleRequests(): boolean {
    return this.#runtime.gate.enabled;
  }

  /** With false, later calls go straight out, as with `throttle: false`. */
  setThrottleRequests(enabled: boolean): void {
    is.flag(enabled, 'throttleRequests');
    this.#runtime.gate.enabled = enabled;
  }

  /** @deprecated Use the option `retry.maxRetries`. */
  getMaxRetryOnRateLimit(): number {
    return this.#runtime.settings.retry.maxRetries;
  }

  /** @deprecated Use the option `retry.maxRetries`. */
  setMaxRetryOnRateLimit(maxRetries: number): void {
    is.countBound(maxRetries, 'maxRetryOnRateLimit');
    this.#runtime.settings.retry = withRetryOptions(this.#runtime.settings.retry, { maxRetries });
  }

  /** @deprecated Use the option `polling.lowThreshold`. */
  getRateLimitLowThreshold(): number {
    return this.#runtime.settings.polling.lowThreshold;
  }

  /** @deprecated Use the option `polling.lowThreshold`. */
  setRateLimitLowThreshold(lowThreshold: number): void {
    is.count(lowThreshold, 'rateLimitLowThreshold');
    this.#setPolling({ lowThreshold });
  }

  /** @deprecated Use the option `polling.intervalMs`. This is the same in seconds. */
  getApiJobStatusPollingInterval(): number {
    return (this.#runtime.settings.polling.intervalMs ?? DEFAULT_INTERVAL_MS) / 1000;
  }

  /** @deprecated Use the option `polling.intervalMs`. This is the same in seconds. */
  setApiJobStatusPollingInterval(seconds: number): void {
    is.nonNegative(seconds, 'apiJobStatusPollingInterval');
    this.#setPolling({ intervalMs: seconds * 1000 });
  }

  /** @deprecated Use the option `polling.timeoutMs`. This is the same in seconds. */
  getApiJobStatusPollingWait(): number {
    return (this.#runtime.settings.polling.timeoutMs ?? DEFAULT_TIMEOUT_MS) / 1000;
  }

  /** @deprecated Use the option `polling.timeoutMs`. This is the same in seconds. */
  setApiJobStatusPollingWait(seconds: number): void {
    is.positiveBound(seconds, 'apiJobStatusPollingWait');
    this.#setPolling({ timeoutMs: seconds * 1000 });
  }

  /** @deprecated Use the option `polling.useCustomInterval`. */
  getUseCustomInterval(): boolean {
    return this.#runtime.settings.polling.useCustomInterval;
  }

  /** @deprecated Use the option `polling.useCustomInterval`. */
  setUseCustomInterval(useCustomInterval: boolean): void {
    is.flag(useCustomInterval, 'useCustomInterval');
    this.#setPolling({ useCustomInterval });
  }

  #setPolling(change: PollingOptions): void {
    this.#runtime.settings.polling = { ...this.#runtime.settings.polling, ...change };
  }
}
