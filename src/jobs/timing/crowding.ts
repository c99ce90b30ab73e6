import { now } from '../../support/clock';

/** A service's allowance, as it stands. */
export interface Allowance {
  /** Requests per millisecond over time. Infinity if no limit is known. */
  rate: number;
  /** The limit that the server last reported. */
  limit: number | null;
  /** What the server last said was left. */
  remaining: number | null;
  /** Calls in the queue. */
  waiting: number;
  /** Requests sent so far. */
  sent: number;
}

const USUAL_WINDOW_MS = 60_000;
/** A poll's cost counts at most this many queued calls a job, so a long queue cannot stop polling. */
const MAX_WAITING_PER_JOB = 4;
/** The polls that each open job should be able to count on. */
const POLLS_IN_RESERVE = 2;

/** Works out what one more poll costs the other calls, as the time by which it holds them up. */
export class Crowding {
  /** Jobs that are being polled. */
  openJobs = 0;
  readonly allowance: () => Allowance;
  /** Requests sent in about the last window. Older ones fade out. */
  #recent = 0;
  #sent = 0;
  #countedAt: number | undefined;

  constructor(allowance: () => Allowance) {
    this.allowance = allowance;
  }

  /** The time in which a spent allowance comes back whole. */
  get windowMs(): number {
    const { rate, limit } = this.allowance();
    return limit && rate > 0 && rate < Infinity ? limit / rate : USUAL_WINDOW_MS;
  }

  /** @param typicalMs - How long the job to be polled is likely to take. */
  costMs(typicalMs: number): number {
    const { rate, remaining, waiting, sent } = this.allowance();
    const { windowMs, openJobs } = this;
    const used = this.#countRecent(sent, windowMs) / (rate * windowMs);
    // Each call in the queue loses one turn.
    const queuedMs = Math.min(waiting / rate, typicalMs + (MAX_WAITING_PER_JOB * openJobs) / rate);
    // If the allowance runs out, each open job loses a turn too. That is likely when nearly all of
    // it is in use, or when what is left before the jobs end barely covers their last polls.
    const needed = (POLLS_IN_RESERVE * openJobs) / ((remaining ?? Infinity) + rate * typicalMs);
    const risk = Math.min(1, Math.max(used, needed)) ** 4;
    const costMs = queuedMs + (openJobs / rate) * risk;
    return Number.isFinite(costMs) ? costMs : typicalMs;
  }

  /** Takes the requests since the last count as spread evenly over that time. */
  #countRecent(sent: number, windowMs: number): number {
    const windows = (now() - (this.#countedAt ?? now())) / windowMs;
    const kept = Math.exp(-windows);
    const added = (sent - this.#sent) * (windows > 0 ? -Math.expm1(-windows) / windows : 1);
    this.#sent = sent;
    this.#countedAt = now();
    return (this.#recent = this.#recent * kept + added);
  }
}
