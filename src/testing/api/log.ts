import type { TestFault } from './faults';
import type { TestRequest } from './request';

/** A request that reached the API, and what became of it. */
export interface TestLogEntry extends TestRequest {
  /** `performance.now()` when it arrived, after any inbound latency. */
  timeMs: number;
  /** The status of its reply: none while the handler runs, nor after a reset or a hang. */
  status?: number;
  /** The scripted fault that it met. */
  fault?: TestFault;
  /** What its handler, or another function from the options, threw. */
  error?: unknown;
}

/** Keeps the latest entries in a ring. */
export class RequestLog {
  readonly #ring: TestLogEntry[] = [];
  readonly #capacity: number;
  #oldest = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** Adds `entry`, in place of the oldest if the log is full. */
  add(entry: TestLogEntry): void {
    if (this.#ring.length < this.#capacity) {
      this.#ring.push(entry);
    } else if (this.#capacity > 0) {
      this.#ring[this.#oldest] = entry;
      this.#oldest = (this.#oldest + 1) % this.#capacity;
    }
  }

  /** The entries, oldest first. */
  toArray(): TestLogEntry[] {
    return [...this.#ring.slice(this.#oldest), ...this.#ring.slice(0, this.#oldest)];
  }
}
