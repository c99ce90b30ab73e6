import { ConfigurationError, markAs, QuotaExceededError, type SdkError } from '../../errors';
import { foreseenRateLimit } from '../../errors/from-response';
import { now } from '../../support/clock';
import { extended } from '../../support/values';
import type { Ledger } from '../ledger/ledger';
import { costOn, toldCost, type Claim } from '../ledger/protocol';
import { meanCost, noteCost, type MeanCost } from '../quota/cost-estimate';
import type { Buckets } from './buckets';
import type { Demand } from './demand';
import { isUntried } from './route-map';
import type { Routes } from './routes';

/** How many calls go together to an unknown server when no limit is configured. */
const FIRST_WAVE = 5;

/** The server's own name comes first. If it is none of ours, it takes the place of our first. */
function withServerBucket(buckets: readonly string[], named: string): string[] {
  const replaced = buckets.includes(named) ? named : buckets[0];
  return [named, ...buckets.filter((name) => name !== replaced)];
}

/** Rounds a large count up by an eighth at most, so that a store can write equal claims once. */
function roughly(count: number): number {
  const step = 2 ** Math.max(0, Math.floor(Math.log2(count)) - 3);
  return Math.ceil(count / step) * step;
}

/** Turns what a call needs into a claim on the limits and budgets that are known now. */
export class Claims {
  readonly #buckets: Buckets;
  readonly #routes: Routes;
  readonly #ledger: Ledger;
  readonly #countWaiting: () => number;
  /** What calls have really cost in each configured unit. */
  readonly #costs = new Map<string, MeanCost>();

  constructor(buckets: Buckets, routes: Routes, ledger: Ledger, countWaiting: () => number) {
    this.#countWaiting = countWaiting;
    this.#buckets = buckets;
    this.#routes = routes;
    this.#ledger = ledger;
  }

  /** Made afresh for each decision: sizes change, and the server's counters are learned late. */
  of({ route, cost, units, buckets, suffix, reserve }: Demand): Claim {
    const limits = buckets.map((name) => this.#buckets.spec(name)).filter(({ size }) => size > 0);
    const named = this.#routes.buckets.likely(route);
    const names = named === undefined ? buckets : withServerBucket(buckets, named);
    const budgets = names.map((name) => name + suffix);
    const claim: Claim = { cost, limits, budgets, probe: limits.length > 0 || named !== undefined };
    const policy = named === undefined ? this.#routes.policyFor(route) : undefined;
    if (policy !== undefined) claim.policy = policy;
    if (isUntried(policy) || this.#routes.isKeptApart(route)) claim.probe = true;
    if (!claim.probe) claim.firstWave = FIRST_WAVE;
    const waiting = this.#countWaiting();
    if (waiting > 1) claim.waiting = roughly(waiting);
    if (units) claim.units = units;
    if (reserve) claim.reserve = reserve;
    else if (reserve === 0) claim.usesReserve = true;
    for (const [unit, bucket] of this.#buckets.byUnit) {
      const spec = this.#buckets.spec(bucket);
      const amount = toldCost(claim, unit) ?? Math.min(spec.size, this.#estimate(claim, unit));
      if (spec.size > 0) limits.push(extended(spec, { unit, cost: amount }));
    }
    return claim;
  }

  /** Notes what a call cost, for the calls that tell no cost. */
  noteUsed(used: Readonly<Record<string, number>>): void {
    for (const [unit, amount] of Object.entries(used)) {
      if (!this.#buckets.byUnit.has(unit)) continue;
      const estimate = this.#costs.get(unit) ?? { used: 0, calls: 0, floor: 0 };
      noteCost(estimate, amount, 1);
      this.#costs.set(unit, estimate);
    }
  }

  /** The error for a claim that could never fit, however long it waited. */
  tooDear(claim: Claim): SdkError | undefined {
    if (claim.cost <= 1 && !claim.units) return undefined;
    const time = now();
    for (const limit of claim.limits) {
      const cost = costOn(limit, claim);
      const size = this.#ledger.sizeOf(limit, time);
      if (size === 0 || cost <= size) continue;
      return new ConfigurationError(
        'cost',
        `is ${cost}, but bucket "${limit.bucket}" holds only ${size}`,
      );
    }
    for (const { unit, limit, hasLimit } of this.#ledger.budgetOf(claim, 0, time).quotas) {
      const cost = toldCost(claim, unit) ?? 0;
      if (!hasLimit || limit === 0 || cost <= limit) continue;
      const message = `Not sent: its cost is ${cost} ${unit}, but the server's whole quota is ${limit}`;
      return markAs(
        foreseenRateLimit(message, { code: 'QUOTA_EXCEEDED', retryable: false }),
        QuotaExceededError,
      );
    }
    return undefined;
  }

  #estimate(claim: Claim, unit: string): number {
    const { quotas } = this.#ledger.budgetOf(claim, 0, now());
    const estimate = this.#costs.get(unit) ?? quotas.find((quota) => quota.unit === unit)?.estimate;
    return estimate ? meanCost(estimate) : 0;
  }
}
