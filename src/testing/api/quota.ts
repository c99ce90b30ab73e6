import {
  callable,
  flag,
  nonNegative,
  oneOf,
  positiveCount,
  rule,
  type Check,
} from '../../checks/checks';
import { BoundedMap } from '../../support/bounded-map';
import type { ApiTime } from '../virtual-time/machine';
import {
  EPSILON,
  LIMITERS,
  type Count,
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
  /** How many times in a window a `'stepped-bucket'` is topped up. Default 4. */
  steps?: number | undefined;
  /**
   * What its reset names, if not what is usual for the algorithm: when one more request is back, or
   * the end of a fixed window that the count does not follow.
   */
  resetMeans?: 'next-request' | 'window-end' | undefined;
  /** Whether a request that the limiter refuses is counted all the same. Default `false`. */
  countsRefused?: boolean | undefined;
  /** After a refusal, it refuses everything for this long. Default 0. */
  blockMs?: number | undefined;
  /** How many servers take the requests in turn, each with the whole limit to itself. Default 1. */
  backends?: number | undefined;
  /** How much someone else has just used when a counter sees its first request. Default 0. */
  alreadyUsed?: number | undefined;
}

/** The options that the main limit and a bucket have in common with a quota, meaning and all. */
export type TestCounting = Omit<TestQuota, 'limit' | 'windowMs' | 'algorithm'>;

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
  steps: positiveCount,
  resetMeans: oneOf('next-request', 'window-end'),
  countsRefused: flag,
  blockMs: nonNegative,
  backends: positiveCount,
  alreadyUsed: nonNegative,
};

/** Past this many counters in one quota, the one that has been idle longest is forgotten. */
const MAX_COUNTERS = 100_000;

/** A quota and its counters. */
export class EnforcedQuota {
  readonly name: string;
  readonly unit: string;
  readonly windowMs: number;
  readonly hidden: boolean;
  readonly countsRefused: boolean;
  limit: number;
  readonly #options: TestQuota & { algorithm: TestAlgorithm };
  readonly #counters = new BoundedMap<string, Counter>(MAX_COUNTERS);
  #requests = 0;

  constructor(name: string, options: TestQuota, main: TestQuota & { windowMs: number }) {
    this.name = name;
    this.unit = options.unit ?? 'requests';
    this.windowMs = options.windowMs ?? main.windowMs;
    this.hidden = options.hidden ?? false;
    this.limit = options.limit;
    this.countsRefused = options.countsRefused ?? false;
    this.#options = {
      ...options,
      algorithm: options.algorithm ?? main.algorithm ?? 'fixed-window',
    };
  }

  /** The counter that `request` counts in. */
  counterFor(request: TestRequest): Counter {
    const { per, backends = 1 } = this.#options;
    const id = JSON.stringify([this.name, per?.(request), this.#requests++ % backends]);
    const counter = this.#counters.get(id) ?? new Counter(this, id, this.#options);
    this.#counters.set(id, counter);
    return counter;
  }
}

/** What one key has used of a quota. */
export class Counter {
  readonly quota: EnforcedQuota;
  /** Tells it from every other counter of the API. */
  readonly id: string;
  readonly #limiter: Limiter;
  /** Counts nothing, and only names the reset under `resetMeans: 'window-end'`. */
  readonly #window: Limiter;
  readonly #resetMeans: TestQuota['resetMeans'];
  readonly #blockMs: number;
  #blockedUntilMs = -Infinity;
  #usedByOthers: number;

  constructor(quota: EnforcedQuota, id: string, options: TestQuota & { algorithm: TestAlgorithm }) {
    const { algorithm, steps = 4, blockMs = 0, alreadyUsed = 0 } = options;
    this.quota = quota;
    this.id = id;
    this.#limiter = LIMITERS[algorithm](quota.windowMs, steps);
    this.#window = LIMITERS['fixed-window'](quota.windowMs, steps);
    this.#resetMeans = options.resetMeans;
    this.#blockMs = blockMs;
    this.#usedByOthers = alreadyUsed;
  }

  /** The time until `cost` fits: 0 if it does now, and `Infinity` if it never will. */
  waitMs(cost: number, at: ApiTime): number {
    const { limit } = this.quota;
    if (cost > limit) return Infinity;
    const count = this.#count(at);
    const waitMs = count.used() + cost <= limit + EPSILON ? 0 : count.retryInMs(cost);
    return Math.max(waitMs, this.#blockedUntilMs - at.monotonicMs);
  }

  /** Counts `cost`, whether it fits or not. */
  charge(cost: number, at: ApiTime): Refund {
    return this.#count(at).charge(cost);
  }

  /** Starts the block that follows a refusal, unless one is under way. */
  block({ monotonicMs: nowMs }: ApiTime): void {
    if (nowMs >= this.#blockedUntilMs) this.#blockedUntilMs = nowMs + this.#blockMs;
  }

  /** The figures that a reply would report. */
  read(at: ApiTime): TestQuotaState {
    const { name, unit, limit, windowMs } = this.quota;
    const count = this.#count(at);
    const remaining = Math.max(0, Math.floor(limit - count.used() + EPSILON));
    let resetInMs = count.resetInMs();
    if (this.#resetMeans === 'window-end') resetInMs = this.#window(limit, at).resetInMs();
    if (this.#resetMeans === 'next-request')
      resetInMs = remaining < limit ? count.retryInMs(remaining + 1) : 0;
    return { name, unit, limit, windowMs, remaining, resetInMs };
  }

  #count(at: ApiTime): Count {
    const count = this.#limiter(this.quota.limit, at);
    if (this.#usedByOthers > 0) count.charge(this.#usedByOthers);
    this.#usedByOthers = 0;
    return count;
  }
}
