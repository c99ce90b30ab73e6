import { TransportError, type SdkError } from '../errors';
import type { Monitor } from '../events/monitor';
import type { HttpResponse } from '../response/response';
import type { Demand } from '../rate-limit/gate/demand';
import type { Outcome } from '../rate-limit/gate/feedback';
import type { Gate } from '../rate-limit/gate/gate';
import type { Refusal } from '../rate-limit/ledger/protocol';
import { isServerFailure } from '../rate-limit/gate/outage';
import type { Permit, Reach } from '../rate-limit/gate/permits';
import type { Admission } from '../rate-limit/gate/admission';
import { readRateLimitHeaders, type RateLimitReport } from '../rate-limit/headers';
import { now, wallNow } from '../support/clock';
import type { Scope } from '../support/scope';
import { takeLease } from '../support/workers';
import { backoffMs, isRefusal, jitteredBackoff } from './policy';
import type { Retries } from './retries';

/**
 * One attempt's way through the gate: it holds the permit, and turns the response into what the
 * gate learns. Whoever sends the request must `close` it.
 */
export class Passage {
  readonly #gate: Gate;
  readonly #counters: Monitor['counters'];
  readonly #retries: Retries;
  readonly #throttle: boolean;
  #admission: Admission;
  #permit: Permit | undefined;
  #endLease: (() => void) | undefined;
  #noteEnd: (() => void) | undefined;
  #flush: Permit['flush'];
  #isSettled = false;
  #isClosed = false;
  #reach: Reach = 'unsent';
  #isHeld = false;
  #metOutage = false;
  #isExplained = false;
  #isSetAside = false;
  #sentAt = 0;
  #queuedMs = 0;
  #pauseMs: number | undefined;
  #report: RateLimitReport | undefined;
  #outcome: Outcome | undefined;

  constructor(
    { gate, monitor }: { gate: Gate; monitor: Monitor },
    admission: Admission,
    throttle: boolean,
    retries: Retries,
  ) {
    this.#gate = gate;
    this.#counters = monitor.counters;
    this.#admission = admission;
    this.#throttle = throttle;
    this.#retries = retries;
  }

  get sentAt(): number {
    return this.#sentAt;
  }

  get queuedMs(): number {
    return this.#queuedMs;
  }

  /** Set when a refusal has paused the bucket, so that the gate does the waiting. */
  get pauseMs(): number | undefined {
    return this.#isHeld ? this.#pauseMs : undefined;
  }

  /** Whether the gate has weighed its refusal, or a 503 that may be one. */
  get isPaced(): boolean {
    return this.#pauseMs !== undefined || this.#isSetAside;
  }

  /** Whether its refusal shows a spent quota. */
  get isExplained(): boolean {
    return this.#isExplained;
  }

  /** Whether it failed during an outage, which the gate waits out. */
  get metOutage(): boolean {
    return this.#metOutage;
  }

  /** What the API's response said of the allowance, until it is settled. */
  get outcome(): Readonly<Outcome> | undefined {
    return this.#outcome;
  }

  get hasResponse(): boolean {
    return this.#report !== undefined;
  }

  /** Gives no promise when there is no wait, which is the common case. */
  enter(): Promise<void> | undefined {
    return this.#acquire(this.#admission);
  }

  /** Hands back a permit that no request has used. `comeBack` takes another. */
  standAside(): void {
    this.#leave();
  }

  comeBack(): Promise<void> | undefined {
    return this.#acquire({ ...this.#admission, goesFirst: true });
  }

  /** Call it just before the request goes out. */
  noteSend(idempotencyKey: string | undefined, isOneShot?: boolean): void {
    this.#retries.noteSend(idempotencyKey, isOneShot);
    this.#reach = 'sent';
    this.#sentAt = now();
    this.#noteEnd ??= this.#gate.outage.noteSend(this);
  }

  /** For a client that follows redirects by itself. */
  noteRedirect(): void {
    this.#retries.noteRedirect();
  }

