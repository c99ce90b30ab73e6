import { now } from '../../support/clock';
import type { RateLimitOptions } from '../options';
import type { Outage } from './outage';

/** What holds one service back, and no store shares: `maxConcurrent`, `minTimeMs` and an outage. */
export class Slots {
  readonly #maxConcurrent: number;
  readonly #minTimeMs: number;
  readonly #outage: Outage;
  #taken = 0;
  #nextSendAt = 0;

  constructor({ maxConcurrent = Infinity, minTimeMs = 0 }: RateLimitOptions, outage: Outage) {
    this.#outage = outage;
    this.#maxConcurrent = maxConcurrent;
    this.#minTimeMs = minTimeMs;
  }

  /** How many may go now. */
  get free(): number {
    const free = Math.min(this.#maxConcurrent - this.#taken, this.#outage.free);
    if (this.#minTimeMs === 0) return free;
    return now() < this.#nextSendAt ? 0 : Math.min(free, 1);
  }

  get areAllFree(): boolean {
    return this.#taken === 0;
  }

  /** When time alone will free a slot, or `Infinity` if only a release can. */
  get opensAt(): number {
    const at = Math.max(this.#nextSendAt, this.#outage.opensAt);
    return at > 0 && this.#taken < this.#maxConcurrent ? at : Infinity;
  }

  /** Why none is free, if none is. */
  get shortage(): { reason: 'concurrency' | 'spacing' | 'pause'; waitMs?: number } | undefined {
    if (this.#taken >= this.#maxConcurrent) return { reason: 'concurrency' };
    if (this.#outage.free === 0) return { reason: 'pause', waitMs: this.#outage.opensAt - now() };
    const waitMs = this.#nextSendAt - now();
    return waitMs > 0 ? { reason: 'spacing', waitMs } : undefined;
  }

  /** The time that each call takes up over a long queue, if requests take `tripMs`. */
  msPerCall(tripMs: number): number {
    return Math.max(this.#minTimeMs, tripMs / this.#maxConcurrent);
  }

  take(): void {
    this.#taken++;
    this.#outage.take();
    if (this.#minTimeMs > 0) this.#nextSendAt = now() + this.#minTimeMs;
  }

  release(): void {
    this.#taken--;
  }
}
