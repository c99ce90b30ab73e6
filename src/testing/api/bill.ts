import type { Instant, Refund } from './limiters';
import type { Counter } from './quota';
import type { TestCost, TestQuotaState } from './request';

/** What one request costs in each of the counters that it must fit. */
export class Bill {
  readonly #items: { counter: Counter; amount: number; refund?: Refund }[];

  constructor(counters: Counter[], cost: TestCost) {
    this.#items = counters.map((counter) => {
      const { unit } = counter.quota;
      return { counter, amount: cost[unit] ?? (unit === 'requests' ? 1 : 0) };
    });
  }

  /** The same for all requests that count in the same counters. */
  get id(): string {
    return this.#items.map(({ counter }) => counter.id).join();
  }

  /** The quota that keeps the request waiting longest, if any has no room for it. */
  shortage(at: Instant): { quota: TestQuotaState; waitMs: number } | undefined {
    const waits = this.#items.map(({ counter, amount }) => counter.waitMs(amount, at));
    const waitMs = Math.max(0, ...waits);
    if (waitMs === 0) return undefined;
    return { quota: this.#items[waits.indexOf(waitMs)]!.counter.read(at), waitMs };
  }

  /** Counts the request in every counter. */
  charge(at: Instant): void {
    for (const item of this.#items) item.refund = item.counter.charge(item.amount, at);
  }

  /** Refunds or charges the difference, in each unit that `actual` names. */
  correct(actual: TestCost, at: Instant): void {
    for (const { counter, amount, refund } of this.#items) {
      const extra = (actual[counter.quota.unit] ?? amount) - amount;
      if (extra > 0) counter.charge(extra, at);
      if (extra < 0) refund?.(-extra);
    }
  }

  /** The figures of each quota that is not hidden. */
  read(at: Instant): TestQuotaState[] {
    return this.#items.flatMap(({ counter }) => (counter.quota.hidden ? [] : counter.read(at)));
  }
}
