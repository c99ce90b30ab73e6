import { callable, flag, oneOf, positiveCount, rule, type Check } from '../../checks/checks';
import { BoundedMap } from '../../support/bounded-map';
import {
  EPSILON,
  LIMITERS,
  type Instant,
  type Limiter,
  type Refund,
  type TestAlgorithm,
} from './limiters';
import type { TestQuotaState, TestRequest } from './request';

/** So much of one unit per window. */
export interface TestQuota {
  /** The amount per window. For a token bucket, also its capacity. */
  limit: number;
  /** The window. Default: that of the main limit. */
  windowMs?: number | undefined;
  /** How it is counted. Default: as for the main limit. */
  algorithm?: TestAlgorithm | undefined;
  /** What it counts, such as `'tokens'`: a key of what `cost` gives. Default `'requests'`. */
  unit?: string | undefined;
  /** Gives the key, such as a path or an API key, that has a counter of its own. Default: one for all. */
  per?: ((request: TestRequest) => string | undefined) | undefined;
  /** Enforces it, but leaves it out of the headers. Default `false`. */
  hidden?: boolean | undefined;
}

/** The checks of each option of a quota. */
export const QUOTA_CHECKS: Record<keyof TestQuota, Check> = {
  limit: positiveCount,
  windowMs: positiveCount,
  algorithm: oneOf(...Object.keys(LIMITERS)),
  unit: rule(
    "a word such as 'input-tokens'",
    (it) => typeof it === 'string' && /^[\w-]+$/.test(it),
  ),
  per: callable,
  hidden: flag,
};

/** Past this many counters in one quota, the one that has been idle longest is forgotten. */
const MAX_COUNTERS = 100_000;

/** A quota and its counters. */
export class Quota {
  readonly name: string;
  readonly unit: string;
  readonly windowMs: number;
  readonly hidden: boolean;
  limit: number;
  readonly #algorithm: TestAlgorithm;
  readonly #per: TestQuota['per'];
  readonly #counters = new BoundedMap<string | undefined, Counter>(MAX_COUNTERS);

  constructor(name: string, options: TestQuota, main: TestQuota & { windowMs: number }) {
    this.name = name;
    this.unit = options.unit ?? 'requests';
    this.windowMs = options.windowMs ?? main.windowMs;
    this.hidden = options.hidden ?? false;
    this.limit = options.limit;
    this.#algorithm = options.algorithm ?? main.algorithm ?? 'fixed-window';
    this.#per = options.per;
  }

  /** The counter that `request` counts in. */
  counterFor(request: TestRequest): Counter {
    const key = this.#per?.(request);
    const counter =
      this.#counters.get(key) ?? new Counter(this, key, LIMITERS[this.#algorithm](this.windowMs));
    this.#counters.set(key, counter);
    return counter;
  }
}

/** What one key has used of a quota. */
export class Counter {
  readonly quota: Quota;
  /** Tells it from every other counter of the API. */
  readonly id: string;
  readonly #limiter: Limiter;

  constructor(quota: Quota, key: string | undefined, limiter: Limiter) {
    this.quota = quota;
    this.id = JSON.stringify([quota.name, key]);
    this.#limiter = limiter;
  }

  /** The time until `cost` fits: 0 if it does now, and `Infinity` if it never will. */
  waitMs(cost: number, at: Instant): number {
    const { limit } = this.quota;
    if (cost > limit) return Infinity;
    const count = this.#limiter(limit, at);
    return count.used() + cost <= limit + EPSILON ? 0 : count.retryInMs(cost);
  }

  /** Counts `cost`, whether it fits or not. */
  charge(cost: number, at: Instant): Refund {
    return this.#limiter(this.quota.limit, at).charge(cost);
  }

  /** The figures that a reply would report. */
  read(at: Instant): TestQuotaState {
    const { name, unit, limit, windowMs } = this.quota;
    const count = this.#limiter(limit, at);
    const remaining = Math.max(0, Math.floor(limit - count.used() + EPSILON));
    return { name, unit, limit, windowMs, remaining, resetInMs: count.resetInMs() };
  }
}
