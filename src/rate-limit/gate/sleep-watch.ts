import { now, watchWallClock } from '../../support/clock';
import type { Hold } from '../ledger/protocol';
import { ROUNDING_MS, type Meter } from '../limiters/meter';

/** A response's `Date` header, and when its request was sent. */
interface ServerDate {
  text: string;
  sentAt: number;
}

/** A step of the wall clock that the server has not yet confirmed as a sleep. */
interface ClockStep {
  ms: number;
  at: number;
  before: ServerDate;
  hasLooked: boolean;
  agers: ((ms: number) => void)[];
}

/**
 * Our clock stands still while the machine sleeps, and the wall clock does not. But that can also be
 * set, so its step only has one request look, and the server's `Date` says how much time has passed.
 */
export class SleepWatch {
  readonly #meters: readonly Meter[];
  readonly #stepMs = watchWallClock();
  #lastDate: ServerDate | undefined;
  #step: ClockStep | undefined;

  constructor(meters: readonly Meter[]) {
    this.#meters = meters;
  }

  /** Whether the wall clock has stepped forward since this was last asked. */
  hasStepped(): boolean {
    const stepMs = this.#stepMs();
    if (stepMs === 0) return false;
    const before = this.#lastDate;
    const ms = stepMs + (this.#step?.ms ?? 0);
    const at = now();
    const agers = this.#meters.map((meter) => meter.ageLater(at));
    if (before) this.#step = { ms, at, before, hasLooked: false, agers };
    return true;
  }

  /** Whether a hold by a configured limit is the one to pass, as a sleep may have outlasted it. */
  excuses({ reason, waitMs }: Hold): boolean {
    const step = this.#step;
    if (!step || step.hasLooked || reason !== 'limit' || waitMs > step.ms) return false;
    return (step.hasLooked = true);
  }

  noteDate(text: string | undefined, sentAt: number): void {
    const step = this.#step;
    if (!text || (step && sentAt < step.at)) return;
    this.#lastDate = { text, sentAt };
    this.#step = undefined;
    if (!step) return;
    const { before } = step;
    const passedMs = Date.parse(text) - Date.parse(before.text) - ROUNDING_MS;
    const sleptMs = Math.min(step.ms, passedMs - (now() - before.sentAt));
    if (sleptMs > 0) for (const age of step.agers) age(Math.floor(sleptMs));
  }
}
