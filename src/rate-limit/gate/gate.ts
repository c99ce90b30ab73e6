import { now } from '../../support/clock';
import type { EmitGateEvent } from '../events';
import type { RateLimitReport } from '../headers/report';
import { Ledger } from '../ledger/ledger';
import type { Refusal } from '../ledger/protocol';
import type { RateLimitOptions } from '../options';
import { Bookkeeper, type Booking } from './bookkeeper';
import { Buckets, type Draw } from './buckets';
import { ReportedFigures } from './reported-figures';
import { Scheduler, type Admission } from './scheduler';
import { StoreLink } from './store-link';

/** What an attempt brought back from the API's own origin. */
export interface Feedback {
  report: RateLimitReport;
  sentAt: number;
  refusal?: Refusal;
}

/** What every attempt passes on its way out, and reports to on its way back. */
export class Gate {
  readonly buckets: Buckets;
  readonly ledger: Ledger;
  readonly figures = new ReportedFigures();
  /** While false, attempts go straight through, though their headers are still read. */
  enabled: boolean;
  readonly #scheduler: Scheduler;
  readonly #emit: EmitGateEvent;

  /** @param findKey - Names the shared budget when the options do not. */
  constructor(
    options: RateLimitOptions | false,
    findKey: () => Promise<string>,
    emit: EmitGateEvent,
  ) {
    const settings = options || { requests: 0 };
    const link = settings.store && new StoreLink(settings.store, settings, findKey, emit);
    this.enabled = options !== false;
    this.buckets = new Buckets(settings);
    this.ledger = new Ledger(({ bucket }) => this.buckets.limiter(bucket).meter);
    this.#scheduler = new Scheduler(
      settings,
      this.buckets,
      new Bookkeeper(this.ledger, link),
      emit,
    );
    this.#emit = emit;
  }

  get waiting(): number {
    return this.#scheduler.waiting;
  }

  enter(admission: Admission, throttle: boolean): Booking | Promise<Booking> {
    return throttle && this.enabled
      ? this.#scheduler.admit(admission)
      : { claim: this.buckets.claim(admission.draw) };
  }

  /** How many refusals in a row, whoever got them, a refusal of this attempt would make. */
  refusalsInRow({ claim, own }: Booking): number {
    const pace = this.ledger.accounts.get(claim.budgets[0]!)?.pace;
    if (!pace || !own) return 1;
    // Requests that were out together are refused together, and count as one.
    return Math.max(1, pace.slowdowns + Number(own.marks[0]!.sent > pace.slowedAt));
  }

  /** Must follow every `enter`, exactly once. */
  leave(draw: Draw, booking: Booking, feedback: Feedback | undefined): void {
    if (!feedback) return this.#scheduler.settle(booking, undefined);
    const { report, sentAt, refusal } = feedback;
    const time = now();
    const flightMs = time - sentAt;
    const meaning = this.buckets.interpret(draw, booking.claim, report);
    const { bucket, reading, raise, enforces } = meaning;
    if (report.tightest) {
      const windowMs = reading?.windowMs ?? this.buckets.window.meter.periodMs;
      this.figures.update(report.tightest, windowMs, sentAt, time);
    }
    this.#scheduler.settle(booking, { bucket, flightMs, reading, raise, enforces, refusal });
    if (refusal) this.#emit('paused', { bucket, waitMs: refusal.pauseMs });
  }

  close(reason: Error): Promise<void> {
    return this.#scheduler.close(reason);
  }
}
