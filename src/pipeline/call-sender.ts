import type { SdkError } from '../errors';
import type { ApiResponse, RequestContext } from '../http/request';
import { withoutQuery } from '../http/url';
import type { Passage } from '../retry/passage';
import type { RetryNotice, Sender } from '../retry/retry-loop';
import { Scope } from '../support/scope';
import { Attempt, type AttemptParts } from './attempt';
import type { Call } from './call';
import type { Prepared } from './preparer';

/** A request to send, and what ends it. */
export interface Dispatch {
  readonly request: RequestContext;
  readonly scope: Scope;
  readonly lifetime: Scope;
  /** As prepared for a plugin's preview. After a wait it is not used: its token may have expired. */
  readonly preview?: Prepared | undefined;
}

/** Makes a service's attempts for the retry loop, and refreshes the key after a 401. */
export class CallSender implements Sender<ApiResponse> {
  readonly #parts: AttemptParts;
  readonly #call: Call;
  readonly #dispatch: Dispatch;
  #latest: Attempt | undefined;
  #hasRefreshed = false;

  constructor(parts: AttemptParts, call: Call, dispatch: Dispatch) {
    this.#parts = parts;
    this.#call = call;
    this.#dispatch = dispatch;
  }

  attempt(passage: Passage): Promise<ApiResponse> {
    const { request, scope, preview } = this.#dispatch;
    const ready = !this.#latest && passage.queuedMs === 0 ? preview : undefined;
    this.#latest = new Attempt(this.#parts, this.#call, passage, scope, ready);
    return this.#latest.run(request);
  }

  async recover(error: SdkError): Promise<boolean> {
    const { secrets, retries, request } = this.#call;
    // From here on, plugins and listeners may see it.
    secrets.redact(error);
    const used = this.#latest!.generations.filter(([credential]) => credential.canRefresh);
    if (error.status !== 401 || this.#hasRefreshed || used.length === 0) return false;
    this.#hasRefreshed = true;
    const { timeoutMs } = request;
    const scope = new Scope(this.#dispatch.scope, this.#dispatch.lifetime);
    // A refresh that hangs leaves the call with its 401.
    scope.abortAfter(timeoutMs, () => error);
    try {
      await scope.race(
        Promise.all(used.map(([credential, seen]) => credential.refresh(seen, timeoutMs))),
      );
    } catch (failure) {
      if (scope.aborted) throw failure;
      error.cause = failure;
      throw secrets.redact(error);
    } finally {
      scope.close();
    }
    if (!retries.canResend) throw error;
    return true;
  }

  beforeRetry(error: SdkError): RetryNotice {
    const { request, secrets } = this.#call;
    return { method: request.method, url: secrets.redact(withoutQuery(request.url)), error };
  }
}
