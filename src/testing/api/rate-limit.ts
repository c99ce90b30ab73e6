import {
  callable,
  flag,
  listOf,
  nonNegative,
  object,
  oneOf,
  positiveCount,
  shape,
  type Check,
} from '../../checks/checks';
import { ConfigurationError } from '../../errors';
import type { ApiTime } from '../virtual-time/machine';
import { Bill } from './bill';
import { PERIODS, type HeaderValues } from './header-styles';
import type { TestAlgorithm } from './limiters';
import { EnforcedQuota, QUOTA_CHECKS, type TestCounting, type TestQuota } from './quota';
import { HEADER_CHECKS, writeHeaders, type TestHeaderOptions } from './rate-limit-headers';
import type { TestReply } from './reply';
import type { TestCost, TestQuotaState, TestRequest } from './request';
import { compilePattern, routePattern, type Matcher } from './router';

/** The limit that the API enforces. */
export interface TestRateLimit extends TestHeaderOptions, TestCounting {
  /** Requests per window. For a token bucket, also its capacity. */
  limit: number;
  /** The window. A token bucket refills from empty in this time. */
  windowMs: number;
  /** How requests are counted. Default `'fixed-window'`, which starts at its first request. */
  algorithm?: TestAlgorithm | undefined;
  /** Routes with a limit of their own, by the name sent in `X-RateLimit-Bucket`. */
  buckets?: Record<string, TestBucket> | undefined;
  /** Whether replies name their bucket in `X-RateLimit-Bucket`. Default: if there are `buckets`. */
  bucketHeader?: boolean | undefined;
  /** More quotas, by name. Every request must fit all of them, as well as its bucket. */
  quotas?: Record<string, TestQuota> | undefined;
  /**
   * Makes the bucket and `quotas` separate limiters that run in turn and write the same headers. A
   * success shows the last, and a refusal the one that refused. Default `false`.
   */
  stacked?: boolean | undefined;
  /** What a request is charged on arrival. Default: one request, and nothing in other units. */
  cost?: ((request: TestRequest) => TestCost) | undefined;
  /** What it came to once the handler has answered. The difference is refunded or charged. */
  actualCost?: ((request: TestRequest, reply: TestReply) => TestCost) | undefined;
}

/** A limit for some routes. Their requests count here, and not in the bucket named `default`. */
export interface TestBucket extends TestCounting {
  /** Patterns such as `'POST /orders/*'`. */
  routes: string[];
  /** Requests per window. */
  limit: number;
  /** The window. Default: that of the main limit. */
  windowMs?: number | undefined;
  /** How requests are counted. Default: as for the main limit. */
  algorithm?: TestAlgorithm | undefined;
}

/** Checks each entry of a table whose keys are sent in headers. */
function byName(check: Check): Check {
  return (table, option) => {
    object(table, option);
    for (const [name, entry] of Object.entries(table as object)) {
      if (!/^[!#-~]+$/.test(name) || name === 'default') {
        const problem = `must be a name fit for a header, other than 'default', got '${name}'`;
        throw new ConfigurationError(`${option} key`, problem);
      }
      check(entry, `${option}.${name}`);
    }
  };
}

/** Checks the `rateLimit` option. */
export const checkRateLimit = shape<TestRateLimit>(
  {
    ...QUOTA_CHECKS,
    ...HEADER_CHECKS,
    buckets: byName(
      shape<TestBucket>(
        { ...QUOTA_CHECKS, routes: listOf(routePattern) },
        { required: ['limit', 'routes'] },
      ),
    ),
    bucketHeader: flag,
    quotas: byName(shape<TestQuota>(QUOTA_CHECKS, { required: ['limit'] })),
    stacked: flag,
    cost: callable,
    actualCost: callable,
  },
  { required: ['limit', 'windowMs'] },
);

/** The API's quotas: which of them a request counts in, at what cost, and how they are reported. */
export class RateLimit {
  readonly #options: TestRateLimit;
  readonly #main: EnforcedQuota;
  readonly #buckets: { quota: EnforcedQuota; matchers: Matcher[] }[];
  readonly #common: EnforcedQuota[];
  readonly #byName = new Map<string, EnforcedQuota>();
  readonly #checkCost: Check;

  constructor(options: TestRateLimit) {
    this.#options = { ...options };
    this.#main = this.#add('rateLimit', 'default', options);
    this.#buckets = Object.entries(options.buckets ?? {}).map(([name, bucket]) => ({
      quota: this.#add(`rateLimit.buckets.${name}`, name, bucket),
      matchers: bucket.routes.map(compilePattern),
    }));
    this.#common = Object.entries(options.quotas ?? {}).map(([name, quota]) =>
      this.#add(`rateLimit.quotas.${name}`, name, quota),
    );
    // A misspelt unit would cost nothing, and let a test pass idly.
    const units = Array.from(this.#byName.values(), ({ unit }) => [unit, nonNegative] as const);
    this.#checkCost = shape<TestCost>(Object.fromEntries(units));
  }

  /** Works out what `request` costs, and notes that on it. Nothing is charged yet. */
  billFor(request: TestRequest): Bill {
    const { cost } = this.#options;
    if (cost) {
      request.cost = cost(request);
      this.#checkCost(request.cost, 'rateLimit.cost()');
    }
    const quotas = [this.#bucketOf(request), ...this.#common];
    const counters = quotas.map((quota) => quota.counterFor(request));
    return new Bill(counters, request.cost ?? {}, this.#options.stacked);
  }

  /** Corrects `bill` to what the request came to. */
  settle(bill: Bill, request: TestRequest, reply: TestReply, at: ApiTime): void {
    const { actualCost } = this.#options;
    if (!actualCost) return;
    const actual = actualCost(request, reply);
    this.#checkCost(actual, 'rateLimit.actualCost()');
    bill.correct(actual, at);
  }

  /** The headers that report `quotas` to the sender of `request`. */
  report(
    request: TestRequest,
    quotas: TestQuotaState[],
    at: ApiTime,
    refusal?: { retryInMs?: number },
  ): HeaderValues {
    const { bucketHeader = this.#buckets.length > 0 } = this.#options;
    return {
      ...(bucketHeader && { 'x-ratelimit-bucket': this.#bucketOf(request).name }),
      ...writeHeaders(this.#options, quotas, at.epochMs, refusal),
    };
  }

  /** Changes the limit of a bucket or quota, keeping what it has counted. */
  setLimit(limit: number, name = 'default'): void {
    oneOf(...this.#byName.keys())(name, 'bucket');
    positiveCount(limit, 'limit');
    this.#byName.get(name)!.limit = limit;
  }

  #bucketOf(request: TestRequest): EnforcedQuota {
    const bucket = this.#buckets.find(({ matchers }) => matchers.some((match) => match(request)));
    return bucket?.quota ?? this.#main;
  }

  #add(option: string, name: string, options: TestQuota): EnforcedQuota {
    if (this.#byName.has(name)) throw new ConfigurationError(option, 'has the name of a bucket');
    const quota = new EnforcedQuota(name, options, this.#options);
    if (this.#options.headers === 'by-period' && !quota.hidden && !PERIODS.has(quota.windowMs)) {
      const problem = "must be a second, a minute, an hour or a day with headers: 'by-period'";
      throw new ConfigurationError(`${option}.windowMs`, problem);
    }
    this.#byName.set(name, quota);
    return quota;
  }
}
