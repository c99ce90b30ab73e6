import type { HttpResponse } from '../../response/response';
import { now } from '../../support/clock';
import type { Logger } from '../../support/logger';
import type { RateLimitPolicy, RateLimitReport } from '../headers/report';
import type { Budget } from '../ledger/budget';
import type { Ledger } from '../ledger/ledger';
import { nothingUsed, type Answer, type Claim, type Refusal } from '../ledger/protocol';
import { shortQuota } from '../ledger/settle';
import { DEFAULT_BUCKET, type RateLimitOptions, type Usage } from '../options';
import { refusalsInRow } from '../silent/guesses';
import { REQUESTS } from '../units';
import type { Acceptances } from './acceptances';
import { checkUsage, toReadings, toSingleReading } from './answers';
import type { Buckets } from './buckets';
import type { Claims } from './claims';
import { atOnce, toUnits, type Demand } from './demand';
import type { Permit, Permits } from './permits';
import { allowedSize, serverWindowMs } from './ratchet';
import type { Routes } from './routes';

/** The limit and remaining count as the server last gave them, for users to read. */
export class ReportedFigures {
  limit: number | null = null;
  remaining: number | null = null;
  /** When `remaining` stops being true. */
  expiresAt = Infinity;
  #sentAt = -Infinity;

  update(policy: RateLimitPolicy, windowMs: number, sentAt: number, now: number): void {
    const { limit, remaining, resetInMs } = policy;
    if (limit !== undefined) this.limit = limit;
    // A slow answer to an earlier request is older news.
    if (remaining === undefined || sentAt < this.#sentAt) return;
    this.#sentAt = sentAt;
    this.remaining = remaining;
    this.expiresAt = now + (resetInMs ?? policy.windowMs ?? windowMs);
  }

  remainingAt(now: number): number | null {
    return now < this.expiresAt ? this.remaining : null;
  }
}

/** What a request brought back from the API's own origin. */
export interface Outcome {
  report: RateLimitReport;
  sentAt: number;
  /** With its body parsed, for `usageFrom`. */
  response?: HttpResponse;
  refusal?: Refusal;
}

/** The parts of the gate that learn from a response. */
interface Learners {
  acceptances: Acceptances;
  buckets: Buckets;
  claims: Claims;
  figures: ReportedFigures;
  ledger: Ledger;
  permits: Permits;
  routes: Routes;
}

/** What came of learning from a response. */
interface Lesson {
  answer: Answer;
  /** Whether no route had its counter before. */
  isNew: boolean | undefined;
  /** Applies the ratchet, which lets waiters through at once. */
  raise: () => void;
}

/** Turns each response into what the ledger, the routes and the ratchet learn from it. */
export class Feedback {
  readonly #parts: Learners;
  readonly #options: RateLimitOptions;
  readonly #logger: Logger;

  constructor(parts: Learners, options: RateLimitOptions, logger: Logger) {
    this.#parts = parts;
    this.#options = options;
    this.#logger = logger;
  }

  get readsUsage(): boolean {
    return this.#options.usageFrom !== undefined;
  }

