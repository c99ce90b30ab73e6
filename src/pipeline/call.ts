import { ConfigurationError, TimeoutError, type SdkError } from '../errors';
import { ownKeyOf } from '../auth/own-key';
import type { Demand } from '../rate-limit/gate/demand';
import type { Gate } from '../rate-limit/gate/gate';
import { withRetryOptions, type Repeatability, type RetryPolicy } from '../retry/policy';
import { now } from '../support/clock';
import { mergeHeaders, toHeaderValue } from '../http/headers';
import { belowBase } from '../http/origins';
import { flattenQuery, serializeQuery } from '../http/query';
import type { ArrayFormat, HttpMethod } from '../http/types';
import { isSensitiveName, redact, REDACTED, secretsIn } from '../http/redact';
import type { RequestContext, RequestInput } from '../http/request';
import { Scope } from '../support/scope';
import { joinUrl, withoutParams, withoutQuery } from '../http/url';
import { describeValue } from '../support/values';
import { checkRequestOptions } from '../core/options';
import { retryFor, type Settings } from '../core/settings';
import { NO_BODY, type EncodedBody } from '../transport/encoded-body';
import { encodeBody } from '../transport/request-body';

/** What the poller adds to a call of its own. */
export interface PollLink {
  scope: Scope;
  /** From this time the poll goes before other calls. */
  urgentAt?: number;
  /** Whether it waits out a spent quota, however far off its reset is. */
  patient?: boolean;
  onLimited(limited: boolean): void;
}

export function deadlineExceeded(deadlineMs: number, cause?: unknown): TimeoutError {
  return new TimeoutError(`The call passed its deadline of ${deadlineMs} ms`, {
    retryable: false,
    cause,
  });
}

function randomKey(): string {
  // `randomUUID` is missing on pages that are not served over HTTPS.
  return crypto.randomUUID?.() ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
}

/** One call, from its arguments to its end: all that its attempts share. */
export class Call implements Repeatability {
  readonly options: RequestInput<unknown>;
  readonly request: RequestContext;
  readonly retry: RetryPolicy;
  readonly demand: Demand;
  readonly idempotent: boolean;
  readonly arrayFormat: ArrayFormat | undefined;
  /** Encoded at once, so that a bad body spends no slot and a later change is not sent. */
  readonly body: EncodedBody;
  /** The headers that the caller set, which win over a credential's. */
  readonly ownHeaders: Readonly<Record<string, string>>;
  readonly poll: PollLink | undefined;
  /** Each key and token that its attempts have read. */
  readonly secrets: string[] = [];
  /** The request as it was last sent. */
  sent: RequestContext | undefined;
  lastError: SdkError | undefined;
  attempts = 0;
  retries = 0;
  replayable: boolean;
  redirected = false;
  mayBeInProgress = false;
  readonly #deadlineMs: number;
  readonly #deadlineAt: number;

  constructor(
    path: string,
    options: RequestInput<unknown>,
    settings: Settings,
    gate: Gate,
    poll?: PollLink,
  ) {
    if (typeof path !== 'string') {
      throw new ConfigurationError('path', `must be a string, got ${describeValue(path)}`);
    }
    checkRequestOptions(options, '');
    const { body, idempotencyKey, responseType = 'auto', tags = [], cacheKey, cache } = options;
    const method = (options.method?.toUpperCase() ?? 'GET') as HttpMethod;
    const url = joinUrl(settings.baseUrl, path);
    const headers = mergeHeaders(settings.headers, options.headers, 'headers');
    this.arrayFormat = options.arrayFormat ?? settings.arrayFormat;
    const query = flattenQuery(options.query, this.arrayFormat);
    serializeQuery(query);
    if (idempotencyKey) {
      headers['idempotency-key'] =
        idempotencyKey === true ? randomKey() : toHeaderValue(idempotencyKey, 'idempotencyKey');
    }
    this.options = options;
    this.poll = poll;
    this.ownHeaders = mergeHeaders({}, options.headers, 'headers');
    this.body =
      typeof body === 'function'
        ? NO_BODY
        : encodeBody(body, headers['content-type'], settings.json, this.arrayFormat);
    this.replayable = !this.body.oneShot;
    const bare = withoutQuery(url);
    const route = { method, path: (belowBase(settings, bare) ?? new URL(bare).pathname) || '/' };
    this.idempotent =
      options.idempotent ??
      ((method !== 'POST' && method !== 'PATCH') ||
        'idempotency-key' in headers ||
        settings.isIdempotent(route));
    const ownKey = ownKeyOf(this.ownHeaders, query, settings.credentials);
    this.demand = gate.demandOf({ ...route, query, headers, body }, options, ownKey);
    this.#deadlineMs = options.deadlineMs ?? settings.deadlineMs ?? Infinity;
    this.#deadlineAt = now() + this.#deadlineMs;
    const timeoutMs = options.timeoutMs ?? settings.timeoutMs;
    this.request = {
      url,
      method,
      headers,
      query,
      body,
      attempt: 1,
      timeoutMs,
      responseType,
      tags,
      cacheKey,
      cache,
      meta: {},
    };
    this.retry = withRetryOptions(retryFor(settings, this.request), options.retry);
  }

  /** A scope that ends with the caller's signal or at the deadline. */
  openScope(): Scope {
    const leftMs = this.#deadlineAt - now();
    return new Scope(this.options.signal, this.poll?.scope).abortAfter(leftMs, () =>
      deadlineExceeded(this.#deadlineMs, this.lastError),
    );
  }

  /** Whether `reason` is the caller's own, which is thrown as it is. */
  isCallersAbort(reason: unknown): boolean {
    const parents = [this.options.signal, this.poll?.scope];
    return parents.some((parent) => parent?.aborted && parent.reason === reason);
  }

  /** Blanks the credentials, and what looks like one among the headers and the query. */
  redact<T>(value: T): T {
    const { url, headers, query } = this.sent ?? this.request;
    const inUrl = Object.fromEntries(new URLSearchParams(url.slice(withoutQuery(url).length)));
    return redact(value, [...this.secrets, ...secretsIn(headers, query, inUrl)]);
  }

  /** A request that is safe to hand out and to log. */
  mask(request: RequestContext = this.sent ?? this.request): RequestContext {
    const maskAll = <V>(fields: Readonly<Record<string, V>>): Record<string, V | string> =>
      Object.fromEntries(
        Object.entries(fields).map(([name, value]) => [
          name,
          isSensitiveName(name) || this.#holdsSecret(value) ? REDACTED : value,
        ]),
      );
    return {
      ...request,
      url: withoutParams(
        request.url,
        (name, value) => isSensitiveName(name) || this.#holdsSecret(value),
      ),
      headers: maskAll(request.headers),
      query: maskAll(request.query),
    };
  }

  #holdsSecret(value: unknown): boolean {
    return (
      typeof value === 'string' &&
      this.secrets.some((secret) => value === secret || value.endsWith(` ${secret}`))
    );
  }
}
