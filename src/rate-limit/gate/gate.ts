import type { Logger } from '../../support/logger';
import { now } from '../../support/clock';
import type { EmitGateEvent } from '../events';
import { Ledger } from '../ledger/ledger';
import { DEFAULT_BUCKET, type PacedRequest, type RateLimitOptions } from '../options';
import { sustainedRate } from '../quota/quota';
import { REQUESTS } from '../units';
import { Acceptances } from './acceptances';
import type { Admission } from './admission';
import { Buckets } from './buckets';
import { Claims } from './claims';
import { toDemand, type Demand, type DemandOptions } from './demand';
import { Feedback, ReportedFigures, type Outcome } from './feedback';
import { Names } from './names';
import { Outage } from './outage';
import { Permits, type Permit, type Reach } from './permits';
import { Routes } from './routes';
import type { Scheduler } from './scheduler';
import { SleepWatch } from './sleep-watch';
import { StoreLink } from './store-link';
import { RuntimeScheduler } from './workers-scheduler';

/** What every request passes on its way out, and reports to on its way back. */
export class Gate {
  readonly buckets: Buckets;
  readonly ledger: Ledger;
  readonly routes = new Routes();
  readonly figures = new ReportedFigures();
  readonly outage = new Outage();
  readonly acceptances = new Acceptances();
  readonly names = new Names();
  readonly feedback: Feedback;
  readonly claims: Claims;
  readonly scheduler: Scheduler;
  readonly link: StoreLink | undefined;
  /** While false, requests go straight through, though their headers are still read. */
  enabled: boolean;
  readonly #options: RateLimitOptions;
  readonly #sleep: SleepWatch;
  readonly #permits: Permits;
  readonly #emit: EmitGateEvent;

  /** @param findKey - Names the shared budget when the options do not. */
  constructor(
    options: RateLimitOptions | false,
    findKey: () => Promise<string>,
    emit: EmitGateEvent,
    logger: Logger,
  ) {
    const settings = (this.#options = options || { requests: 0 });
    const link = (this.link =
      settings.store &&
      new StoreLink(settings.store, settings, findKey, emit, () => this.scheduler.liftGuesses()));
    const buckets = (this.buckets = new Buckets(settings));
    const ledger = (this.ledger = new Ledger(({ bucket }) => buckets.limiter(bucket).meter));
    const { routes, figures, outage, names, acceptances } = this;
    const claims = (this.claims = new Claims(buckets, routes, ledger, () => this.waiting));
    const meters = Array.from(buckets.limiters.values(), ({ meter }) => meter);
    const sleep = (this.#sleep = new SleepWatch(meters));
    const permits = (this.#permits = new Permits(ledger, link, sleep));
    const parts = { buckets, claims, permits, routes, ledger, figures, outage, meters, emit };
    this.scheduler = new RuntimeScheduler(settings, { ...parts, names, sleep, logger });
    this.feedback = new Feedback({ ...parts, acceptances }, settings, logger);
    this.enabled = options !== false;
    this.#emit = emit;
  }

  get waiting(): number {
    return this.scheduler.queue.size;
  }

  /** @param ownKey - The credential that the call carries in place of the service's, if it does. */
  demandOf(request: PacedRequest, options: DemandOptions, ownKey?: string): Demand {
    const demand = toDemand(request, options, this.#options, ownKey);
    for (const name of demand.buckets) this.buckets.limiter(name);
    this.names.note(demand);
    return demand;
  }

  /** Whether a call with no options would go at once. */
  get isOpen(): boolean {
    const request = { method: 'GET', path: '/', query: {}, headers: {}, body: undefined } as const;
    const demand = toDemand(request, {}, { reserve: this.#options.reserve });
    const claim = this.claims.of(demand);
    this.scheduler.noticeSleep();
    if (this.figures.remainingAt(now()) === 0) return false;
    return this.enabled ? this.scheduler.isOpenTo(claim) : !this.ledger.pauseHold(claim, now());
  }

  /** Each permit must be given to `settle` and to `release`, exactly once. */
  acquire(admission: Admission, throttle: boolean): Permit | Promise<Permit> {
    return throttle && this.enabled
      ? this.scheduler.admit(admission)
      : { claim: this.claims.of(admission.demand) };
  }

  /** Says what came of a request. One that was sent and has no outcome is taken to have counted. */
  settle(
    demand: Demand,
    permit: Permit,
    outcome: Outcome | undefined,
    reach: Reach = 'sent',
  ): void {
    const { claim } = permit;
    if (!outcome) {
      this.#permits.giveBack(permit, reach);
      return this.scheduler.settled(claim);
    }
    const isNewRoute = this.link && !this.routes.factOf(demand.route);
    const { answer, isNew, raise } = this.feedback.learn(demand, permit, outcome, this.waiting > 0);
    const { bucket, policy, refusal } = answer;
    if (isNewRoute) this.#permits.tellRoute(this.routes.factOf(demand.route));
    if (isNew) this.scheduler.regroup();
    if (!refusal) this.scheduler.refused.noteAcceptance();
    raise();
    this.#sleep.noteDate(outcome.response?.headers.date, outcome.sentAt);
    if (bucket === claim.budgets[0] && policy === claim.policy) this.scheduler.settled(claim);
    else this.scheduler.settled(claim, this.claims.of(demand));
    if (refusal?.pauseMs && (!permit.ticket || this.feedback.holdsRetry(permit)))
      this.#emit('paused', { ...this.names.ofBudget(bucket), waitMs: refusal.pauseMs });
  }

  /** Pauses a bucket for a refusal that came inside a stream, after its request was settled. */
  pause(demand: Demand, refusal: Outcome['refusal']): void {
    this.settle(demand, { claim: this.claims.of(demand) }, { report: {}, sentAt: now(), refusal });
  }

  /** Frees a request's place under `maxConcurrent`, once its response has been read. */
  release({ ticket }: Permit): void {
    if (ticket) this.scheduler.freeSlot();
  }

  /** The requests per millisecond that the tightest known limit allows over time. */
  spareRate(): number {
    const time = now();
    const spec = this.buckets.spec(DEFAULT_BUCKET);
    let rate = this.enabled
      ? this.ledger.sizeOf(spec, time) / spec.windowMs! || Infinity
      : Infinity;
    for (const name of this.ledger.commonBudgets) {
      for (const quota of this.ledger.find(name, time)?.quotas ?? [])
        if (quota.unit === REQUESTS) rate = Math.min(rate, sustainedRate(quota));
    }
    return rate;
  }

  close(reason: Error): Promise<void> {
    return this.scheduler.close(reason);
  }
}
