import { RateLimitError } from '../errors';
import { GATES, Monitor, type ListGates } from '../events/monitor';
import type { Telemetry, TraceAttempt } from '../events/telemetry';
import type { HttpMethod, QueryParams } from '../http/types';
import { isServerFailure } from '../rate-limit/gate/outage';
import type { PacedRequest, RateLimitOptions, Route } from '../rate-limit/options';
import type { DisposeOptions } from '../retry/lifetime';
import { DEFAULT_RETRY, withRetryOptions, type RetryPolicy } from '../retry/policy';
import { Retries } from '../retry/retries';
import { sendWithRetries } from '../retry/retry-loop';
import { ASYNC_DISPOSE } from '../support/platform';
import { safeLogger } from '../support/logger';
import { Scope } from '../support/scope';
import { toBytes } from '../support/text';
import { withOverrides } from '../support/values';
import { Accounts } from './accounts';
import { retryCountOf } from './awaited-retries';
import {
  readData,
  type Client,
  type ClientRequest,
  type ForeseenRefusal,
  type ClientResponse,
} from './client';
import { ClientSender } from './client-sender';
import type { PacedCallOptions, PacingControls, PacingOptions } from './options';

const SAFE_TO_REPEAT = /^(GET|HEAD|OPTIONS|PUT|DELETE)$/;
const OPENING_BRACE = 0x7b;

function queryOf({ searchParams }: URL): QueryParams {
  return Object.fromEntries(
    Array.from(searchParams, ([name, value]) => {
      const values = searchParams.getAll(name);
      return [name, values.length > 1 ? values : value];
    }),
  );
}

/** The gate tells models apart by this field. Looking for it costs far less than parsing each body. */
function namesModel(body: unknown): boolean {
  const bytes = toBytes(body);
  const text = bytes?.[0] === OPENING_BRACE ? new TextDecoder().decode(bytes) : body;
  return typeof text === 'string' && text.includes('"model"');
}

/**
 * SDKs take a thrown error for a lost connection, so the gate's own refusal is given as a 429.
 *
 * @param mayWait - If not, the SDK's own retries must not sit out the wait either.
 */
function toRefusal(cause: RateLimitError, mayWait: boolean): ForeseenRefusal {
  const { message, retryAfterMs } = cause;
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  if (retryAfterMs === undefined || !mayWait) headers['x-should-retry'] = 'false';
  if (retryAfterMs !== undefined) {
    headers['retry-after'] = String(Math.ceil(retryAfterMs / 1000));
    headers['retry-after-ms'] = String(Math.ceil(retryAfterMs));
  }
  const text = JSON.stringify({ message, error: { message } });
  return { status: 429, statusText: 'Too Many Requests', headers, text, cause };
}

/** Puts the requests of a user's own client through the gate and the retry loop. */
export class Pacer {
  readonly controls: PacingControls & { [GATES]: ListGates };
  readonly #accounts: Accounts;
  readonly #monitor: Monitor;
  readonly #rateLimit: RateLimitOptions;
  readonly #retry: RetryPolicy;
  readonly #telemetry: Telemetry | undefined;
  readonly #isIdempotent: (route: Route) => boolean;

