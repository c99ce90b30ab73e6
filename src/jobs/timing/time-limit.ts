import { now } from '../../support/clock';
import { DEFAULT_TIMEOUT_MS } from '../options';

/** A last poll goes this long before a limit on the clock, or longer if replies are slow. */
const LAST_POLL_LEAD_MS = 1000;

/**
 * When the polling of one job must end. What the user set is a limit on the clock. The default
 * leaves out waits in our own queue, and ends only a job that a poll has found unfinished.
 */
export class TimeLimit {
  readonly timeoutMs: number;
  readonly isDefault: boolean;
  /** When a limit that the user set ends the polling, whatever it is doing. */
  readonly cutOffAt: number;
  readonly #clockMs: number;
  #endsAt: number;

  constructor(timeoutMs: number | undefined, deadlineMs: number) {
    this.timeoutMs = timeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.isDefault = timeoutMs === undefined;
    this.#clockMs = Math.min(timeoutMs ?? Infinity, deadlineMs);
    this.cutOffAt = now() + this.#clockMs;
    this.#endsAt = now() + this.timeoutMs;
  }

  get endsAt(): number {
    return this.#endsAt;
  }

  /** Leaves out time that a poll spent in the queue. */
  excuse(queuedMs: number): void {
    if (this.isDefault) this.#endsAt += queuedMs;
  }

  /** When polls start to jump the queue: early enough for a spent quota to reset before the cut-off. */
  urgentAt(windowMs: number): number | undefined {
    if (this.cutOffAt === Infinity) return undefined;
    return this.cutOffAt - Math.max(this.#clockMs / 2, windowMs);
  }

  /** The latest time for a poll whose reply is to come before the cut-off. */
  lastChanceAt(flightMs: number): number {
    return this.cutOffAt - Math.max(Math.min(LAST_POLL_LEAD_MS, this.#clockMs / 10), 2 * flightMs);
  }
}
