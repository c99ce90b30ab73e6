import { bound, callable, oneOf, shape, withMethods } from '../checks/checks';
import type { RateLimitStore } from '../rate-limit/ledger/protocol';
import { sleep } from '../support/scope';
import { apiNow } from './virtual-time/machine';

/**
 * What goes wrong with one exchange. With `'fail'` and `'hang'` it never reaches the store. With
 * `'fail-after'` and `'hang-after'` the store applies it, and the answer is lost.
 */
export type TestStoreFault = 'fail' | 'hang' | 'fail-after' | 'hang-after';

/** Options of {@link createFaultyStore}. */
export interface TestStoreOptions {
  /** The time for a round trip. The store applies an exchange halfway through it. Default 0. */
  latencyMs?: number | undefined;
  /** Asked about each exchange, with the number of those before it. `undefined` is no fault. */
  faults?: ((index: number) => TestStoreFault | undefined) | undefined;
}

/** One process's link to a store, which fails on cue. */
export interface TestStore extends RateLimitStore {
  /** Every exchange from now meets `fault` for this long. `failFor(Infinity, 'hang')` is a death. */
  failFor(durationMs: number, fault?: TestStoreFault): void;
}

const checkFault = oneOf('fail', 'hang', 'fail-after', 'hang-after');
const checkOptions = shape<TestStoreOptions>({ latencyMs: bound, faults: callable });

/**
 * Puts delays and faults between a service and `store`. Give each service a link of its own to
 * cut off one of them, or the same link to cut off all.
 *
 * @example
 * const store = createFaultyStore(new MemoryRateLimitStore(), { latencyMs: 5 });
 * store.failFor(300);
 */
export function createFaultyStore(
  store: RateLimitStore,
  options: TestStoreOptions = {},
): TestStore {
  withMethods('exchange')(store, 'store');
  checkOptions(options, '');
  const { latencyMs = 0, faults } = options;
  let outage: { untilMs: number; fault: TestStoreFault } | undefined;
  let exchanges = 0;

  const travel = async (): Promise<void> => (latencyMs > 0 ? sleep(latencyMs / 2) : undefined);
  const strike = (fault: TestStoreFault): Promise<never> =>
    fault.startsWith('hang')
      ? new Promise(() => undefined)
      : Promise.reject(new Error('The test store failed on cue'));

  return {
    async exchange(...args) {
      const index = exchanges++;
      const fault =
        outage && apiNow().monotonicMs < outage.untilMs ? outage.fault : faults?.(index);
      if (fault !== undefined) checkFault(fault, 'faults()');
      await travel();
      if (fault === 'fail' || fault === 'hang') return strike(fault);
      const answer = await store.exchange(...args);
      await travel();
      return fault ? strike(fault) : answer;
    },
    failFor(durationMs, fault = 'fail') {
      bound(durationMs, 'durationMs');
      checkFault(fault, 'fault');
      outage = { untilMs: apiNow().monotonicMs + durationMs, fault };
    },
  };
}