  constructor(options: PacingOptions) {
    const { retryBudget = 50, idempotent = false } = options;
    const logger = safeLogger(options.logger, options.productName);
    const rateLimit =
      options.rateLimit !== false &&
      withOverrides<RateLimitOptions>({ requests: 0 }, options.rateLimit);
    const monitor = (this.#monitor = new Monitor(logger));
    const accounts = (this.#accounts = new Accounts({ rateLimit, retryBudget, logger }, monitor));
    this.#rateLimit = rateLimit || {};
    this.#retry = withRetryOptions(DEFAULT_RETRY, options.retry);
    this.#isIdempotent = typeof idempotent === 'function' ? idempotent : () => idempotent;
    const dispose = (how?: DisposeOptions): Promise<void> =>
      accounts.dispose(how).then(stopWatching);
    this.controls = {
      on: (name, listener) => monitor.on(name, listener),
      getStats: () => ({ ...monitor.counters, waiting: accounts.waiting }),
      getRateLimitState: () => accounts.save(),
      setRateLimitState: (state) => accounts.restore(state),
      dispose,
      [ASYNC_DISPOSE]: () => dispose(),
      [GATES]: () => accounts.gates(),
    };
    this.#telemetry = options.telemetry;
    const stopWatching = options.telemetry?.watch(this.controls);
  }

  /** Runs one call with all its hops, which a drain then lets finish. */
  async run<T>(signal: AbortSignal | undefined, call: (scope: Scope) => Promise<T>): Promise<T> {
    const { lifetime } = this.#accounts;
    lifetime.throwIfClosed();
    const scope = new Scope(signal);
    lifetime.enter();
    try {
      return await call(scope);
    } finally {
      lifetime.leave();
      scope.close();
    }
  }

  /** Resolves with the last response, whatever its status, and rejects as the client did. */
  send<R extends ClientResponse>(
    client: Client<R>,
    options: PacedCallOptions,
    scope: Scope,
  ): Promise<R> {
    if (!this.#telemetry) return this.#send(client, options, scope);
    const { method, url, signal } = client.request;
    return this.#telemetry.trace({ method, url: url.href, signal }, (trace) =>
      this.#send(client, options, scope, trace),
    );
  }

  async #send<R extends ClientResponse>(
    client: Client<R>,
    options: PacedCallOptions,
    scope: Scope,
    trace?: TraceAttempt,
  ): Promise<R> {
    const { request } = client;
    const { isHop = false } = request;
    const { counters } = this.#monitor;
    const paced = this.#describe(request);
    const { method, path, headers } = paced;
    const account = this.#accounts.of(request.url.origin, paced);
    const idempotent =
      SAFE_TO_REPEAT.test(method) ||
      'idempotency-key' in headers ||
      this.#isIdempotent({ method, path });
    const retries = new Retries(this.#retry, { idempotent, replayable: !request.isOneShot });
    // The first hop was sent, so a later one must not fail as if nothing had been.
    const demand = account.gate.demandOf(
      paced,
      isHop ? { ...options, maxWaitMs: Infinity } : options,
    );
    const { models, awaitedRetries } = account;
    const retryCount = retryCountOf(headers);
    const timeoutMs =
      request.timeoutMs ?? awaitedRetries.holdMs(retryCount, this.#retry.maxRetryAfterMs);
    const call = {
      demand,
      retries,
      request: timeoutMs === undefined ? undefined : { timeoutMs },
      goesFirst: isHop,
    };
    const sender = new ClientSender(client, {
      demand,
      models,
      options: this.#rateLimit,
      scope,
      trace,
    });
    counters.calls++;
    try {
      const sending = sendWithRetries(account, call, sender, scope);
      awaitedRetries.noteStart(retryCount);
      const received = await sending;
      this.#accounts.bodies.add(received.body.stream);
      return received;
    } catch (error) {
      counters.failures++;
      const { lastError } = retries;
      if (lastError && error === lastError && isServerFailure(lastError))
        awaitedRetries.noteFailure(retryCount);
      const isForeseen = error instanceof RateLimitError && error !== lastError;
      const mayWait = (options.maxWaitMs ?? this.#rateLimit.maxWaitMs ?? Infinity) === Infinity;
      if (isForeseen && !scope.aborted) return client.refuse(toRefusal(error, mayWait));
      const received = sender.responseFor(error);
      const isSpent = retries.used > 0 && retries.used >= this.#retry.maxRetries;
      return (isSpent && client.markFinal?.(received)) || received;
    }
  }

  #describe({ method, url, headers, body }: ClientRequest): PacedRequest {
    const { costFor, partitionFor, priorityFor, tenantFor } = this.#rateLimit;
    const hasHook = (costFor ?? partitionFor ?? priorityFor ?? tenantFor) !== undefined;
    const data = hasHook || namesModel(body) ? readData(body) : undefined;
    return {
      method: method as HttpMethod,
      path: url.pathname,
      query: queryOf(url),
      headers,
      body: data,
    };
  }
}
