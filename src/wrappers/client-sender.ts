import type { SdkError } from '../errors';
import type { TraceAttempt } from '../events/telemetry';
import { JSON_TYPE } from '../http/headers';
import { redact, secretsIn } from '../http/redact';
import type { HttpResponse } from '../response/response';
import { withoutQuery } from '../http/url';
import type { Demand } from '../rate-limit/gate/demand';
import type { RateLimitOptions } from '../rate-limit/options';
import { defaultErrorFor, looksLikeGraphQL, mayBeRefusal } from '../rate-limit/refusals';
import type { Passage } from '../retry/passage';
import type { RetryNotice, Sender } from '../retry/retry-loop';
import type { Scope } from '../support/scope';
import { toBytes } from '../support/text';
import { ignore } from '../support/values';
import { finishInBackground } from '../support/workers';
import { toNetworkError } from '../transport/network-error';
import { isStreamType, summarizeStream, type ChunkListener } from '../transport/stream-summary';
import { readData, type Client, type ClientRequest, type ClientResponse } from './client';
import type { ModelCounters } from './model-counters';

const GRAPHQL_SEARCH_BYTES = 4096;

function isGraphQL({ url, body }: ClientRequest): boolean {
  const start = toBytes(body)?.subarray(0, GRAPHQL_SEARCH_BYTES);
  return looksLikeGraphQL(url.pathname, start ? new TextDecoder().decode(start) : body);
}

/** What a sender needs of its call. */
interface SenderParts {
  readonly demand: Demand;
  readonly models: ModelCounters;
  readonly options: Pick<RateLimitOptions, 'usageFrom' | 'maxConcurrent'>;
  readonly scope: Scope;
  readonly trace: TraceAttempt | undefined;
}

/**
 * Makes the attempts of a user's own client. The retry loop sees our errors, and the caller gets
 * what the client itself gave.
 */
export class ClientSender<R extends ClientResponse> implements Sender<R> {
  readonly #client: Client<R>;
  readonly #request: ClientRequest;
  readonly #parts: SenderParts;
  #attempts = 0;
  #failed: { error: SdkError; received?: R; thrown?: unknown } | undefined;

  constructor(client: Client<R>, parts: SenderParts) {
    this.#client = client;
    this.#request = client.request;
    this.#parts = parts;
  }

  async attempt(passage: Passage): Promise<R> {
    let received: R | undefined;
    let error: SdkError | undefined;
    try {
      this.#parts.scope.throwIfAborted();
      passage.noteSend(this.#request.headers['idempotency-key'], this.#request.isOneShot);
      received = await this.#send(passage);
      error = await this.#learn(received, passage);
    } catch (thrown) {
      received?.body.discard();
      if (this.#parts.scope.aborted || !this.#client.isNetworkError(thrown)) {
        passage.close();
        throw thrown;
      }
      this.#failed = { error: toNetworkError(thrown, Infinity), thrown };
      passage.noteFailure(this.#failed.error);
      passage.close();
      throw this.#failed.error;
    }
    if (!error) return received;
    this.#failed = { error, received };
    throw error;
  }

  beforeRetry(error: SdkError): RetryNotice {
    this.#failed?.received?.body.discard();
    this.#failed = undefined;
    const { method, url } = this.#request;
    const notice = { method, url: url.origin + url.pathname, error } as RetryNotice;
    return this.#redact(notice);
  }

  /** Gives the client's own response for the error that the loop ended with, or else throws. */
  responseFor(error: unknown): R {
    const failed = this.#failed;
    if (!failed || failed.error !== error) {
      failed?.received?.body.discard();
      throw error;
    }
    if (failed.received) return failed.received;
    throw failed.thrown;
  }

  #redact<T>(value: T): T {
    return redact(value, secretsIn(this.#request.headers, this.#parts.demand.query));
  }

  #send({ queuedMs }: Passage): Promise<R> {
    const send = (headers?: Record<string, string>): Promise<R> =>
      this.#parts.scope.race(this.#client.send(headers));
    if (!this.#parts.trace) return send();
    const attempt = ++this.#attempts;
    return this.#parts.trace({ attempt, queuedMs, redact: (text) => this.#redact(text) }, send);
  }

  /** Tells the gate of the response, and gives the error that it stands for. */
  async #learn(received: R, passage: Passage): Promise<SdkError | undefined> {
    const { status, statusText, headers, body, redirectedTo } = received;
    const { origin, pathname } = this.#request.url;
    const url = redirectedTo === undefined ? origin + pathname : withoutQuery(redirectedTo);
    if (redirectedTo !== undefined) passage.noteRedirect();
    passage.readHeaders(headers, url.startsWith(`${origin}/`));
    if (status < 400) this.#compareModels(passage);
    const responseWith = (content: unknown): HttpResponse => {
      const ok = status >= 200 && status < 300;
      return { status, statusText, ok, url, headers, data: readData(content) ?? {} };
    };
    const type = headers['content-type'] ?? '';
    const hasItems = isStreamType(type);
    const hasUsage = this.#parts.options.usageFrom && !hasItems && JSON_TYPE.test(type);
    const mayRefuse = mayBeRefusal(status, headers, status === 200 && isGraphQL(this.#request));
    const content = hasUsage || mayRefuse ? body.peek() : undefined;

    // The caller need not wait for the usage.
    const isOnlyForUsage = content && !mayRefuse && status < 400;
    const settled =
      isOnlyForUsage &&
      finishInBackground(content, (whole) => {
        passage.judge(responseWith(whole), undefined);
        passage.settle();
      });
    if (settled) {
      this.#whenSlotIsFree(received, () => void settled.then(() => passage.close()));
      return undefined;
    }
    const response = responseWith(content && (await this.#parts.scope.race(content)));
    const error = mayRefuse || status >= 400 ? defaultErrorFor(response) : undefined;
    passage.judge(response, error);
    const noteUsage = hasItems && !error ? passage.lateUsage() : undefined;
    passage.settle();
    const onChunk = noteUsage && summarizeStream((data) => noteUsage({ ...response, data }));
    this.#whenSlotIsFree(received, () => passage.close(), onChunk);
    return error;
  }

  #compareModels({ outcome }: Passage): void {
    const { route } = this.#parts.demand;
    if (!route.model || route.partition || !outcome?.report.quotas) return;
    this.#parts.models.note(route, outcome.report.quotas, outcome.sentAt);
  }

  /** Unless its end or its chunks matter, the body is not watched, and so stays the client's own. */
  #whenSlotIsFree({ body }: R, release: () => void, onChunk?: ChunkListener): void {
    const holdsSlot = (this.#parts.options.maxConcurrent ?? Infinity) < Infinity;
    if (holdsSlot || onChunk) body.watch(holdsSlot ? release : ignore, onChunk);
    if (!holdsSlot) release();
  }
}
