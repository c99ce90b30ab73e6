import { TransportError, type SdkError } from '../errors';
import type { Acceptances } from '../rate-limit/gate/acceptances';
import type { RetryBudget } from './budget';
import {
  backoffMs,
  isRefusal,
  isWorthRetrying,
  jitteredBackoff,
  serverVerdict,
  type RetryPolicy,
} from './policy';
import { RefusalCredit } from './refusal-credit';

/** With the default backoff, these add up to between half a minute and a minute. */
const MAX_IN_PROGRESS_WAITS = 6;

/** What is known of a request before it is sent. */
export interface Repeatability {
  /** It may be sent twice. */
  idempotent: boolean;
  /** Its body can be sent again. */
  replayable: boolean;
}

/** What one call has tried so far, and so whether it may try again, and when. */
export class Retries {
  readonly policy: RetryPolicy;
  readonly #idempotent: boolean;
  #replayable: boolean;
  #attempts = 0;
  #used = 0;
  #timesRefused = 0;
  #inProgressWaits = 0;
  #redirected = false;
  #mayHaveRun = false;
  #sentKey: string | undefined;
  #unresolvedKey: string | undefined;
  #lastError: SdkError | undefined;
  #credit: RefusalCredit | undefined;

  constructor(policy: RetryPolicy, { idempotent, replayable }: Repeatability) {
    this.policy = policy;
    this.#idempotent = idempotent;
    this.#replayable = replayable;
  }

  /** How many times the request was sent. */
  get attempts(): number {
    return this.#attempts;
  }

  /** The retries that count against `maxRetries`. */
  get used(): number {
    return this.#used;
  }

  get lastError(): SdkError | undefined {
    return this.#lastError;
  }

  /** The idempotency key of an attempt that failed, and that the server may yet have carried out. */
  get unresolvedKey(): string | undefined {
    return this.#unresolvedKey;
  }

  /** Whether an attempt that failed may have been carried out all the same. */
  get mayHaveRun(): boolean {
    return this.#mayHaveRun;
  }

  /** A server that answers a write with a redirect may have carried it out first. */
  get isRedirectedWrite(): boolean {
    return this.#redirected && !this.#idempotent;
  }

  /** Whether it can go again after an attempt that the server turned away. */
  get canResend(): boolean {
    return this.#replayable && !this.isRedirectedWrite;
  }

  /** How often it has been refused, if its last attempt was. */
  get timesRefused(): number {
    return isRefusal(this.#lastError) ? this.#timesRefused : 0;
  }

  /** What its refusals so far say of this call, if it has had any. */
  get refusals(): Readonly<RefusalCredit> | undefined {
    return this.#credit;
  }

  noteSend(idempotencyKey: string | undefined, isOneShot = false): void {
    this.#attempts++;
    this.#sentKey = idempotencyKey;
    if (isOneShot) this.#replayable = false;
  }

  noteRedirect(): void {
    this.#redirected = true;
  }

  noteFailure(error: SdkError): void {
    error.attempts = this.#attempts;
    this.#lastError = error;
    if (isRefusal(error)) this.#timesRefused++;
    const { status } = error;
    const mayHaveRun =
      error instanceof TransportError ? !error.neverSent : status === 408 || status >= 500;
    this.#mayHaveRun ||= mayHaveRun;
    if (mayHaveRun) this.#unresolvedKey ??= this.#sentKey;
  }

  /**
   * Notes a refusal that the gate will wait out.
   *
   * @param acceptedBefore - The gate's count of accepted requests when the call began.
   */
  forgiveRefusal(acceptances: Acceptances, acceptedBefore: number, isExplained: boolean): void {
    if (this.policy.isCountChosen) return;
    this.#used -= (this.#credit ??= new RefusalCredit(acceptedBefore)).forgive(
      acceptances,
      isExplained,
    );
  }

  /**
   * Takes one retry and gives the backoff before it, or nothing if the error is final.
   *
   * @param gate - After an outage the retry is free, unless the user chose how many there may be.
   */
  take(
    error: SdkError,
    budget: RetryBudget,
    gate: { metOutage?: boolean; isPaced?: boolean } = {},
  ): number | undefined {
    const { policy } = this;
    if (!this.canResend || (error.retryAfterMs ?? 0) > policy.maxRetryAfterMs) return undefined;
    const verdict = serverVerdict(error);
    if (verdict === false) return undefined;
    if (this.#isStillInProgress(error)) return this.#waitForEarlierAttempt(error);
    const refused = isRefusal(error);
    const untouched = refused || (error instanceof TransportError && error.neverSent);
    const { metOutage = false, isPaced = false } = gate;
    const isFree = metOutage && !policy.isCountChosen;
    const mayRetry =
      (isFree || this.#used < policy.maxRetries) &&
      (verdict ?? ((this.#idempotent || untouched) && isWorthRetrying(policy, error))) &&
      // The gate paces retries after a refusal, and in an outage.
      (refused || metOutage || isPaced || budget.trySpend());
    if (!mayRetry) return undefined;
    if (isFree) return 0;
    const fullMs = backoffMs(policy, ++this.#used);
    return error.retryAfterMs || jitteredBackoff(policy, fullMs, error.retryAfterMs === 0);
  }

  #isStillInProgress({ status }: SdkError): boolean {
    return status === 409 && this.#idempotent && this.#unresolvedKey !== undefined;
  }

  /** Work that has outlasted a timeout needs longer than the default retries would give it. */
  #waitForEarlierAttempt({ retryAfterMs }: SdkError): number | undefined {
    const { policy } = this;
    const isOver = policy.isCountChosen
      ? this.#used >= policy.maxRetries
      : this.#inProgressWaits >= MAX_IN_PROGRESS_WAITS;
    if (isOver) return undefined;
    if (policy.isCountChosen) this.#used++;
    const fullMs = backoffMs(policy, ++this.#inProgressWaits + 1);
    return Math.max(retryAfterMs ?? 0, jitteredBackoff(policy, fullMs, true));
  }
}
