import { now } from '../../support/clock';
import type { RateLimitOptions } from '../options';

/** A service's own two limits, which no store shares: `maxConcurrent` and `minTimeMs`. */
export class Slots {
  readonly #maxConcurrent: number;
  readonly #minTimeMs: number;
  #taken = 0;
  #nextSendAt = 0;

  constructor({ maxConcurrent = Infinity, minTimeMs = 0 }: RateLimitOptions) {
    this.#maxConcurrent = maxConcurrent;
    this.#minTimeMs = minTimeMs;
  }

  /** How many may go now. */
  get free(): number {
    const free = this.#maxConcurrent - this.#taken;
    if (this.#minTimeMs === 0) return free;
    return now() < this.#nextSendAt ? 0 : Math.min(free, 1);
  }

  get areAllFree(): boolean {
    return this.#taken === 0;
  }

  /** When time alone will free a slot, or `Infinity` if only a release can. */
  get opensAt(): number {
    return this.#minTimeMs > 0 && this.#taken < this.#maxConcurrent ? this.#nextSendAt : Infinity;
  }

  /** Why none is free, if none is. */
  get shortage(): { reason: 'concurrency' | 'spacing'; waitMs?: number } | undefined {
    if (this.#taken >= this.#maxConcurrent) return { reason: 'concurrency' };
    const waitMs = this.#nextSendAt - now();
    return waitMs > 0 ? { reason: 'spacing', waitMs } : undefined;
  }

  take(): void {
    this.#taken++;
    if (this.#minTimeMs > 0) this.#nextSendAt = now() + this.#minTimeMs;
  }

  release(): void {
    this.#taken--;
  }
}
