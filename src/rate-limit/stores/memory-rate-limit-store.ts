import { now, watchWallClock } from '../../support/clock';
import type { Exchange, RateLimitStore, Verdict } from '../ledger/protocol';
import { SharedLedger } from '../ledger/shared-ledger';

const SWEEP_EVERY_MS = 60_000;

/** One allowance for several services in one process. Keys that fall idle are dropped. */
export class MemoryRateLimitStore implements RateLimitStore {
  readonly #ledgers = new Map<string, SharedLedger>();
  readonly #stepMs = watchWallClock();
  #sweepAt = 0;

  /** Called by the services that share the store. */
  exchange(key: string, exchange: Exchange): Promise<Verdict[]> {
    const time = now();
    // The machine may have slept, which our clock does not show.
    if (this.#stepMs() > 0) for (const { ledger } of this.#ledgers.values()) ledger.doubt(time);
    if (time >= this.#sweepAt) this.#sweep(time);
    const ledger = this.#ledgers.get(key) ?? new SharedLedger();
    this.#ledgers.set(key, ledger);
    return Promise.resolve(ledger.exchange(exchange, time));
  }

  #sweep(time: number): void {
    this.#sweepAt = time + SWEEP_EVERY_MS;
    for (const [key, { expiresAt }] of this.#ledgers) {
      if (expiresAt <= time) this.#ledgers.delete(key);
    }
  }
}
