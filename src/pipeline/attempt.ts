import { ConfigurationError, SdkError, TimeoutError, TransportError } from '../errors';
import { noteAcceptedWrite } from '../errors/accepted-write';
import { messageOf } from '../errors/local-errors';
import type { HttpResponse } from '../http/types';
import { readSyntheticResponse } from '../plugins/synthetic-response';
import type { Permit } from '../rate-limit/gate/permits';
import type { Outcome } from '../rate-limit/gate/gate';
import { readRateLimitHeaders, type RateLimitReport } from '../rate-limit/headers';
import { backoffMs, isRefusal, withJitter } from '../retry/policy';
import { now, wallNow } from '../support/clock';
import type { ApiResponse, RequestContext } from '../http/request';
import { toBytes } from '../support/text';
import { Scope } from '../support/scope';
import type { Call } from './call';
import { bodyFor, prepare, type Prepared } from './prepare';
import type { Runtime } from '../core/runtime';
import { toNetworkError } from '../transport/network-error';
import type { EncodedBody } from '../transport/request-body';
import { decodeBody } from '../transport/response-body';
import { guardStream, isStream } from '../transport/streams';

/** One try of a call that has passed the gate: prepare, send, learn, classify. */
export class Attempt {
  prepared: Prepared | undefined;
  /** Set when a refusal has paused the bucket, so that the gate does the waiting. */
  pauseMs: number | undefined;
  readonly #runtime: Runtime;
  readonly #call: Call;
  readonly #permit: Permit;
  readonly #scope: Scope;
  #report: RateLimitReport | undefined;
  #outcome: Outcome | undefined;
  #body: EncodedBody | undefined;
  #sent = false;

  constructor(runtime: Runtime, call: Call, permit: Permit, callScope: Scope) {
    this.#runtime = runtime;
    this.#call = call;
    this.#permit = permit;
    this.#scope = new Scope(callScope);
  }

