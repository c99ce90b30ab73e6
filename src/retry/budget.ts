import { now } from '../support/clock';

const REFILL_PER_MS = 1 / 10_000;

/**
 * Keeps a batch from multiplying the load on a server that is down. A retry after a fault spends a
 * token; a success earns one, and so do ten seconds.
 */
export class RetryBudget {
  readonly #size: number;
  #spent = 0;
  #spentAt = 0;
  #openCalls = 0;

  constructor(size: number) {
    this.#size = size;
  }

  get isIdle(): boolean {
    return this.#openCalls === 0;
  }

  join(): void {
    this.#openCalls++;
  }

  leave(): void {
    this.#openCalls--;
  }

  earn(): void {
    this.#spent = Math.max(0, this.#spent - 1);
  }

  trySpend(): boolean {
    // One call alone is no load.
    if (this.#openCalls <= 1) return true;
    const time = now();
    this.#spent = Math.max(0, this.#spent - Math.max(0, time - this.#spentAt) * REFILL_PER_MS);
    this.#spentAt = time;
    if (this.#spent + 1 > this.#size) return false;
    this.#spent++;
    return true;
  }
}
