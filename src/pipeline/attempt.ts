import { TimeoutError, TransportError, type SdkError } from '../errors';
import { noteAcceptedWrite } from '../errors/accepted-write';
import { isItemStream } from '../http/headers';
import type { ApiResponse, RequestContext } from '../http/request';
import type { HttpResponse } from '../response/response';
import type { PluginHost } from '../plugins/plugin-host';
import { readSyntheticResponse } from '../plugins/plugin-response';
import type { Lifetime } from '../retry/lifetime';
import type { Passage } from '../retry/passage';
import { now } from '../support/clock';
import { Scope } from '../support/scope';
import { toBytes } from '../support/text';
import type { EncodedBody } from '../transport/encoded-body';
import { toNetworkError } from '../transport/network-error';
import type { Hop } from '../transport/redirects';
import { decodeBody } from '../transport/response-body';
import { isStreamType, summarizeStream, type ChunkListener } from '../transport/stream-summary';
import { guardStream, isStream } from '../transport/streams';
import type { RedirectTrust, Wire } from '../transport/wire';
import type { Call } from './call';
import type { CallSettings } from './call-settings';
import { explain } from './explain';
import type { Prepared, Preparer } from './preparer';

/** What an attempt needs of its service. */
export interface AttemptParts {
  readonly settings: Pick<CallSettings, 'json' | 'maxResponseBytes'>;
  readonly preparer: Preparer;
  readonly plugins: PluginHost;
  readonly wire: Wire;
  readonly lifetime: Lifetime;
  readonly errorFor: (response: HttpResponse) => SdkError | undefined;
}

/** One try of a call that has passed the gate: prepare, send, read, classify. */
export class Attempt {
  readonly #parts: AttemptParts;
  readonly #call: Call;
  readonly #passage: Passage;
  readonly #callScope: Scope;
  readonly #scope: Scope;
  #prepared: Prepared | undefined;
  #body: EncodedBody | undefined;
  #interceptorError: unknown;
  #onChunk: ChunkListener | undefined;
  #timeoutAt = Infinity;
  #isSent = false;
  #endedAtApi = true;

  constructor(parts: AttemptParts, call: Call, passage: Passage, scope: Scope, ready?: Prepared) {
    this.#parts = parts;
    this.#call = call;
    this.#passage = passage;
    this.#callScope = scope;
    this.#scope = new Scope(scope);
    this.#prepared = ready;
  }

  /** The credentials that were sent. Empty if an untrusted origin answered, whose 401 means nothing. */
  get sentKeys(): Prepared['sentKeys'] {
    return (this.#endedAtApi && this.#prepared?.sentKeys) || [];
  }

  /** Closes the passage on every way out. */
  async run(base: RequestContext): Promise<ApiResponse> {
    const scope = this.#scope;
    try {
      scope.throwIfAborted();
      const result = await scope.race(this.#perform(base));
      this.#classify(result);
      return result;
    } catch (error) {
      if (error instanceof TransportError && !this.#callScope.aborted)
        this.#passage.noteFailure(error);
      // Frees the connection of a body that nobody will read.
      if (base.responseType === 'stream' || !this.#passage.hasResponse) scope.abort(error);
      throw error;
    } finally {
      this.#body?.close?.();
      scope.close();
      this.#passage.close();
    }
  }

  async #perform(base: RequestContext): Promise<ApiResponse> {
    const { plugins, preparer } = this.#parts;
    this.#limitTo(base.timeoutMs);
    const { request } = (this.#prepared ??= await preparer.prepare(this.#call, base));
    if (request.timeoutMs !== base.timeoutMs) this.#limitTo(request.timeoutMs);
    if (plugins.isEmpty) return await this.#send(request);
    // Raced here too, so that a wrapper sees the attempt end even if the adapter ignores the abort.
    const send = (context: RequestContext): Promise<ApiResponse> =>
      this.#scope.race(this.#send(context));
    const { secrets, options } = this.#call;
    const result = await plugins.aroundAttempt(
      request,
      this.#passage.queuedMs,
      send,
      secrets.values,
    );
    return plugins.afterResponse(result).catch((error: unknown) => {
      noteAcceptedWrite(error, request.method, result.response, options);
      throw error;
    });
  }

  #limitTo(timeoutMs: number, leftMs = timeoutMs): void {
    this.#timeoutAt = now() + leftMs;
    this.#scope.abortAfter(leftMs, () => {
      return new TimeoutError(`The request timed out after ${timeoutMs} ms`, {
        neverSent: !this.#isSent,
      });
    });
  }

  async #send(request: RequestContext): Promise<ApiResponse> {
    const { wire, preparer } = this.#parts;
    const call = this.#call;
    const scope = this.#scope;
    if (request.syntheticResponse) {
      this.#passage.noteSend(undefined);
      const raw = await readSyntheticResponse(request.syntheticResponse, request);
      this.#readHeaders(raw, false);
      return this.#toResult(raw, request);
    }
    const body = preparer.readyBody(call, request) ?? (await preparer.openBody(call, request));
    this.#body = body;
    // The attempt has ended already, and so did not know of this body.
    if (scope.aborted) body.close?.();
    scope.throwIfAborted();
    const isOneShot = body.oneShot && typeof request.body !== 'function';
    call.secrets.noteSent(request);
    this.#passage.noteSend(request.headers['idempotency-key'], isOneShot);
    this.#isSent = true;
    const {
      response: raw,
      trusted,
      interceptorError,
    } = await wire.send({
      request,
      body,
      scope,
      credentialQuery: this.#prepared!.credentialQuery,
      secrets: call.secrets.values,
      options: call.options,
      onRedirect: (response, next, trust) => this.#redirect(response, next, trust),
    });
    this.#endedAtApi = trusted;
    this.#interceptorError = interceptorError;
    this.#readHeaders(raw, trusted);
    return this.#toResult(raw, request);
  }

