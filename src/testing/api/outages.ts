import { bound, checkedElsewhere, nonNegative, shape } from '../../checks/checks';
import { apiNow } from '../virtual-time/machine';
import { effectOf, type TestFault } from './faults';

/** A time in which every request fails. */
export interface TestOutage {
  /** How long from now it starts. Default 0. */
  afterMs?: number | undefined;
  /** How long it lasts. `Infinity` never ends. */
  forMs: number;
  /** What each request meets. Default: a bare 503. With `'down'`, connections are refused. */
  fault?: TestFault | undefined;
}

const checkOutage = shape<TestOutage>(
  { afterMs: nonNegative, forMs: bound, fault: checkedElsewhere },
  { required: ['forMs'] },
);

/** The outages that are under way or to come. */
export class Outages {
  #planned: { fromMs: number; untilMs: number; fault: TestFault }[] = [];

  /** Plans one, counting from now. */
  add(outage: TestOutage): void {
    checkOutage(outage, 'outage');
    const { afterMs = 0, forMs, fault = { status: 503 } } = outage;
    effectOf(fault);
    const nowMs = apiNow().monotonicMs;
    this.#planned = this.#planned.filter(({ untilMs }) => untilMs > nowMs);
    this.#planned.push({ fromMs: nowMs + afterMs, untilMs: nowMs + afterMs + forMs, fault });
  }

  /** The one under way. Of two, that which was planned first. */
  current(): { fault: TestFault; leftMs: number } | undefined {
    const nowMs = apiNow().monotonicMs;
    const outage = this.#planned.find(({ fromMs, untilMs }) => fromMs <= nowMs && nowMs < untilMs);
    return outage && { fault: outage.fault, leftMs: outage.untilMs - nowMs };
  }
}
