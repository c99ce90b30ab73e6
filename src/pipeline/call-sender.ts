import type { Credential } from '../auth/credential';
import { isOAuthError, toKeyFailure } from '../auth/key-failure';
import type { Refresh } from '../auth/refresher';
import type { SdkError } from '../errors';
import type { ApiResponse, RequestContext } from '../http/request';
import { withoutQuery } from '../http/url';
import type { Passage } from '../retry/passage';
import type { RetryNotice, Sender } from '../retry/retry-loop';
import { now, startTimer } from '../support/clock';
import { Scope } from '../support/scope';
import { ignore } from '../support/values';
import { Attempt, type AttemptParts } from './attempt';
import type { Call } from './call';
import type { Keyring, ReadKey } from './keyring';
import type { Prepared } from './preparer';

/** A refresh that takes longer may be stuck behind the permits of those who wait for it. */
const HOLD_PERMIT_MS = 1000;

/** A request to send, and what ends it. */
export interface Dispatch {
  readonly request: RequestContext;
  readonly scope: Scope;
  /** As prepared for a plugin's preview. After a wait it is not used: its token may have expired. */
  readonly preview?: Prepared | undefined;
}

/** Makes a service's attempts for the retry loop, each with a current key. */
export class CallSender implements Sender<ApiResponse> {
  readonly priority: number | undefined;
  readonly throttle: boolean | undefined;
  readonly #parts: AttemptParts;
  readonly #keyring: Keyring;
  readonly #call: Call;
  readonly #dispatch: Dispatch;
  /** The credentials that this call is fetching a key for. */
  readonly #fetches: readonly Credential[] = [];
  readonly #olderRefreshes: Refresh[] | undefined;
  #latest: Attempt | undefined;
  #isFirst = true;
  #hasRefreshed = false;

  constructor(parts: AttemptParts, call: Call, dispatch: Dispatch) {
    const keyring = (this.#keyring = parts.preparer.keyring);
    this.#parts = parts;
    this.#call = call;
    this.#dispatch = dispatch;
    if (keyring.isPlain) return;
    this.#olderRefreshes = keyring.running;
    this.#fetches = keyring.fetchedBy(call);
    if (this.#fetches.length > 0) {
      this.priority = Number.MAX_VALUE;
      if (keyring.isAwaitedByGate) this.throttle = false;
    }
    // Before the slot is freed, or the calls behind this one would go with the same key.
    const errorFor: AttemptParts['errorFor'] = (response) => {
      const error = parts.errorFor(response);
      if (error) this.#refreshAfter(error);
      return error;
    };
    this.#parts = { ...parts, errorFor };
  }

  onWait(waiting: Promise<void>): void {
    if (this.#fetches.length > 0) this.#keyring.delay(waiting).catch(ignore);
  }

  attempt(passage: Passage): Promise<ApiResponse> {
    const ready = this.#isFirst && passage.queuedMs === 0 ? this.#dispatch.preview : undefined;
    this.#isFirst = false;
    this.#latest = undefined;
    if (ready || this.#keyring.isPlain) return this.#run(passage, ready);
    return this.#prepare(passage).then(
      (prepared) => this.#run(passage, prepared),
      (error: unknown) => {
        passage.close();
        throw error;
      },
    );
  }

  async recover(error: SdkError): Promise<boolean> {
    const { secrets, retries } = this.#call;
    // From here on, plugins and listeners may see it.
    secrets.redact(error);
    // A refresh that was due before the send has had its retries.
    if (!this.#latest && error.code === 'UNAUTHORIZED' && this.#keyring.isDue) throw error;
    const refreshes = this.#refreshAfter(error);
    if (refreshes.length === 0) return false;
    this.#hasRefreshed = true;
    const { scope } = this.#dispatch;
    const { lifetime } = this.#parts;
    try {
      await this.#inTime(() => lifetime.race(Promise.all(refreshes.map(({ join }) => join()))));
    } catch (failure) {
      scope.throwIfAborted();
      lifetime.throwIfAborted();
      if (isOAuthError(failure)) throw failure;
      const cause = toKeyFailure('auth.refresh', failure);
      const { retryable, retryAfterMs } = cause;
      Object.assign(error, { cause, retryable }, retryAfterMs && { retryAfterMs });
      throw secrets.redact(error);
    }
    if (!retries.canResend) throw error;
    return true;
  }

  beforeRetry(error: SdkError): RetryNotice {
    const { request, secrets } = this.#call;
    return { method: request.method, url: secrets.redact(withoutQuery(request.url)), error };
  }

  #run(passage: Passage, ready: Prepared | undefined): Promise<ApiResponse> {
    const { request, scope } = this.#dispatch;
    this.#latest = new Attempt(this.#parts, this.#call, passage, scope, ready);
    return this.#latest.run(request);
  }

  /** The refreshes that may mend this error, started if they have not been. */
  #refreshAfter({ status }: SdkError): Refresh[] {
    if (status !== 401 || this.#hasRefreshed) return [];
    return (this.#latest?.sentKeys ?? [])
      .filter(({ credential }) => credential.canRefresh && !this.#fetches.includes(credential))
      .map(({ credential, generation, key }) => credential.refresh(generation, this.#keyring, key));
  }

  /** Waits for the keys, and gives up its permit meanwhile if their request may need it. */
  async #prepare(passage: Passage): Promise<Prepared> {
    const keyring = this.#keyring;
    const call = this.#call;
    const { request } = this.#dispatch;
    const read = (): Promise<ReadKey[]> => keyring.read(call, request, this.#olderRefreshes);
    let standsAside = false;
    let cancel: () => void = ignore;
    const planToStandAside = (): void => {
      cancel();
      const startedAt = keyring.isDelayed ? -Infinity : keyring.running[0]?.startedAt;
      if (startedAt === undefined) return;
      cancel = startTimer(startedAt + HOLD_PERMIT_MS - now(), () => {
        standsAside = true;
        passage.standAside();
      });
    };
    let keys = await this.#inTime(read, planToStandAside).finally(() => cancel());
    if (standsAside) {
      this.#parts.lifetime.throwIfAborted();
      await passage.comeBack();
      if (keyring.isDue) keys = await this.#inTime(read);
    }
    return this.#inTime(() => this.#parts.preparer.prepare(call, request, keys));
  }

  #inTime<T>(work: () => Promise<T>, onChange?: () => void): Promise<T> {
    const { request, scope } = this.#dispatch;
    const limit = new Scope(scope);
    return this.#keyring.within(limit, request.timeoutMs, () => limit.race(work()), { onChange });
  }
}