  #readHeaders({ headers }: HttpResponse, isFromApi: boolean): void {
    const { plugins } = this.#parts;
    this.#passage.readHeaders(isFromApi ? plugins.rateLimitHeaders(headers) : headers, isFromApi);
  }

  /** Each redirect counts against the rate limit, so it queues again. `timeoutMs` pauses meanwhile. */
  async #redirect(response: HttpResponse, next: Hop, trusted: RedirectTrust): Promise<void> {
    const scope = this.#scope;
    scope.throwIfAborted();
    this.#readHeaders(response, trusted.response);
    const { timeoutMs } = this.#prepared!.request;
    const leftMs = this.#timeoutAt - now();
    this.#limitTo(Infinity);
    await this.#passage.redirect(trusted.nextHop ? this.#call.demandOfHop(next) : undefined, scope);
    this.#limitTo(timeoutMs, leftMs);
  }

  #toResult(raw: HttpResponse, request: RequestContext): ApiResponse {
    let decoded: unknown;
    try {
      decoded = decodeBody(raw, request, this.#parts.settings.json.parse);
    } catch (error) {
      const bytes = toBytes(raw.data);
      const text = bytes ? new TextDecoder().decode(bytes) : raw.data;
      noteAcceptedWrite(
        error,
        request.method,
        { status: raw.status, data: text },
        this.#call.options,
      );
      throw error;
    }
    const { idleTimeoutMs = request.timeoutMs } = this.#call.options;
    const data = isStream(decoded) ? this.#guard(decoded, idleTimeoutMs) : decoded;
    return { data, response: { ...raw, data }, request, meta: request.meta };
  }

  #guard(stream: AsyncIterable<Uint8Array>, timeoutMs: number): AsyncIterable<Uint8Array> {
    const call = this.#call;
    const { lifetime, settings } = this.#parts;
    const scope = call.openScope();
    const stalled = (): Error =>
      explain(new TimeoutError(`The response stalled for ${timeoutMs} ms`), call);
    // The attempt may have ended already, if its adapter ignored the abort.
    if (this.#scope.aborted) scope.abort(this.#scope.reason);
    this.#scope.onAbort((reason) => scope.abort(reason));
    lifetime.enter();
    return guardStream(stream, {
      scope,
      onEnd: () => lifetime.leave(),
      limitWait: () => new Scope(scope).abortAfter(timeoutMs, stalled),
      onChunk: (chunk) => this.#onChunk?.(chunk),
      release: () => this.#scope.abort(new TransportError('The stream was closed')),
      toError: (error) =>
        call.secrets.redact(
          explain(toNetworkError(error, settings.maxResponseBytes, 'body'), call),
        ),
    });
  }

  #classify({ response, data }: ApiResponse): void {
    const final = data === response.data ? response : { ...response, data };
    const error = this.#parts.errorFor(final);
    if (error && this.#interceptorError) error.cause ??= this.#interceptorError;
    this.#passage.judge(final, error);
    if (error) throw error;
    const { responseType, endMarker } = this.#call.options;
    const hasItems =
      isStream(data) &&
      (isItemStream(responseType) || isStreamType(response.headers['content-type']));
    const noteUsage = hasItems && this.#passage.lateUsage();
    if (noteUsage)
      this.#onChunk = summarizeStream(
        (summary) => noteUsage({ ...final, data: summary }),
        endMarker,
      );
  }
}
