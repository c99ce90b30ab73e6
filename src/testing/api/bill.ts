import type { ApiTime } from '../virtual-time/machine';
import type { Refund } from './limiters';
import type { Counter } from './quota';
import type { TestCost, TestQuotaState } from './request';

interface Item {
  counter: Counter;
  amount: number;
  refund?: Refund;
}

/** What one request costs in each of the counters that it must fit. */
export class Bill {
  readonly #items: Item[];
  readonly #isStacked: boolean;

  /** @param isStacked - The counters judge in turn, and a request gets no further than its refusal. */
  constructor(counters: Counter[], cost: TestCost, isStacked = false) {
    this.#isStacked = isStacked;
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
  shortage(at: ApiTime): Shortage | undefined {
    return longestWait(this.#reached(at), at);
  }

  /** Counts the request in every counter, and gives the figures to report. */
  charge(at: ApiTime): TestQuotaState[] {
    for (const item of this.#items) item.refund = item.counter.charge(item.amount, at);
    return this.read(at);
  }

  /** Takes what a refusal costs, and gives the shortage and the figures as they then stand. */
  refuse(at: ApiTime): { shortage: Shortage; quotas: TestQuotaState[] } {
    const reached = this.#reached(at);
    for (const { counter, amount } of reached) {
      const hasRoom = counter.waitMs(amount, at) === 0;
      if (!hasRoom) counter.block(at);
      if (counter.quota.countsRefused || (hasRoom && this.#isStacked)) counter.charge(amount, at);
    }
    const blamed = this.#isStacked ? reached.slice(-1) : reached;
    return { shortage: longestWait(blamed, at)!, quotas: this.read(at, reached) };
  }

  /** Refunds or charges the difference, in each unit that `actual` names. */
  correct(actual: TestCost, at: ApiTime): void {
    for (const { counter, amount, refund } of this.#items) {
      const extra = (actual[counter.quota.unit] ?? amount) - amount;
      if (extra > 0) counter.charge(extra, at);
      if (extra < 0) refund?.(-extra);
    }
  }

  /** The figures of each quota that is not hidden. In a stack, each overwrites those before it. */
  read(at: ApiTime, items = this.#items): TestQuotaState[] {
    const shown = items.flatMap(({ counter }) => (counter.quota.hidden ? [] : counter.read(at)));
    return this.#isStacked ? shown.slice(-1) : shown;
  }

  #reached(at: ApiTime): Item[] {
    if (!this.#isStacked) return this.#items;
    const refuser = this.#items.findIndex(({ counter, amount }) => counter.waitMs(amount, at) > 0);
    return refuser < 0 ? this.#items : this.#items.slice(0, refuser + 1);
  }
}

/** A quota with no room for a request, and the time until it has. */
export interface Shortage {
  quota: TestQuotaState;
  waitMs: number;
}

function longestWait(items: Item[], at: ApiTime): Shortage | undefined {
  const waits = items.map(({ counter, amount }) => counter.waitMs(amount, at));
  const waitMs = Math.max(0, ...waits);
  if (waitMs === 0) return undefined;
  return { quota: items[waits.indexOf(waitMs)]!.counter.read(at), waitMs };
}
