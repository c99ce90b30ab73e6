import type { AxiosResponse } from 'axios';
import {
  ConfigurationError,
  type FileInput,
  type HttpMethod,
  type RateLimitStateInput,
  type RequestInput,
  check,
  CoreService,
  DEFAULT_BUCKET,
  field,
  isRecord,
  markAs,
  QuotaExceededError,
  withDefaults,
  type ApiKey,
  type CallOptions,
  type FieldType,
  type HttpResponse,
  type RateLimitState,
  type SdkError,
  type VendorOptions,
} from 'paceline';
import { SharpApiSubscriptionInfo, type SharpApiPing } from './dto/subscription-info';
import { SharpApiError } from './errors';
import { isOverride, ownHeadersPlugin, type HeaderSources } from './node-core/own-headers';
import {
  settingsChosenBy,
  settingsIn,
  type SettingName,
  type SharpApiSavedSettings,
} from './node-core/saved-settings';

const DEFAULTS = {
  baseUrl: 'https://sharpapi.com/api/v1',
  userAgent: 'SharpAPINodeClient/1.3.0',
  auth: { required: true },
  // The server is PHP, which keeps only the last of a repeated name.
  arrayFormat: 'brackets',
  rateLimit: { requests: 60, windowMs: 60_000 },
  polling: { intervalMs: 10_000 },
} satisfies VendorOptions;

const checkFigure = check.or(check.count, null);

const ping: FieldType<SharpApiPing> = field.object(({ raw }) => {
  // As it came, like the vendor's: any 2xx shows that the API is up, whatever fields it has.
  const timestamp = typeof raw.timestamp === 'number' && { timestamp: String(raw.timestamp) };
  return { ...raw, ...timestamp } as unknown as SharpApiPing;
});

const subscriptionOrNull = field.object((body) =>
  body.raw.timestamp ? new SharpApiSubscriptionInfo(body) : null,
);

/** For a status check, which skips the queue and the cache unless the caller says otherwise. */
function unthrottled(options?: CallOptions): CallOptions {
  return { ...options, throttle: options?.throttle ?? false, cache: options?.cache ?? false };
}

/**
 * Takes the place of the class of this name in `@sharpapi/sharpapi-node-core`.
 *
 * @example
 * ```ts
 * const service = new SharpApiCoreService(process.env.SHARP_API_KEY);
 * const response = await service.makeRequest('POST', '/content/summarize', { content });
 * const job = await service.fetchResults(service.parseStatusUrl(response));
 * ```
 */
export class SharpApiCoreService extends CoreService {
  readonly #apiKey: ApiKey;
  readonly #apiBaseUrl: string;
  readonly #userAgent: string;
  /** The settings that the program has made, which saved state leaves alone. */
  #chosen: Set<SettingName>;

  /** Takes the options of any service, laid over SharpAPI's defaults. */
  constructor(options: VendorOptions);
  /** The vendor's form. A missing key is an error. */
  constructor(apiKey: ApiKey | undefined, apiBaseUrl?: string | null, userAgent?: string | null);
  constructor(
    first: VendorOptions | ApiKey | undefined,
    apiBaseUrl?: string | null,
    userAgent?: string | null,
  ) {
    const given = isRecord(first)
      ? first
      : {
          apiKey: first as ApiKey,
          baseUrl: apiBaseUrl ?? undefined,
          userAgent: userAgent ?? undefined,
        };
    // The plugin is first looked at inside `super`, before there is a `this`.
    let overridden = (): HeaderSources | undefined => undefined;
    const plugins = [ownHeadersPlugin(() => overridden())];
    const options = withDefaults({ ...DEFAULTS, plugins }, given);
    super(options);
    overridden = () => this.#headerSources();
    this.#chosen = settingsChosenBy(given);
    this.#apiKey = options.apiKey ?? '';
    this.#apiBaseUrl = options.baseUrl;
    this.#userAgent = options.userAgent ?? DEFAULTS.userAgent;
  }

  /** The key as it was given, or empty if a plugin brings it. `inspect` and JSON leave it out. */
  get apiKey(): ApiKey {
    return this.#apiKey;
  }

  /** The base URL. */
  get apiBaseUrl(): string {
    return this.#apiBaseUrl;
  }

  /** The `User-Agent` header. */
  get userAgent(): string {
    return this.#userAgent;
  }

