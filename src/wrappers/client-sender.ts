import type { SdkError } from '../errors';
import { JSON_TYPE } from '../http/headers';
import { redact, secretsIn } from '../http/redact';
import type { HttpResponse } from '../response/response';
import { withoutQuery } from '../http/url';
import type { PacedRequest, RateLimitOptions } from '../rate-limit/options';
import { defaultErrorFor, looksLikeGraphQL, mayBeRefusal } from '../rate-limit/refusals';
import type { Passage } from '../retry/passage';
import type { RetryNotice, Sender } from '../retry/retry-loop';
import type { Scope } from '../support/scope';
import { toBytes } from '../support/text';
import { ON_WORKERS } from '../support/workers';
import { toNetworkError } from '../transport/network-error';
import { readData, type Client, type ClientRequest, type Reply } from './client';

const GRAPHQL_SEARCH_BYTES = 4096;

function isGraphQL({ url, body }: ClientRequest): boolean {
  const start = toBytes(body)?.subarray(0, GRAPHQL_SEARCH_BYTES);
  return looksLikeGraphQL(url.pathname, start ? new TextDecoder().decode(start) : body);
}

/**
 * Makes the attempts of a user's own client. The retry loop sees our errors, and the caller gets
 * what the client itself gave.
 */
export class ClientSender<R extends Reply> implements Sender<R> {
  readonly #client: Client<R>;
  readonly #request: ClientRequest;
  readonly #query: PacedRequest['query'];
  readonly #options: Pick<RateLimitOptions, 'usageFrom' | 'maxConcurrent'>;
  readonly #scope: Scope;
  #failed: { error: SdkError; reply?: R; thrown?: unknown } | undefined;

  constructor(
    client: Client<R>,
    request: ClientRequest,
    query: PacedRequest['query'],
    options: Pick<RateLimitOptions, 'usageFrom' | 'maxConcurrent'>,
    scope: Scope,
  ) {
    this.#client = client;
    this.#request = request;
    this.#query = query;
    this.#options = options;
    this.#scope = scope;
  }

  async attempt(passage: Passage): Promise<R> {
    let reply: R | undefined;
    let error: SdkError | undefined;
    try {
      this.#scope.throwIfAborted();
      passage.noteSend(this.#request.headers['idempotency-key'], this.#request.isOneShot);
      reply = await this.#scope.race(this.#client.send());
      error = await this.#learn(reply, passage);
    } catch (thrown) {
      reply?.body.discard();
      passage.close();
      if (this.#scope.aborted || !this.#client.isNetworkError(thrown)) throw thrown;
      this.#failed = { error: toNetworkError(thrown, Infinity), thrown };
      throw this.#failed.error;
    }
    if (!error) return reply;
    this.#failed = { error, reply };
    throw error;
  }

  beforeRetry(error: SdkError): RetryNotice {
    this.#failed?.reply?.body.discard();
    this.#failed = undefined;
    const { method, url, headers } = this.#request;
    const notice = { method, url: url.origin + url.pathname, error } as RetryNotice;
    return redact(notice, secretsIn(headers, this.#query));
  }

  /** Gives the client's own response for the error that the loop ended with, or else throws. */
  replyFor(error: unknown): R {
    const failed = this.#failed;
    if (!failed || failed.error !== error) {
      failed?.reply?.body.discard();
      throw error;
    }
    if (failed.reply) return failed.reply;
    throw failed.thrown;
  }

  /** Tells the gate of the response, and gives the error that it stands for. */
  async #learn(reply: R, passage: Passage): Promise<SdkError | undefined> {
    const { status, statusText, headers, body, redirectedTo } = reply;
    const { origin, pathname } = this.#request.url;
    const url = redirectedTo === undefined ? origin + pathname : withoutQuery(redirectedTo);
    if (redirectedTo !== undefined) passage.noteRedirect();
    passage.readHeaders(headers, url.startsWith(`${origin}/`));
    const responseWith = (content: unknown): HttpResponse => {
      const ok = status >= 200 && status < 300;
      return { status, statusText, ok, url, headers, data: readData(content) ?? {} };
    };
    const hasUsage = this.#options.usageFrom && JSON_TYPE.test(headers['content-type'] ?? '');
    const mayRefuse = mayBeRefusal(status, headers, status === 200 && isGraphQL(this.#request));
    const content = hasUsage || mayRefuse ? body.peek() : undefined;

    // The caller need not wait for the usage, except on Workers, where it would be lost.
    if (content && !mayRefuse && status < 400 && !ON_WORKERS) {
      const settled = content.then((whole) => {
        passage.judge(responseWith(whole), undefined);
        passage.settle();
      });
      this.#whenSlotIsFree(reply, () => void settled.then(() => passage.close()));
      return undefined;
    }
    const response = responseWith(content && (await this.#scope.race(content)));
    const error = mayRefuse || status >= 400 ? defaultErrorFor(response) : undefined;
    passage.judge(response, error);
    passage.settle();
    this.#whenSlotIsFree(reply, () => passage.close());
    return error;
  }

  /** With no bound on concurrent calls, the body is not watched, and so stays the client's own. */
  #whenSlotIsFree({ body }: R, release: () => void): void {
    if ((this.#options.maxConcurrent ?? Infinity) < Infinity) body.onEnd(release);
    else release();
  }
}
