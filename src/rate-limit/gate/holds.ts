import { now, startTimer } from '../../support/clock';
import { isHeldBy, type Claim, type Hold } from '../ledger/protocol';
import type { Meter } from '../limiters/meter';

/** Remembers which buckets said "not yet", so that nobody asks again before it can help. */
export class Holds {
  readonly #meters: readonly Meter[];
  readonly #wake: () => void;
  #holds: { hold: Hold; until: number }[] = [];
  #alarm: { at: number; cancel: () => void } | undefined;

  constructor(meters: readonly Meter[], wake: () => void) {
    this.#meters = meters;
    this.#wake = wake;
  }

  add(hold: Hold): void {
    this.#holds.push({ hold, until: now() + hold.waitMs });
  }

  /** The hold that a claim must queue behind, with what is left of its wait. */
  on(claim: Claim): Hold | undefined {
    const found = this.#holds.find(({ hold }) => isHeldBy(claim, hold));
    return found && { ...found.hold, waitMs: Math.max(0, found.until - now()) };
  }

  clear(): void {
    this.#holds = [];
  }

  /** Keeps the one timer set for the first hold to end, or for `alsoAt` if that is sooner. */
  wakeAtFirstEnd(alsoAt: number): void {
    const at = this.#holds.reduce((first, { until }) => Math.min(first, until), alsoAt);
    if (at === this.#alarm?.at) return;
    this.sleep();
    if (at === Infinity) return;
    this.#alarm = { at, cancel: startTimer(at - now(), this.#ring) };
    for (const meter of this.#meters) meter.watchers.add(this.#ring);
  }

  sleep(): void {
    if (!this.#alarm) return;
    this.#alarm.cancel();
    this.#alarm = undefined;
    for (const meter of this.#meters) meter.watchers.delete(this.#ring);
  }

  readonly #ring = (): void => {
    this.sleep();
    this.clear();
    this.#wake();
  };
}
