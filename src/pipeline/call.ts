import { ownKeyOf } from '../auth/identity';
import * as is from '../checks/checks';
import { toWire } from '../dto/wire';
import { TimeoutError } from '../errors';
import { mergeHeaders, onTheWire, toHeaderValue, withAccept } from '../http/headers';
import { flattenQuery, serializeQuery } from '../http/query';
import type { RequestContext, RequestInput } from '../http/request';
import type { ArrayFormat, HttpMethod } from '../http/types';
import { joinUrl, pathOf, type Origins } from '../http/url';
import type { Demand } from '../rate-limit/gate/demand';
import type { Gate } from '../rate-limit/gate/gate';
import { withRetryOptions } from '../retry/policy';
import { Retries } from '../retry/retries';
import type { PacedCall, PollLink } from '../retry/retry-loop';
import { now } from '../support/clock';
import { Scope } from '../support/scope';
import { randomKey } from '../support/values';
import { NO_BODY, type EncodedBody } from '../transport/encoded-body';
import type { Hop } from '../transport/redirects';
import { encodeBody } from '../transport/request-body';
import { checkRequestOptions } from './call-options';
import { retryFor, type CallSettings } from './call-settings';
import { callSiteOf, type CallSite } from './call-site';
import { Secrets } from './secrets';

export function deadlineExceeded(deadlineMs: number, cause?: unknown): TimeoutError {
  return new TimeoutError(`The call passed its deadline of ${deadlineMs} ms`, {
    retryable: false,
    cause,
  });
}

/** One call's arguments, checked and worked out once. No attempt changes them. */
export class Call implements PacedCall {
  readonly options: RequestInput<unknown>;
  readonly request: RequestContext;
  /** Below the base URL, and without the query. */
  readonly path: string;
  readonly arrayFormat: ArrayFormat | undefined;
  /** Encoded at once, so that a bad body spends no slot and a later change is not sent. */
  readonly body: EncodedBody;
  /** The headers that the caller set, which win over a credential's. One set to null is empty. */
  readonly ownHeaders: Readonly<Record<string, string>>;
  readonly demand: Demand;
  readonly throttle: boolean | undefined;
  readonly poll: PollLink | undefined;
  readonly retries: Retries;
  readonly secrets: Secrets;
  readonly site: CallSite | undefined;
  readonly #origins: Origins;
  readonly #gate: Pick<Gate, 'demandOf'>;
  readonly #ownKey: string | undefined;
  readonly #deadlineMs: number;
  readonly #deadlineAt: number;

  constructor(
    path: string,
    given: RequestInput<unknown>,
    settings: CallSettings,
    gate: Pick<Gate, 'demandOf'>,
    poll?: PollLink,
  ) {
    is.string(path, 'path');
    this.site = callSiteOf(Call);
    const options = checkRequestOptions(given, '', settings.onUnknownOption);
    const { idempotencyKey, responseType, tags = [], cacheKey, cache } = options;
    const body = toWire(options.body);
    const method = (options.method?.toUpperCase() ?? 'GET') as HttpMethod;
    const url = joinUrl(settings.baseUrl, path);
    const ownHeaders = {};
    const defaults = withAccept(settings.headers, responseType);
    const headers = mergeHeaders(defaults, options.headers, 'headers', ownHeaders);
    this.arrayFormat = options.arrayFormat ?? settings.arrayFormat;
    const query = flattenQuery(options.query, this.arrayFormat);
    serializeQuery(query);
    if (idempotencyKey) {
      headers['idempotency-key'] =
        idempotencyKey === true ? randomKey() : toHeaderValue(idempotencyKey, 'idempotencyKey');
    }
    this.options = options;
    this.path = pathOf(settings, url);
    this.ownHeaders = ownHeaders;
    this.throttle = options.throttle;
    this.poll = poll;
    this.body =
      typeof body === 'function'
        ? NO_BODY
        : encodeBody(body, headers['content-type'], settings.json, this.arrayFormat);
    const idempotent =
      options.idempotent ??
      ((method !== 'POST' && method !== 'PATCH') ||
        'idempotency-key' in headers ||
        settings.isIdempotent({ method, path: this.path }));
    this.#origins = settings;
    this.#gate = gate;
    this.#ownKey = ownKeyOf(ownHeaders, query, settings.credentials);
    const paced = { method, path: this.path, query, headers, body };
    this.demand = gate.demandOf(paced, options, this.#ownKey);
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
      // Each attempt sets it in a copy, which is far cheaper if the field is there already.
      retryCount: undefined,
      timeoutMs,
      responseType: onTheWire(responseType),
      tags,
      cacheKey,
      cache,
      meta: {},
    };
    const policy = withRetryOptions(retryFor(settings, this.request), options.retry);
    this.retries = new Retries(policy, { idempotent, replayable: !this.body.oneShot });
    this.secrets = new Secrets(this.request, settings.credentials);
  }

  /** What a redirect's next hop needs of the allowance. */
  demandOfHop({ method, url }: Hop): Demand {
    const { partition, priority, tenant } = this.demand;
    // A hop that turns a write into a GET only fetches the result, and does not cost what it did.
    const isSame = method === this.request.method;
    const path = pathOf(this.#origins, url);
    const request = { ...this.request, method, path, body: isSame ? this.request.body : undefined };
    // The call has been sent, so its hop must not fail as one that was not.
    const own = { partition, priority, tenant, maxWaitMs: Infinity };
    return this.#gate.demandOf(request, isSame ? { ...this.options, ...own } : own, this.#ownKey);
  }

  /** A scope that ends with the caller's signal or at the deadline. */
  openScope(): Scope {
    const leftMs = this.#deadlineAt - now();
    return new Scope(this.options.signal, this.poll?.scope).abortAfter(leftMs, () =>
      deadlineExceeded(this.#deadlineMs, this.retries.lastError),
    );
  }

  /** Whether `reason` is the caller's own, which is thrown as it is. */
  isCallersAbort(reason: unknown): boolean {
    const parents = [this.options.signal, this.poll?.scope];
    return parents.some((parent) => parent?.aborted && parent.reason === reason);
  }
}
