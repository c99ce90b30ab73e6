import { SdkError, TransportError } from '../errors';
import type { Permit } from '../rate-limit/gate/permits';
import { RefusalCredit } from '../retry/refusal-credit';
import { backoffMs, isRefusal, mayRetry, withJitter } from '../retry/policy';
import { now } from '../support/clock';
import type { ApiResponse, RequestContext } from '../http/request';
import { Scope, sleep } from '../support/scope';
import { withoutQuery } from '../http/url';
import { Attempt } from './attempt';
import type { Call } from './call';
import type { Prepared } from './prepare';
import type { Runtime } from '../core/runtime';

/** Sends a call through the gate until it succeeds or may not be tried again. */
export class AttemptLoop {
  readonly #runtime: Runtime;
  readonly #call: Call;
  readonly #scope: Scope;
  readonly #credit: RefusalCredit;
  #refreshed = false;

  constructor(runtime: Runtime, call: Call, scope: Scope) {
    this.#runtime = runtime;
    this.#call = call;
    this.#scope = scope;
    this.#credit = new RefusalCredit(runtime.gate.accepted);
  }

  /** @param preview - The request as already prepared, good only if the gate is open. */
  async run(request: RequestContext, preview?: Prepared): Promise<ApiResponse> {
    const { counters, retryBudget } = this.#runtime;
    const call = this.#call;
    for (let first = true; ; first = false) {
      let permit = this.#enter(first);
      let queuedMs = 0;
      if (permit instanceof Promise) {
        const queuedAt = now();
        call.poll?.onLimited(true);
        permit = await permit;
        counters.queuedMs += queuedMs = now() - queuedAt;
      }
      call.poll?.onLimited(false);
      const attempt = new Attempt(this.#runtime, call, permit, this.#scope);
      if (first && queuedMs === 0) attempt.prepared = preview;
      try {
        const result = await attempt.run(request, queuedMs);
        retryBudget.earn();
        return result;
      } catch (error) {
        this.#scope.throwIfAborted();
        if (!(error instanceof SdkError)) throw error;
        error.attempts = call.attempts;
        call.lastError = call.redact(error);
        if (!(await this.#renewCredential(error, attempt))) await this.#backOff(error, attempt);
        counters.retries++;
      }
    }
  }

  #enter(first: boolean): Permit | Promise<Permit> {
    const { gate, lifetime } = this.#runtime;
    const { demand, options, retry, retries, poll, lastError } = this.#call;
    const scope = this.#scope;
    scope.throwIfAborted();
    lifetime.throwIfAborted();
    // When the server names no wait, whoever is first only tests it. A last try is not spent on that.
    const lastTry = retries > 1 && retries === retry.maxRetries;
    const yields = lastTry && isRefusal(lastError) && lastError.retryAfterMs === undefined;
    const admission = {
      demand,
      scope,
      priority: options.priority ?? 0,
      goesFirst: !first && !yields,
      isPoll: poll !== undefined,
      urgentAt: poll?.urgentAt,
      maxOrderedWaitMs: poll?.patient ? Infinity : retry.maxRetryAfterMs,
    };
    return gate.acquire(admission, options.throttle ?? true);
  }

  /** After a 401, refreshes the key and says whether to send the call once more. */
  async #renewCredential(error: SdkError, { prepared }: Attempt): Promise<boolean> {
    const call = this.#call;
    const used = prepared?.generations.filter(([credential]) => credential.canRefresh) ?? [];
    if (error.status !== 401 || this.#refreshed || used.length === 0) return false;
    this.#refreshed = true;
    const { timeoutMs } = call.request;
    // A refresh that hangs leaves the call with its 401.
    const scope = new Scope(this.#scope, this.#runtime.lifetime).abortAfter(timeoutMs, () => error);
    try {
      await scope.race(
        Promise.all(used.map(([credential, seen]) => credential.refresh(seen, timeoutMs))),
      );
    } catch (failure) {
      if (scope.aborted) throw failure;
      error.cause = failure;
      throw call.redact(error);
    } finally {
      scope.close();
    }
    if (!call.replayable || (call.redirected && !call.idempotent)) throw error;
    this.#announce(error, 0);
    return true;
  }

  /** Waits until the next attempt is due, or throws the error if there will be none. */
  async #backOff(error: SdkError, { pauseMs }: Attempt): Promise<void> {
    const { gate, retryBudget, openCalls, lifetime } = this.#runtime;
    const call = this.#call;
    const refused = isRefusal(error);
    call.poll?.onLimited(refused);
    const isForgivable = pauseMs !== undefined && !call.retry.isCountChosen;
    if (isForgivable) call.retries -= this.#credit.forgive(gate.accepted);
    if (!mayRetry(call.retry, error, call) || lifetime.aborted) throw error;
    // The gate paces retries after a refusal, and one call alone is no load.
    if (!refused && openCalls > 1 && !retryBudget.trySpend()) throw error;
    call.retries++;
    const mayHaveArrived = !refused && !(error instanceof TransportError && error.neverSent);
    call.mayBeInProgress ||= mayHaveArrived && 'idempotency-key' in (call.sent?.headers ?? {});
    const delayMs =
      pauseMs ??
      (error.retryAfterMs || withJitter(call.retry, backoffMs(call.retry, call.retries)));
    this.#announce(error, delayMs);
    if (pauseMs === undefined) await sleep(delayMs, this.#scope, lifetime);
  }

  #announce(error: SdkError, delayMs: number): void {
    const { request, attempts: attempt } = this.#call;
    const url = this.#call.redact(withoutQuery(request.url));
    this.#runtime.events.emit('retry', { method: request.method, url, attempt, delayMs, error });
  }
}