  /** Gives the gate's slot back on every way out. */
  async run(base: RequestContext, queuedMs: number): Promise<ApiResponse> {
    const { gate, counters } = this.#runtime;
    const scope = this.#scope;
    counters.attempts++;
    counters.inFlight++;
    try {
      scope.throwIfAborted();
      const result = await scope.race(this.#perform(base, queuedMs));
      this.#classify(result);
      return result;
    } catch (error) {
      // Frees the connection of a body that nobody will read.
      if (base.responseType === 'stream' || !this.#report) scope.abort(error);
      throw error;
    } finally {
      this.#body?.close?.();
      scope.close();
      counters.inFlight--;
      gate.settle(this.#call.demand, this.#permit, this.#outcome);
      gate.release(this.#permit);
    }
  }

  async #perform(base: RequestContext, queuedMs: number): Promise<ApiResponse> {
    const { plugins } = this.#runtime;
    this.#limitTo(base.timeoutMs);
    const { request } = (this.prepared ??= await prepare(this.#runtime, this.#call, base));
    if (request.timeoutMs !== base.timeoutMs) this.#limitTo(request.timeoutMs);
    if (plugins.isEmpty) return this.#send(request);
    // Raced here too, so that a wrapper sees the attempt end even if the adapter ignores the abort.
    const send = (context: RequestContext): Promise<ApiResponse> =>
      this.#scope.race(this.#send(context));
    return plugins.afterResponse(
      await plugins.aroundAttempt(request, queuedMs, send, this.#call.secrets),
    );
  }

  #limitTo(timeoutMs: number): void {
    this.#scope.abortAfter(timeoutMs, () => {
      return new TimeoutError(`The request timed out after ${timeoutMs} ms`, {
        neverSent: !this.#sent,
      });
    });
  }

  async #send(request: RequestContext): Promise<ApiResponse> {
    const { wire, plugins } = this.#runtime;
    const call = this.#call;
    const scope = this.#scope;
    if (request.syntheticResponse) {
      call.attempts++;
      // Its headers are not the server's, so the gate learns nothing from them.
      const raw = await readSyntheticResponse(request.syntheticResponse, request);
      this.#report = readRateLimitHeaders(raw.headers, wallNow());
      return this.#toResult(raw, request);
    }
    const body = await bodyFor(this.#runtime, call, request).catch((cause: unknown) => {
      if (cause instanceof SdkError) throw cause;
      throw new ConfigurationError('body', `could not be opened: ${messageOf(cause)}`, { cause });
    });
    this.#body = body;
    // The attempt has ended already, and so did not know of this body.
    if (scope.aborted) body.close?.();
    scope.throwIfAborted();
    call.sent = request;
    call.attempts++;
    this.#sent = true;
    const sentAt = now();
    const { response: raw, trusted } = await wire.send({
      request,
      body,
      scope,
      credentialQuery: this.prepared!.credentialQuery,
      secrets: call.secrets,
      options: call.options,
      onRedirect: () => (call.redirected = true),
    });
    const headers = trusted ? plugins.rateLimitHeaders(raw.headers) : raw.headers;
    const report = (this.#report = readRateLimitHeaders(headers, wallNow()));
    if (trusted) this.#outcome = { report, sentAt };
    else this.prepared!.generations = [];
    return this.#toResult(raw, request);
  }

  #toResult(raw: HttpResponse, request: RequestContext): ApiResponse {
    let decoded: unknown;
    try {
      decoded = decodeBody(raw, request, this.#runtime.settings.json.parse);
    } catch (error) {
      const bytes = toBytes(raw.data);
      const text = bytes ? new TextDecoder().decode(bytes) : raw.data;
      noteAcceptedWrite(
        error,
        request.method,
        { status: raw.status, data: text },
        this.#call.options.idempotent,
      );
      throw error;
    }
    const data = isStream(decoded) ? this.#guard(decoded, request.timeoutMs) : decoded;
    return { data, response: { ...raw, data }, request, meta: request.meta };
  }

  #guard(stream: AsyncIterable<Uint8Array>, timeoutMs: number): AsyncIterable<Uint8Array> {
    const call = this.#call;
    const scope = call.openScope();
    const stalled = (): Error => new TimeoutError(`The response stalled for ${timeoutMs} ms`);
    this.#scope.onAbort((reason) => scope.abort(reason));
    return guardStream(stream, {
      scope,
      limitWait: () => new Scope(scope).abortAfter(timeoutMs, stalled),
      release: () => this.#scope.abort(new TransportError('The stream was closed')),
      toError: (error) =>
        call.redact(toNetworkError(error, this.#runtime.settings.maxResponseBytes, 'body')),
    });
  }

  #classify({ response, data }: ApiResponse): void {
    const { seams, gate, counters } = this.#runtime;
    const final = data === response.data ? response : { ...response, data };
    if (this.#outcome) this.#outcome.response = final;
    const error = seams.errorFor(final);
    if (!error) return;
    const report = this.#report ?? {};
    const namedMs = error.retryAfterMs ?? report.retryAfterMs;
    const resetInMs = isRefusal(error) ? gate.resetOfShortQuota(this.#permit, report) : undefined;
    const waitMs = namedMs || (resetInMs ?? namedMs);
    if (waitMs !== undefined) error.retryAfterMs = waitMs;

    if (isRefusal(error)) counters.refusals++;
    if (isRefusal(error) && this.#outcome) {
      const { retry, retries } = this.#call;
      const fullMs = backoffMs(retry, Math.max(retries + 1, gate.refusalsInRow(this.#permit)));
      // A wait of 0 is no reason to try again at once.
      const pauseMs = waitMs || withJitter(retry, fullMs);
      this.#outcome.refusal = waitMs ? { pauseMs } : { pauseMs, backoffMs: fullMs };
      if (waitMs && !namedMs) this.#outcome.refusal.untilReset = true;
      if (this.#permit.ticket) this.pauseMs = pauseMs;
    } else if (response.status >= 500 && !report.quotas && !report.tightest) {
      // A proxy's error page does not show that the API has stopped reporting figures.
      this.#outcome = undefined;
    }
    throw error;
  }
}
