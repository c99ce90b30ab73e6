import { ApiError, InvalidResponseError, JobTimeoutError, SdkError } from '../errors';
import { foreseenRateLimit } from '../errors/from-response';
import type { ServiceEvents } from '../events/events';
import { parseRateLimitHeaders } from '../rate-limit/headers';
import { isRefusal } from '../retry/policy';
import { now } from '../support/clock';
import { Scope } from '../support/scope';
import { withoutQuery } from '../http/url';
import { Job } from './job';
import type { PollingPolicy } from './options';
import type { JobUpdate, PollResponse } from './protocol';

/** A proxy's page can stand in for one poll. This many in a row mean the wrong URL or protocol. */
const MAX_UNREADABLE_POLLS = 3;
/** Keeps `Retry-After: 0` from turning polling into a busy loop. */
const MIN_SERVER_INTERVAL_MS = 100;

/** What the poller needs of its service. */
export interface PollHost {
  /** One call, retries included. `onLimited` is told whether a rate limit is what it waits for. */
  get(
    url: string,
    scope: Scope,
    timeLeftMs: number,
    onLimited: (limited: boolean) => void,
  ): Promise<PollResponse>;
  sleep(delayMs: number, scope: Scope): Promise<void>;
  /** The requests that the server last said were left. */
  remaining(): number | null;
  onJob(job: Job): void;
  onPoll(event: ServiceEvents['poll']): void;
}

/** The wait before the next poll, stretched while the allowance runs low. */
export function pollIntervalMs(
  { intervalMs, useCustomInterval, lowThreshold }: PollingPolicy,
  retryAfterMs: number | undefined,
  remaining: number | null,
): number {
  const named = retryAfterMs === 0 ? Math.min(intervalMs, MIN_SERVER_INTERVAL_MS) : retryAfterMs;
  const baseMs = useCustomInterval ? intervalMs : (named ?? intervalMs);
  const isLow = remaining !== null && remaining <= lowThreshold;
  return isLow ? baseMs * (2 + (lowThreshold - remaining)) : baseMs;
}

/** Polls one job to its end. */
export class Poller {
  /** Where the job can be resumed. */
  statusUrl: string;
  readonly #policy: PollingPolicy;
  readonly #host: PollHost;
  readonly #endsAt: number;
  #limited = false;
  #unreadable = 0;
  #lastFault: SdkError | undefined;

  constructor(statusUrl: string, policy: PollingPolicy, host: PollHost) {
    this.statusUrl = statusUrl;
    this.#policy = policy;
    this.#host = host;
    this.#endsAt = now() + policy.timeoutMs;
  }

  async run(parent: Scope): Promise<Job> {
    const scope = new Scope(parent).abortAfter(this.#policy.timeoutMs, () => this.#timedOut());
    try {
      for (;;) {
        const url = withoutQuery(this.statusUrl);
        const { job, error, nextInMs } = await this.#poll(scope);
        this.#host.onPoll({ url, status: job?.status, nextInMs, error });
        if (job) this.#host.onJob(job);
        if (job?.finished) return job;
        await this.#host.sleep(nextInMs!, scope);
      }
    } finally {
      scope.close();
    }
  }

  async #poll(scope: Scope): Promise<{ job?: Job; error?: SdkError; nextInMs?: number }> {
    try {
      const { update, retryAfterMs } = await this.#read(scope);
      const { id = '', type = '', status, error, resultUrl, nextUrl } = update;
      const result = resultUrl ? (await this.#get(resultUrl, scope)).data : update.result;
      const job = new Job(id, type, status, result, error);
      this.statusUrl = nextUrl ?? this.statusUrl;
      this.#unreadable = 0;
      this.#lastFault = undefined;
      return job.finished ? { job } : { job, nextInMs: this.#intervalMs(retryAfterMs) };
    } catch (error) {
      scope.throwIfAborted();
      if (!(error instanceof SdkError) || !this.#isPassing(error)) throw error;
      this.#lastFault = error;
      return { error, nextInMs: error.retryAfterMs || this.#intervalMs(error.retryAfterMs) };
    }
  }

  async #read(scope: Scope): Promise<{ update: JobUpdate; retryAfterMs?: number }> {
    const { protocol } = this.#policy;
    try {
      const response = await this.#get(this.statusUrl, scope);
      const { retryAfterMs } = parseRateLimitHeaders(response.headers);
      return { update: protocol.read(response), retryAfterMs };
    } catch (error) {
      const update = error instanceof ApiError && protocol.readError?.(error);
      if (update) return { update };
      throw error;
    }
  }

  #get(url: string, scope: Scope): Promise<PollResponse> {
    const timeLeftMs = Math.max(0, this.#endsAt - now());
    return this.#host.get(url, scope, timeLeftMs, (limited) => (this.#limited = limited));
  }

  #intervalMs(retryAfterMs: number | undefined): number {
    return pollIntervalMs(this.#policy, retryAfterMs, this.#host.remaining());
  }

  #isPassing(error: SdkError): boolean {
    if (error instanceof InvalidResponseError) return ++this.#unreadable < MAX_UNREADABLE_POLLS;
    if (!isRefusal(error)) return error.retryable;
    this.#limited = true;
    // There is no point in waiting for a time that lies past the limit.
    return now() + (error.retryAfterMs ?? 0) < this.#endsAt;
  }

  #timedOut(): SdkError {
    const { statusUrl } = this;
    const cause = this.#lastFault;
    const message = `Job polling timed out after ${this.#policy.timeoutMs / 1000}s`;
    return this.#limited
      ? foreseenRateLimit(`${message} while rate limited`, { statusUrl, cause })
      : new JobTimeoutError(message, { statusUrl, cause });
  }
}