  learn(demand: Demand, permit: Permit, outcome: Outcome, othersWait: boolean): Lesson {
    const { acceptances, buckets, claims, figures, ledger, permits, routes } = this.#parts;
    const { claim, ticket } = permit;
    const { report, refusal, sentAt } = outcome;
    const time = now();
    // A refusal may show the figures of a second limiter, which acceptances never do.
    const ofRoute =
      refusal && routes.policies.known(demand.route) ? { bucket: report.bucket } : report;
    const { policy, changed, isNew } = routes.learn(demand.route, ofRoute, refusal !== undefined);
    const own = buckets.limiters.has(report.bucket!) ? report.bucket! : demand.buckets[0]!;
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
      answer.readings = toReadings(report, usage, buckets, own, refusal !== undefined);
    if (usage?.cost !== undefined) claims.noteUsed((answer.used = toUnits(usage.cost ?? {})));
    else if (refusal) answer.used = nothingUsed(claim);
    answer.serverTime = report.serverTime;
    if (this.#enforces(report, claim, own, time)) answer.enforces = own;

    const budget = ledger.settle({ claim, ticket, answer }, time);
    const { meter } = buckets.limiter(own);
    const size = this.#ratchetSize(report, budget, own);
    if (permits.isShared) {
      answer.reading = toSingleReading(report, meter, claim.cost);
      if (size > 0) answer.raise = { limit: buckets.spec(own), size };
      permits.tellStore(permit, answer);
    }
    if (report.tightest) figures.update(report.tightest, meter.periodMs || 60_000, sentAt, time);
    if (refusal) acceptances.noteRefusal(report, refusal, budget!, othersWait);
    else acceptances.noteAcceptance(sentAt);
    return { answer, isNew, raise: () => meter.raise(size) };
  }

  /** Changes a settled request's charge to the cost that `usageFrom` finds in its whole response. */
  learnLateUsage({ claim }: Permit, response: HttpResponse, sentAt: number): void {
    const cost = this.#readUsage(response)?.cost;
    if (cost === undefined) return;
    const used = toUnits(cost ?? {});
    this.#parts.claims.noteUsed(used);
    this.#parts.permits.correct(claim, { used, agoMs: now() - sentAt });
  }

  /** The reset of the quota that had too little left for a refused request, if one had. */
  resetOfShortQuota({ claim }: Permit, { quotas = [] }: RateLimitReport): number | undefined {
    return shortQuota(quotas, claim)?.resetInMs;
  }

  /** Whether the gate makes a refused call wait. It does not for a refusal that it takes for a stray. */
  holdsRetry({ claim, ticket }: Permit): boolean {
    return ticket !== undefined && !this.#parts.ledger.budgetOf(claim, 0, now()).strays?.ignored;
  }

  /** Whether the server has lately proved to refuse some calls whatever the pace. */
  singlesOut({ claim }: Permit): boolean {
    return this.#parts.ledger.budgetOf(claim, 0, now()).strays?.ignored?.isProven === true;
  }

  /** How many refusals in a row, whoever got them, a refusal of this request would make. */
  refusalsInRow({ claim, ticket }: Permit): number {
    if (!ticket) return 1;
    return refusalsInRow(
      this.#parts.ledger.budgetOf(claim, 0, now()),
      ticket.marks[0]!.sent,
      claim.cost,
    );
  }

  /** A faulty hook must not fail a call that the server has carried out. */
  #readUsage(response: HttpResponse): Usage | undefined {
    try {
      const usage = atOnce(this.#options.usageFrom?.(response), 'usageFrom') ?? undefined;
      if (usage) checkUsage(usage);
      return usage;
    } catch (error) {
      if (response.ok) this.#logger.error?.('Paceline: rateLimit.usageFrom failed', error);
      return undefined;
    }
  }

  /** Whether the server's own quota keeps us within a configured limit. */
  #enforces({ quotas }: RateLimitReport, claim: Claim, bucket: string, time: number): boolean {
    const { meter } = this.#parts.buckets.limiter(bucket);
    if (!quotas || claim.limits.length === 0) return false;
    const known = this.#parts.ledger.budgetOf(claim, 0, time).quotas;
    return quotas.some(
      (quota) =>
        quota.unit === REQUESTS &&
        quota.remaining !== undefined &&
        quota.resetInMs !== undefined &&
        (quota.limit ?? Infinity) <= (this.#parts.buckets.ratchet ? Infinity : meter.size) &&
        (serverWindowMs(quota, known, meter) ?? meter.periodMs) === meter.periodMs,
    );
  }

  /** The size that the server's figures raise a configured limit to, or 0. */
  #ratchetSize(
    { quotas, bucket }: RateLimitReport,
    budget: Budget | undefined,
    own: string,
  ): number {
    const { meter } = this.#parts.buckets.limiter(own);
    // Figures that name no bucket may describe the whole API, and say nothing of a narrow bucket.
    const mayRaise = this.#parts.buckets.ratchet && (own === DEFAULT_BUCKET || own === bucket);
    if (!mayRaise || !quotas || meter.configured === 0) return 0;
    const size = allowedSize(quotas, budget?.quotas ?? [], meter);
    return size > meter.configured ? size : 0;
  }
}
