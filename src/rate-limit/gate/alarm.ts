import { catchUpTo, now, startTimer } from '../../support/clock';
import type { Meter } from '../limiters/meter';

/** Timers stand still while the machine sleeps, so a long wait is broken up to notice that. */
const LOOK_EVERY_MS = 45_000;

/** The queue's one timer. While it is set, a change to a limit's size rings it too. */
export class Alarm {
  readonly #meters: readonly Meter[];
  readonly #wake: (dueAt: number) => void;
  #set: { at: number; timers: unknown; cancel: () => void } | undefined;

  /** @param wake - Told the time that has come, or `Infinity` if a limit has changed. */
  constructor(meters: readonly Meter[], wake: (dueAt: number) => void) {
    this.#meters = meters;
    this.#wake = wake;
  }

  /** With `Infinity` it only watches the limits. */
  setFor(at: number): void {
    // A timer never fires once a test has switched between fake and real ones.
    if (at === this.#set?.at && this.#set.timers === setTimeout) return;
    this.clear();
    const ringAt = at - now() > 2 * LOOK_EVERY_MS ? now() + LOOK_EVERY_MS : at;
    const ring = (): void => this.#ring(ringAt);
    const cancel = at < Infinity ? startTimer(ringAt - now(), ring) : (): void => {};
    this.#set = { at, timers: setTimeout, cancel };
    for (const meter of this.#meters) meter.watchers.add(this.#onResize);
  }

  clear(): void {
    if (!this.#set) return;
    this.#set.cancel();
    this.#set = undefined;
    for (const meter of this.#meters) meter.watchers.delete(this.#onResize);
  }

  readonly #onResize = (): void => this.#ring(Infinity);

  #ring(dueAt: number): void {
    this.clear();
    if (dueAt < Infinity) catchUpTo(dueAt);
    this.#wake(dueAt);
  }
}