  /** Seconds between polls when the server names no wait. Default 10. */
  get apiJobStatusPollingInterval(): number {
    return this.getApiJobStatusPollingInterval();
  }
  /** The same as `setApiJobStatusPollingInterval`. */
  set apiJobStatusPollingInterval(seconds: number) {
    this.setApiJobStatusPollingInterval(seconds);
  }

  /** Seconds to poll one job before giving up. Default 180. */
  get apiJobStatusPollingWait(): number {
    return this.getApiJobStatusPollingWait();
  }
  /** The same as `setApiJobStatusPollingWait`. */
  set apiJobStatusPollingWait(seconds: number) {
    this.setApiJobStatusPollingWait(seconds);
  }

  /** Whether the polling interval wins over the server's Retry-After. Default false. */
  get useCustomInterval(): boolean {
    return this.getUseCustomInterval();
  }
  /** The same as `setUseCustomInterval`. */
  set useCustomInterval(enabled: boolean) {
    this.setUseCustomInterval(enabled);
  }

  /** Tries after the first. Default 3. */
  get maxRetryOnRateLimit(): number {
    return this.getMaxRetryOnRateLimit();
  }
  /** The same as `setMaxRetryOnRateLimit`. */
  set maxRetryOnRateLimit(retries: number) {
    this.setMaxRetryOnRateLimit(retries);
  }

  /** At or under this many remaining requests, polls slow down. Default 3. */
  get rateLimitLowThreshold(): number {
    return this.getRateLimitLowThreshold();
  }
  /** The same as `setRateLimitLowThreshold`. */
  set rateLimitLowThreshold(remaining: number) {
    this.setRateLimitLowThreshold(remaining);
  }

  /** Whether calls wait for the rate limit. Default true. */
  get throttleRequests(): boolean {
    return this.getThrottleRequests();
  }
  /** The same as `setThrottleRequests`. */
  set throttleRequests(enabled: boolean) {
    this.setThrottleRequests(enabled);
  }

  /** The sliding window's size. Default 60; 0 turns it off. */
  get requestsPerMinute(): number {
    return this.getRequestsPerMinute();
  }
  /** The same as `setRequestsPerMinute`. */
  set requestsPerMinute(requests: number) {
    this.setRequestsPerMinute(requests);
  }

  /**
   * The vendor's name for `getRateLimiter()`. It is left out of the types, and gives way when it is
   * assigned, since a subclass may have a member of its own by this name.
   *
   * @internal
   */
  get rateLimiter(): unknown {
    return this.getRateLimiter();
  }
  /** @internal */
  set rateLimiter(value: unknown) {
    const own = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(this, 'rateLimiter', own);
  }

  /** The limit that the server last reported, or null. */
  get rateLimitLimit(): number | null {
    return this.getRateLimitLimit();
  }
  /** Takes the place of the reported figure. */
  set rateLimitLimit(limit: number | null) {
    checkFigure(limit, 'rateLimitLimit');
    this.#amendState({ limit, rateLimitLimit: limit });
  }

  /** The remaining count that the server last reported, or null. */
  get rateLimitRemaining(): number | null {
    return this.getRateLimitRemaining();
  }
  /** Takes the place of the reported figure. */
  set rateLimitRemaining(remaining: number | null) {
    checkFigure(remaining, 'rateLimitRemaining');
    this.#amendState({ remaining, rateLimitRemaining: remaining, resetAt: null });
  }

  /** The headers of each request. What an override adds or changes is sent, on every attempt. */
  getHeaders(): Record<string, string> {
    const key = this.#apiKey;
    return {
      ...(typeof key === 'string' && key && { Authorization: `Bearer ${key.trim()}` }),
      Accept: 'application/json',
      'User-Agent': this.#userAgent,
    };
  }

  /** As in any service, but a POST with no data sends `{}`. */
  override async makeRequest<T = unknown>(
    method: HttpMethod | Lowercase<HttpMethod>,
    path: string,
    data?: unknown,
    file?: FileInput | null,
    options?: RequestInput<T>,
  ): Promise<AxiosResponse<T, unknown>> {
    if (path === undefined) {
      const hint = 'for SharpApiJobTypeEnum.X.url, import SharpApiJobTypes as SharpApiJobTypeEnum';
      throw new ConfigurationError('path', `must be a string, got undefined; ${hint}`);
    }
    return super.makeRequest(
      method,
      path,
      /^POST$/i.test(method) ? (data ?? {}) : data,
      file,
      options,
    );
  }

