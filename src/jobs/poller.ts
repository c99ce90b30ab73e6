import { ApiError, InvalidResponseError, JobTimeoutError, SdkError } from '../errors';
import { foreseenRateLimit } from '../errors/from-response';
import type { ServiceEvents } from '../events/events';
import { readRateLimitHeaders } from '../rate-limit/headers';
import { isRefusal } from '../retry/policy';
import { now, wallNow } from '../support/clock';
import { Scope } from '../support/scope';
import { withoutQuery } from '../http/url';
import { Job, JobStatus } from './job';
import type { JobProtocol, JobUpdate, PollResponse } from './protocol';
import type { JobUrls } from './submissions';
import type { Schedule } from './timing/schedule';
import type { TimeLimit } from './timing/time-limit';

/** A proxy's page can stand in for one poll. This many in a row mean the wrong URL or protocol. */
const MAX_UNREADABLE_POLLS = 3;
/** A new job may take a moment to reach the server that answers polls. */
const MAX_EARLY_NOT_FOUND = 4;
const MAX_STATUS_LENGTH = 60;
const OUR_STATUSES: readonly string[] = Object.values(JobStatus);

/** What the poller needs of its service. */
export interface PollHost {
  /**
   * One call, retries included. `onLimited` is told true when it starts to wait for a rate limit,
   * and false before each attempt.
   */
  get(url: string, scope: Scope, onLimited: (limited: boolean) => void): Promise<PollResponse>;
  sleep(delayMs: number, scope: Scope): Promise<void>;
  onJob(job: Job): void;
  onPoll(event: ServiceEvents['poll']): void;
}

interface Poll {
  job?: Job;
  error?: SdkError;
  retryAfterMs?: number;
}

export function toJob({ id = '', type = '', status, result, error }: JobUpdate): Job {
  return new Job(id, type, status, result, error);
}

/** Polls one job to its end. */
export class Poller {
  /** Where the job can be resumed. */
  readonly urls: JobUrls;
  readonly #protocol: JobProtocol;
  readonly #schedule: Schedule;
  readonly #limit: TimeLimit;
  readonly #host: PollHost;
  #limited = false;
  #followsAccepted = false;
  #unreadable = 0;
  #notFound = 0;
  #lastFault: SdkError | undefined;
  #lastStatus: string | undefined;
  /** When the status URL was last asked. */
  #sentAt = now();

  constructor(
    urls: JobUrls,
    protocol: JobProtocol,
    schedule: Schedule,
    limit: TimeLimit,
    host: PollHost,
  ) {
    this.urls = urls;
    this.#protocol = protocol;
    this.#schedule = schedule;
    this.#limit = limit;
    this.#host = host;
  }

