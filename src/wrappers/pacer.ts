import { RateLimitError } from '../errors';
import { Monitor } from '../events/monitor';
import type { HttpMethod, QueryParams } from '../http/types';
import type { PacedRequest, RateLimitOptions, Route } from '../rate-limit/options';
import { DEFAULT_RETRY, withRetryOptions, type RetryPolicy } from '../retry/policy';
import { Retries } from '../retry/retries';
import { sendWithRetries } from '../retry/retry-loop';
import { ASYNC_DISPOSE } from '../support/async-dispose';
import type { Scope } from '../support/scope';
import { withOverrides } from '../support/values';
import { Accounts } from './accounts';
import {
  readData,
  type Client,
  type ClientRequest,
  type ForeseenRefusal,
  type Reply,
} from './client';
import { ClientSender } from './client-sender';
import type { PacingControls, PacingOptions } from './options';

const SAFE_TO_REPEAT = /^(GET|HEAD|OPTIONS|PUT|DELETE)$/;

function queryOf({ searchParams }: URL): QueryParams {
  return Object.fromEntries(
    Array.from(searchParams, ([name, value]) => {
      const values = searchParams.getAll(name);
      return [name, values.length > 1 ? values : value];
    }),
  );
}

/** SDKs take a thrown error for a lost connection, so the gate's own refusal is given as a 429. */
function toRefusal({ message, retryAfterMs }: RateLimitError): ForeseenRefusal {
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  if (retryAfterMs === undefined) headers['x-should-retry'] = 'false';
  else headers['retry-after'] = String(Math.ceil(retryAfterMs / 1000));
  const text = JSON.stringify({ message, error: { message } });
  return { status: 429, statusText: 'Too Many Requests', headers, text };
}

/** Puts the requests of a user's own client through the gate and the retry loop. */
export class Pacer {
  readonly controls: PacingControls;
  readonly #accounts: Accounts;
  readonly #monitor: Monitor;
  readonly #rateLimit: RateLimitOptions;
  readonly #retry: RetryPolicy;
  readonly #isIdempotent: (route: Route) => boolean;

  constructor(options: PacingOptions) {
    const { retryBudget = 50, idempotent = false, logger = console } = options;
    const rateLimit =
      options.rateLimit !== false &&
      withOverrides<RateLimitOptions>({ requests: 0 }, options.rateLimit);
    const monitor = (this.#monitor = new Monitor(logger));
    const accounts = (this.#accounts = new Accounts({ rateLimit, retryBudget, logger }, monitor));
    this.#rateLimit = rateLimit || {};
    this.#retry = withRetryOptions(DEFAULT_RETRY, options.retry);
    this.#isIdempotent = typeof idempotent === 'function' ? idempotent : () => idempotent;
    this.controls = {
      on: (name, listener) => monitor.on(name, listener),
      getStats: () => ({ ...monitor.counters, waiting: accounts.waiting }),
      getRateLimitState: () => accounts.save(),
      setRateLimitState: (state) => accounts.restore(state),
      dispose: () => accounts.dispose(),
      [ASYNC_DISPOSE]: () => accounts.dispose(),
    };
  }

  /** Resolves with the last response, whatever its status, and rejects as the client did. */
  async send<R extends Reply>(request: ClientRequest, client: Client<R>, scope: Scope): Promise<R> {
    const { counters } = this.#monitor;
    const paced = this.#describe(request);
    const { method, path, query, headers } = paced;
    const account = this.#accounts.of(request.url.origin, paced);
    const idempotent =
      SAFE_TO_REPEAT.test(method) ||
      'idempotency-key' in headers ||
      this.#isIdempotent({ method, path });
    const call = {
      demand: account.gate.demandOf(paced, {}),
      retries: new Retries(this.#retry, { idempotent, replayable: !request.isOneShot }),
      priority: request.isHop ? 1 : 0,
    };
    const sender = new ClientSender(client, request, query, this.#rateLimit, scope);
    counters.calls++;
    try {
      return await sendWithRetries(account, call, sender, scope);
    } catch (error) {
      counters.failures++;
      const isForeseen = error instanceof RateLimitError && error !== call.retries.lastError;
      if (isForeseen && !scope.aborted) return client.refuse(toRefusal(error));
      return sender.replyFor(error);
    }
  }

  #describe({ method, url, headers, body }: ClientRequest): PacedRequest {
    const { costFor, partitionFor } = this.#rateLimit;
    const data = costFor || partitionFor ? readData(body) : undefined;
    return {
      method: method as HttpMethod,
      path: url.pathname,
      query: queryOf(url),
      headers,
      body: data,
    };
  }
}
