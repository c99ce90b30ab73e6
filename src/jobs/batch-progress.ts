import { now, wallNow } from '../support/clock';
import type { Allowance } from './timing/crowding';

/** How far a batch has come. */
export interface BatchProgress {
  /** All its inputs. Unset while a lazy source has more to give, unless `total` was passed. */
  total: number | undefined;
  /** Jobs that have a status URL, the resumed and the ended ones included. */
  submitted: number;
  /** Jobs that have a status URL and have not ended. */
  running: number;
  /** Jobs that ended with a result. */
  succeeded: number;
  /** Inputs that ended without one: in a failed job, or in an error. */
  failed: number;
  /** The time that the rest is expected to take. Unset until there is something to go by. */
  remainingMs: number | undefined;
  /** The same as a time of day. */
  expectedFinish: Date | undefined;
}

/** A job that has outlasted the mean is taken to have this share of the mean still to go. */
const OVERDUE_SHARE = 0.1;

/** Counts a batch's jobs, and works out when it will end. */
export class BatchTally {
  total: number | undefined;
  readonly #concurrency: number;
  readonly #allowance: () => Allowance;
  readonly #counts = { submitted: 0, running: 0, succeeded: 0, failed: 0 };
  #open = 0;
  /** The times at which the open inputs were taken up, added together. */
  #openSince = 0;
  #lastBegunAt = 0;
  /** What was learned before the batch of how long such a job takes. */
  #learnedMs: number | undefined;
  /** The jobs that ran from start to end in this batch. */
  readonly #timed = { jobs: 0, ms: 0, polls: 0 };

  constructor(total: number | undefined, concurrency: number, allowance: () => Allowance) {
    this.total = total;
    this.#concurrency = concurrency;
    this.#allowance = allowance;
  }

  /** Counts an input that is taken up, and gives the time for `end`. */
  begin(): number {
    this.#open++;
    this.#openSince += this.#lastBegunAt = now();
    return this.#lastBegunAt;
  }

  submit(learnedMs: number | undefined): void {
    this.#counts.submitted++;
    this.#counts.running++;
    this.#learnedMs = learnedMs ?? this.#learnedMs;
  }

  /** Counts a job that ran whole in this batch towards the mean time and polls. */
  time(begunAt: number, polls: number): void {
    this.#timed.jobs++;
    this.#timed.ms += now() - begunAt;
    this.#timed.polls += polls;
  }

  end(begunAt: number, wasSubmitted: boolean, succeeded: boolean): void {
    this.#open--;
    this.#openSince -= begunAt;
    if (wasSubmitted) this.#counts.running--;
    this.#counts[succeeded ? 'succeeded' : 'failed']++;
  }

  read(): BatchProgress {
    const remainingMs = this.#remainingMs();
    const expectedFinish =
      remainingMs === undefined ? undefined : new Date(wallNow() + remainingMs);
    return { total: this.total, ...this.#counts, remainingMs, expectedFinish };
  }

  /** The longer of what the jobs themselves need and what their requests need of the allowance. */
  #remainingMs(): number | undefined {
    if (this.total === undefined) return undefined;
    const { running, succeeded, failed } = this.#counts;
    const left = Math.max(this.#open, this.total - succeeded - failed);
    if (left === 0) return 0;
    const { jobs, ms, polls } = this.#timed;
    const meanMs = jobs > 0 ? ms / jobs : this.#learnedMs;
    if (meanMs === undefined) return undefined;

    const workMs = left * meanMs - (this.#open * now() - this.#openSince);
    const lastJobMs = left > this.#open ? meanMs : this.#lastBegunAt + meanMs - now();
    const jobsMs = Math.max(workMs / this.#concurrency, lastJobMs, meanMs * OVERDUE_SHARE);

    const { rate, remaining } = this.#allowance();
    const requests = running + (left - running) * (1 + (jobs > 0 ? polls / jobs : 1));
    const requestsMs = rate > 0 ? (requests - (remaining ?? 0)) / rate : 0;
    return Math.round(Math.max(jobsMs, requestsMs));
  }
}