  async run(parent: Scope): Promise<Job> {
    const limit = this.#limit;
    const scope = new Scope(parent);
    if (!limit.isDefault) scope.abortAfter(limit.timeoutMs, () => this.#timedOut());
    try {
      for (let dueAt = this.#schedule.dueAt(); ;) {
        if (dueAt > now()) dueAt = await this.#waitUntil(dueAt, scope);
        const isLastLook = dueAt >= limit.endsAt;
        const url = withoutQuery(this.urls.statusUrl);
        const { job, error, retryAfterMs } = await this.#poll(scope);
        const sentAt = this.#sentAt;
        const isOver = job?.finished || (limit.isDefault && (isLastLook || sentAt >= limit.endsAt));
        // A failure often comes early, and says little of how long the work takes.
        if (job?.succeeded) this.#schedule.sawSuccess(sentAt);
        if (!isOver) {
          this.#schedule.saw({ running: job !== undefined, sentAt, retryAfterMs });
          dueAt = this.#schedule.dueAt();
        }
        const nextInMs = isOver ? undefined : Math.max(0, Math.round(dueAt - now()));
        this.#host.onPoll({ url, status: job?.status, nextInMs, error });
        if (job) this.#host.onJob(job);
        if (job?.finished) return job;
        if (isOver) throw this.#timedOut();
      }
    } finally {
      scope.close();
    }
  }

  /** Sleeps until the poll is due, which may change meanwhile. Gives the time that it was due. */
  async #waitUntil(dueAt: number, scope: Scope): Promise<number> {
    const { isDefault, endsAt, timeoutMs } = this.#limit;
    // The last look waits for the server's Retry-After, but not for longer than the limit again.
    if (isDefault && this.#schedule.notBefore > endsAt + timeoutMs) {
      await this.#host.sleep(endsAt - now(), scope);
      throw this.#timedOut();
    }
    for (;;) {
      const wakeAt = Math.min(dueAt, now() + this.#schedule.reviewInMs);
      await this.#host.sleep(wakeAt - now(), scope);
      dueAt = this.#schedule.dueAt();
      if (dueAt <= Math.max(wakeAt, now())) return dueAt;
    }
  }

  async #poll(scope: Scope): Promise<Poll> {
    try {
      const { update, retryAfterMs } = await this.#read(scope);
      const { status, resultUrl, nextUrl } = update;
      this.#lastStatus = status;
      const result = resultUrl ? (await this.#get(resultUrl, scope)).data : update.result;
      this.urls.statusUrl = nextUrl ?? this.urls.statusUrl;
      this.#unreadable = 0;
      this.#lastFault = undefined;
      return { job: toJob({ ...update, result }), retryAfterMs };
    } catch (error) {
      scope.throwIfAborted();
      if (!(error instanceof SdkError) || !this.#isPassing(error)) throw error;
      this.#lastFault = error;
      return { error, retryAfterMs: error.retryAfterMs };
    }
  }

  async #read(scope: Scope): Promise<{ update: JobUpdate; retryAfterMs?: number }> {
    const { statusUrl, resultUrl } = this.urls;
    try {
      this.#sentAt = now();
      const response = await this.#get(statusUrl, scope, () => (this.#sentAt = now()));
      const { retryAfterMs } = readRateLimitHeaders(response.headers, wallNow());
      const poll = { ...response, resultUrl, followsAccepted: this.#followsAccepted };
      this.#followsAccepted ||= response.status === 202;
      return { update: this.#protocol.read(poll), retryAfterMs };
    } catch (error) {
      const update = error instanceof ApiError && this.#protocol.readError?.(error, { resultUrl });
      if (update) return { update };
      throw error;
    }
  }

  #get(url: string, scope: Scope, onSend?: () => void): Promise<PollResponse> {
    let queuedAt: number | undefined;
    let hasGone = false;
    return this.#host.get(url, scope, (limited) => {
      this.#limited = limited;
      if (limited) queuedAt ??= now();
      if (limited) return;
      // Only the wait before the first attempt extends the time limit. If those before retries did
      // too, constant 429s would keep the polling going for ever.
      if (!hasGone && queuedAt !== undefined) this.#limit.excuse(now() - queuedAt);
      hasGone = true;
      onSend?.();
    });
  }

  #isPassing(error: SdkError): boolean {
    if (error instanceof InvalidResponseError) return ++this.#unreadable < MAX_UNREADABLE_POLLS;
    if (error.status === 404 && this.#lastStatus === undefined) {
      return !this.#protocol.notFoundIsFinal && ++this.#notFound <= MAX_EARLY_NOT_FOUND;
    }
    if (!isRefusal(error)) return error.retryable;
    this.#limited = true;
    // There is no point in waiting for a time that lies past the limit.
    return now() + (error.retryAfterMs ?? 0) < this.#limit.endsAt;
  }

  #timedOut(): SdkError {
    const init = { statusUrl: this.urls.statusUrl, cause: this.#lastFault };
    const status = this.#lastStatus;
    const message =
      `Job polling timed out after ${this.#limit.timeoutMs / 1000}s` +
      (this.#limited ? ' while rate limited' : '') +
      (status === undefined || OUR_STATUSES.includes(status)
        ? ''
        : `; its last status was ${JSON.stringify(String(status).slice(0, MAX_STATUS_LENGTH))}`);
    return this.#limited ? foreseenRateLimit(message, init) : new JobTimeoutError(message, init);
  }
}
