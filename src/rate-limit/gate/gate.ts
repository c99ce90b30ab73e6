import type { Logger } from '../../support/logger';
import type { HttpResponse } from '../../response/response';
import { now } from '../../support/clock';
import type { EmitGateEvent } from '../events';
import type { RateLimitReport } from '../headers/report';
import type { Budget } from '../ledger/budget';
import { Ledger } from '../ledger/ledger';
import type { Answer, Claim, Refusal } from '../ledger/protocol';
import { shortQuota } from '../ledger/settle';
import { DEFAULT_BUCKET, type PacedRequest, type RateLimitOptions, type Usage } from '../options';
import { sustainedRate } from '../quota/quota';
import { REQUESTS } from '../units';
import type { Admission } from './admission';
import { checkUsage, toReadings, toSingleReading } from './answers';
import { Buckets } from './buckets';
import { Claims } from './claims';
import { toDemand, toUnits, type Demand, type DemandOptions } from './demand';
import { Permits, type Permit } from './permits';
import { allowedSize, serverWindowMs } from './ratchet';
import { ReportedFigures } from './reported-figures';
import { policyOf, Routes } from './routes';
import { Scheduler } from './scheduler';
import { StoreLink } from './store-link';

/** What a request brought back from the API's own origin. */
export interface Outcome {
  report: RateLimitReport;
  sentAt: number;
  /** With its body parsed, for `usageFrom`. */
  response?: HttpResponse;
  refusal?: Refusal;
}

/**
 * Whether a refusal shows that the server accepts other clients' requests. One who joins late may
 * get nothing through, and then sees them only as a quota that is spent again after each reset.
 */
function isSpentByOthers({ quotas = [] }: RateLimitReport): boolean {
  return quotas.some(
    ({ unit, limit = 0, remaining, resetInMs = 0 }) =>
      unit === REQUESTS && limit > 0 && remaining === 0 && resetInMs > 0,
  );
}

/** What every request passes on its way out, and reports to on its way back. */
export class Gate {
  readonly buckets: Buckets;
  readonly ledger: Ledger;
  readonly routes = new Routes();
  readonly figures = new ReportedFigures();
  /** While false, requests go straight through, though their headers are still read. */
  enabled: boolean;
  /** How many responses have shown that the server is accepting requests, ours or others'. */
  accepted = 0;
  readonly #options: RateLimitOptions;
  readonly #claims: Claims;
  readonly #permits: Permits;
  readonly #scheduler: Scheduler;
  readonly #emit: EmitGateEvent;
  readonly #logger: Logger;