  /** @param isFromApi - If not, the headers say nothing of our allowance. */
  readHeaders(headers: HttpResponse['headers'], isFromApi: boolean): void {
    const report = (this.#report = readRateLimitHeaders(headers, wallNow()));
    if (isFromApi) this.#outcome = { report, sentAt: this.#sentAt };
  }

  /** Call it with the error of a request that got no response, before `close`. */
  noteFailure(error: SdkError): void {
    const wasSent = this.#reach !== 'unsent';
    if (wasSent && error instanceof TransportError && error.neverSent) this.#reach = 'unreached';
    const isAtApi = this.#report ? this.#outcome !== undefined : wasSent;
    if (!isAtApi || !this.#permit?.ticket || !isServerFailure(error)) return;
    this.#gate.outage.noteFailure(this.#admission, error, this.#sentAt);
    this.#metOutage = this.#gate.outage.current !== undefined;
  }

  /** Decides what to tell the gate about this response, and sets `error.retryAfterMs`. */
  judge(response: HttpResponse, error: SdkError | undefined): void {
    if (this.#outcome) this.#outcome.response = response;
    const permit = this.#permit;
    if (error && this.#report?.retryAfterMs) error.retryAfterMs ??= this.#report.retryAfterMs;
    if (error && isServerFailure(error)) this.noteFailure(error);
    else if (this.#outcome) this.#gate.outage.noteAnswer(this.#admission.demand, this.#sentAt);
    if (!error || !permit) return;
    const refused = isRefusal(error);
    if (refused && this.#outcome && this.#isAboutConcurrency(this.#outcome.report))
      this.#report = this.#outcome.report = { retryAfterMs: this.#report!.retryAfterMs };
    const report = this.#report ?? {};
    const namedMs = error.retryAfterMs ?? report.retryAfterMs;
    const resetInMs = refused ? this.#gate.feedback.resetOfShortQuota(permit, report) : undefined;
    const waitMs = namedMs || (resetInMs ?? namedMs);
    if (waitMs !== undefined) error.retryAfterMs = waitMs;

    if (refused) this.#counters.refusals++;
    // Some servers refuse with a 503. If it is an outage instead, what this teaches does not last.
    const { outage, feedback } = this.#gate;
    const mayBeOutage = !refused && response.status === 503 && error.retryable;
    const isUnderLoad = mayBeOutage && outage.isUnderLoad(this.#admission.demand, this.#sentAt);
    const isForRate = refused || (mayBeOutage && (waitMs || isUnderLoad));
    this.#isExplained = resetInMs !== undefined;
    const mayBeAboutCall = (refused || mayBeOutage) && !this.#isExplained;
    const singledOut = this.#outcome && mayBeAboutCall && this.#singledOut(permit);
    if (this.#outcome && singledOut) {
      this.#isSetAside = true;
      this.#outcome.refusal = { pauseMs: 0, singledOut };
    } else if (this.#outcome && isForRate) {
      const { policy, used } = this.#retries;
      const failures = Math.max(used + 1, feedback.refusalsInRow(permit));
      const fullMs = Math.min(
        backoffMs(policy, failures),
        mayBeOutage ? outage.longestGapMs(this.#admission) : Infinity,
      );
      const pauseMs = waitMs || jitteredBackoff(policy, fullMs, waitMs === 0 || failures > 1);
      const refusal: Refusal = waitMs ? { pauseMs } : { pauseMs, backoffMs: fullMs };
      if (waitMs && !namedMs) refusal.untilReset = true;
      if (mayBeOutage) refusal.mayBeOutage = true;
      this.#outcome.refusal = refusal;
      if (permit.ticket) this.#pauseMs = pauseMs;
    } else if (response.status >= 500 && !report.quotas && !report.tightest) {
      // A proxy's error page does not show that the API has stopped reporting figures.
      this.#outcome = undefined;
    }
  }

  /**
   * For a stream, whose cost shows only at its end. Call it after `judge`: `settle` then reads only
   * the headers, and the function that this gives takes the whole response, however much later.
   */
  lateUsage(): ((response: HttpResponse) => void) | undefined {
    const [permit, outcome, gate] = [this.#permit, this.#outcome, this.#gate];
    if (!permit || !outcome || !gate.feedback.readsUsage) return undefined;
    outcome.response = undefined;
    return (response) => {
      gate.feedback.learnLateUsage(permit, response, outcome.sentAt);
      gate.scheduler.settled(permit.claim);
    };
  }

  /**
   * Ends the hop that was answered with a redirect, and passes the gate again for the next.
   *
   * @param demand - Missing if the next hop leaves the API, and so does not count.
   */
  async redirect(demand: Demand | undefined, scope: Scope): Promise<void> {
    this.#retries.noteRedirect();
    this.settle();
    this.#report = undefined;
    if (!demand) return;
    // It joins the queue before it frees its slot, and so is first in line for it.
    const waiting = this.#acquire({ ...this.#admission, demand, scope, goesFirst: true });
    if (waiting) this.#leave();
    await waiting;
    this.#sentAt = now();
  }

  /** Tells the gate what came of the request, which keeps its slot under `maxConcurrent`. */
  settle(): void {
    const outcome = this.#outcome;
    this.#outcome = undefined;
    this.#noteEnd?.();
    this.#noteEnd = undefined;
    if (!this.#permit || this.#isSettled) return;
    this.#isSettled = true;
    this.#gate.settle(this.#admission.demand, this.#permit, outcome, this.#reach);
    if (outcome?.refusal) this.#isHeld = this.#gate.feedback.holdsRetry(this.#permit);
  }

  close(): void {
    this.#isClosed = true;
    this.#leave();
  }

  /** Gives a promise where the call must wait until a store has been told the outcome. */
  flush(): Promise<void> | undefined {
    return this.#flush?.();
  }

  /** How sure it is that the server keeps refusing this call while it accepts others, if at all. */
  #singledOut(permit: Permit): Refusal['singledOut'] {
    const { acceptances, feedback } = this.#gate;
    const { refusals } = this.#retries;
    if (!refusals || refusals.hasHope(acceptances)) return undefined;
    const wasPassedOver = refusals.wasPassedOver(acceptances);
    if (wasPassedOver && refusals.isProven) return 'surely';
    const isLikely = wasPassedOver
      ? refusals.isSingledOut || !feedback.holdsRetry(permit)
      : refusals.isSingledOut && feedback.refusalsInRow(permit) === 1;
    return isLikely || feedback.singlesOut(permit) ? 'likely' : undefined;
  }

  /** A limit of 0 at a server that serves us means too many at once, and its reset is a guess. */
  #isAboutConcurrency({ quotas }: RateLimitReport): boolean {
    const isServing = this.#counters.inFlight > 1 || this.#gate.acceptances.accepted > 0;
    return isServing && quotas?.every(({ limit }) => limit === 0) === true;
  }

  #acquire(admission: Admission): Promise<void> | undefined {
    const permit = this.#gate.acquire(admission, this.#throttle);
    if (!(permit instanceof Promise)) return void this.#hold(permit, admission);
    const queuedAt = now();
    return permit.then((granted) => {
      this.#counters.queuedMs += this.#queuedMs = now() - queuedAt;
      this.#hold(granted, admission);
    });
  }

  #hold(permit: Permit, admission: Admission): void {
    this.#leave();
    this.#admission = admission;
    this.#permit = permit;
    this.#isSettled = false;
    this.#endLease = takeLease(() => this.#leave());
    this.#flush = permit.flush;
    this.#counters.inFlight++;
    // The attempt ended just as its next hop was let through.
    if (this.#isClosed) this.#leave();
  }

  #leave(): void {
    const permit = this.#permit;
    if (!permit) return;
    this.#endLease?.();
    this.#counters.inFlight--;
    this.settle();
    this.#permit = undefined;
    this.#gate.release(permit);
  }
}