  /** The state of any service, with the settings that the vendor's core saves too. */
  override getRateLimitState(): RateLimitState & SharpApiSavedSettings {
    return {
      ...super.getRateLimitState(),
      maxRetryOnRateLimit: this.getMaxRetryOnRateLimit(),
      throttleRequests: this.getThrottleRequests(),
      rateLimitLowThreshold: this.getRateLimitLowThreshold(),
    };
  }

  /** Also restores the saved settings, other than those that the program has made itself. */
  override setRateLimitState(state: RateLimitStateInput | SharpApiSavedSettings): void {
    const { maxRetryOnRateLimit, throttleRequests, rateLimitLowThreshold, requestsPerMinute } =
      settingsIn(state, this.#chosen);
    const chosen = new Set(this.#chosen);
    super.setRateLimitState(state);
    if (maxRetryOnRateLimit !== undefined) this.setMaxRetryOnRateLimit(maxRetryOnRateLimit);
    if (throttleRequests !== undefined) this.setThrottleRequests(throttleRequests);
    if (rateLimitLowThreshold !== undefined) this.setRateLimitLowThreshold(rateLimitLowThreshold);
    if (requestsPerMinute !== undefined && requestsPerMinute !== this.getRequestsPerMinute()) {
      this.setRequestsPerMinute(Math.ceil(requestsPerMinute));
    }
    this.#chosen = chosen;
  }

  /** Sets the tries after the first. */
  override setMaxRetryOnRateLimit(maxRetries: number): void {
    super.setMaxRetryOnRateLimit(maxRetries);
    this.#chosen.add('maxRetryOnRateLimit');
  }

  /** Sets whether calls wait for the rate limit. */
  override setThrottleRequests(enabled: boolean): void {
    super.setThrottleRequests(enabled);
    this.#chosen.add('throttleRequests');
  }

  /** Sets how few remaining requests make polls slow down. */
  override setRateLimitLowThreshold(lowThreshold: number): void {
    super.setRateLimitLowThreshold(lowThreshold);
    this.#chosen.add('rateLimitLowThreshold');
  }

  /** Makes the window one minute of `requests`. 0 turns it off. */
  override setRequestsPerMinute(requests: number): void {
    super.setRequestsPerMinute(requests);
    this.#chosen.add('requestsPerMinute');
  }

  /** Checks that the API is up. This call does not wait for the throttle. */
  ping(options?: CallOptions): Promise<SharpApiPing> {
    return this.get('/ping', { ...unthrottled(options), parse: ping });
  }

  /**
   * Reads the account's plan and adopts its rate. This call does not wait for the throttle.
   *
   * @returns Null when the reply describes no subscription.
   */
  async quota(options?: CallOptions): Promise<SharpApiSubscriptionInfo | null> {
    const info = await this.get('/quota', { ...unthrottled(options), parse: subscriptionOrNull });
    this.#adoptRate(Math.floor(info?.requests_per_minute ?? 0));
    return info;
  }

  /** A 402 means that the credits are used up. */
  protected override errorFor(response: HttpResponse): SdkError | undefined {
    const error = super.errorFor(response);
    return error?.status === 402 ? new QuotaExceededError(error.message, { response }) : error;
  }

  /** Makes a 408 or a 429 a {@link SharpApiError} too. */
  protected override mapError(error: SdkError): SdkError {
    return error.status === 408 || error.status === 429 ? markAs(error, SharpApiError) : error;
  }

  #headerSources(): HeaderSources | undefined {
    const { prototype } = SharpApiCoreService;
    const method: unknown = Reflect.get(this, 'getHeaders');
    if (method === prototype.getHeaders || !isOverride(method)) return undefined;
    return { own: () => this.getHeaders(), base: () => prototype.getHeaders.call(this) };
  }

  /** A rise is learned as a limit header's is, so a window that is off or capped stays so. */
  #adoptRate(perMinute: number): void {
    if (perMinute <= 0) return;
    if (perMinute < this.requestsPerMinute) super.setRequestsPerMinute(perMinute);
    else
      this.#amendState({
        limits: [{ bucket: DEFAULT_BUCKET, learned: perMinute, windowMs: 60_000 }],
      });
  }

  /** Restoring only adds to the windows and budgets, so empty lists leave them as they are. */
  #amendState(change: Partial<RateLimitState>): void {
    super.setRateLimitState({ ...super.getRateLimitState(), limits: [], budgets: [], ...change });
  }
}