  /** @param findKey - Names the shared budget when the options do not. */
  constructor(
    options: RateLimitOptions | false,
    findKey: () => Promise<string>,
    emit: EmitGateEvent,
    logger: Logger,
  ) {
    const settings = (this.#options = options || { requests: 0 });
    const link = settings.store && new StoreLink(settings.store, settings, findKey, emit);
    const buckets = (this.buckets = new Buckets(settings));
    const ledger = (this.ledger = new Ledger(({ bucket }) => buckets.limiter(bucket).meter));
    const { routes } = this;
    const claims = (this.#claims = new Claims(buckets, routes, ledger));
    const permits = (this.#permits = new Permits(ledger, link));
    const meters = Array.from(buckets.limiters.values(), ({ meter }) => meter);
    this.#scheduler = new Scheduler(settings, { claims, permits, routes, ledger, meters, emit });
    this.enabled = options !== false;
    this.#emit = emit;
    this.#logger = logger;
  }

  get waiting(): number {
    return this.#scheduler.waiting;
  }

  /** @param ownKey - The credential that the call carries in place of the service's, if it does. */
  demandOf(request: PacedRequest, options: DemandOptions, ownKey?: string): Demand {
    const demand = toDemand(request, options, this.#options, ownKey);
    for (const name of demand.buckets) this.buckets.limiter(name);
    return demand;
  }

  /** Each permit must be given to `settle` and to `release`, exactly once. */
  acquire(admission: Admission, throttle: boolean): Permit | Promise<Permit> {
    return throttle && this.enabled
      ? this.#scheduler.admit(admission)
      : { claim: this.#claims.of(admission.demand) };
  }

  /** Says what came of a request. With no outcome, it is taken to have been counted. */
  settle(demand: Demand, permit: Permit, outcome: Outcome | undefined): void {
    const { claim, ticket } = permit;
    if (!outcome) {
      this.#permits.giveBack(permit);
      return this.#scheduler.settled(claim);
    }
    const { report, refusal, sentAt } = outcome;
    const time = now();
    const policy = policyOf(report);
    const { changed, isNew } = this.routes.learn(demand.route, report.bucket, policy);
    const own = this.buckets.limiters.has(report.bucket!) ? report.bucket! : demand.buckets[0]!;
    const bucket = report.bucket === undefined ? claim.budgets[0]! : report.bucket + demand.suffix;
    const usage = outcome.response && this.#readUsage(outcome.response);
    const answer: Answer = {
      bucket,
      flightMs: time - sentAt,
      refusal,
      policy,
      policyChanged: changed,
    };
    if (report.quotas ?? usage?.quotas)
      answer.readings = toReadings(report, usage, this.buckets, own, refusal !== undefined);
    if (usage?.cost !== undefined) this.#claims.noteUsed((answer.used = toUnits(usage.cost ?? {})));
    answer.serverTime = report.serverTime;
    if (this.#enforces(report, claim, own, time)) answer.enforces = own;

    const budget = this.ledger.settle({ claim, ticket, answer }, time);
    const { meter } = this.buckets.limiter(own);
    const size = this.#ratchetSize(report, budget, own);
    if (this.#permits.isShared) {
      answer.reading = toSingleReading(report, meter, claim.cost);
      if (size > 0) answer.raise = { limit: this.buckets.spec(own), size };
      this.#permits.tellStore(permit, answer);
    }
    if (report.tightest)
      this.figures.update(report.tightest, meter.periodMs || 60_000, sentAt, time);
    // A lone call that is refused each time looks the same as one to a server that is shut to us.
    const isCrowdedOut = refusal && this.waiting > 0 && isSpentByOthers(report);
    const isShared = refusal && budget?.quotas.some(({ sharing }) => sharing?.isSure);
    if (!refusal || isCrowdedOut || isShared) this.accepted++;
    if (isNew) this.#scheduler.regroup();
    meter.raise(size);
    if (bucket === claim.budgets[0] && policy === claim.policy) this.#scheduler.settled(claim);
    else this.#scheduler.settled(claim, this.#claims.of(demand));
    if (refusal) this.#emit('paused', { bucket, waitMs: refusal.pauseMs });
  }

  /** Frees a request's place under `maxConcurrent`, once its response has been read. */
  release({ ticket }: Permit): void {
    if (ticket) this.#scheduler.freeSlot();
  }

  /** The reset of the quota that had too little left for a refused request, if one had. */
  resetOfShortQuota({ claim }: Permit, { quotas = [] }: RateLimitReport): number | undefined {
    return shortQuota(quotas, claim)?.resetInMs;
  }

  /** How many refusals in a row, whoever got them, a refusal of this request would make. */
  refusalsInRow({ claim, ticket }: Permit): number {
    if (!ticket) return 1;
    const { slowdowns, slowedAt } = this.ledger.budgetOf(claim, 0, now()).pace;
    // Requests that were out together are refused together, and count as one.
    return Math.max(1, slowdowns + Number(ticket.marks[0]!.sent > slowedAt));
  }

  /** The requests per millisecond that the tightest known limit allows over time. */
  spareRate(): number {
    const time = now();
    const spec = this.buckets.spec(DEFAULT_BUCKET);
    let rate = this.enabled
      ? this.ledger.sizeOf(spec, time) / spec.windowMs! || Infinity
      : Infinity;
    for (const [name, { quotas }] of this.ledger.budgets) {
      if (!this.ledger.find(name, time) || name.includes('@')) continue;
      for (const quota of quotas)
        if (quota.unit === REQUESTS) rate = Math.min(rate, sustainedRate(quota));
    }
    return rate;
  }

  close(reason: Error): Promise<void> {
    return this.#scheduler.close(reason);
  }

  /** A faulty hook must not fail a call that the server has carried out. */
  #readUsage(response: HttpResponse): Usage | undefined {
    try {
      const usage = this.#options.usageFrom?.(response) ?? undefined;
      if (usage) checkUsage(usage);
      return usage;
    } catch (error) {
      if (response.ok) this.#logger.error?.('Paceline: rateLimit.usageFrom failed', error);
      return undefined;
    }
  }

  /** Whether the server's own quota keeps us within a configured limit. */
  #enforces({ quotas }: RateLimitReport, claim: Claim, bucket: string, time: number): boolean {
    const { meter } = this.buckets.limiter(bucket);
    if (!quotas || claim.limits.length === 0) return false;
    const known = this.ledger.budgetOf(claim, 0, time).quotas;
    return quotas.some(
      (quota) =>
        quota.unit === REQUESTS &&
        quota.remaining !== undefined &&
        quota.resetInMs !== undefined &&
        (quota.limit ?? Infinity) <= (this.buckets.ratchet ? Infinity : meter.size) &&
        (serverWindowMs(quota, known, meter) ?? meter.periodMs) === meter.periodMs,
    );
  }

  /** The size that the server's figures raise a configured limit to, or 0. */
  #ratchetSize(
    { quotas, bucket }: RateLimitReport,
    budget: Budget | undefined,
    own: string,
  ): number {
    const { meter } = this.buckets.limiter(own);
    // Figures that name no bucket may describe the whole API, and say nothing of a narrow bucket.
    const mayRaise = this.buckets.ratchet && (own === DEFAULT_BUCKET || own === bucket);
    if (!mayRaise || !quotas || meter.configured === 0) return 0;
    const size = allowedSize(quotas, budget?.quotas ?? [], meter);
    return size > meter.configured ? size : 0;
  }
}
