import { check, checkInteger, checkKeys, choose } from '../checks';
import { LIMITERS, type Instant, type Limiter, type TestAlgorithm } from './limiters';
import { createHeaderWriter, type TestHeaderOptions } from './rate-limit-headers';
import type { TestReply } from './reply';
import type { TestRequest } from './request';
import { compilePattern, type Matcher } from './router';

/** The limit that the API enforces. */
export interface TestRateLimit extends TestHeaderOptions {
  /** Requests per window. For a token bucket, also its capacity. */
  limit: number;
  /** The window. A token bucket refills from empty in this time. */
  windowMs: number;
  /** How requests are counted. Default `'fixed-window'`, which starts at its first request. */
  algorithm?: TestAlgorithm;
  /** Routes with a limit of their own, by the name sent in `X-RateLimit-Bucket`. */
  buckets?: Record<string, TestBucket>;
}

/** A limit for some routes. Their requests count here, and not in the bucket named `default`. */
export interface TestBucket {
  /** Patterns such as `'POST /orders/*'`. */
  routes: string[];
  /** Requests per window. */
  limit: number;
  /** The window. Default: that of the main limit. */
  windowMs?: number;
  /** How requests are counted. Default: as for the main limit. */
  algorithm?: TestAlgorithm;
}

interface Bucket {
  name: string;
  limit: number;
  windowMs: number;
  limiter: Limiter;
  matchers: Matcher[];
}

const LIMIT_KEYS = ['limit', 'windowMs', 'algorithm'] as const;
const HEADER_KEYS = ['headers', 'resetRounding', 'retryAfter'] as const;

/** Counts each request in its bucket and reports on it. */
export class RateLimit {
  readonly #main: Bucket;
  readonly #named: Bucket[];
  readonly #writeHeaders: ReturnType<typeof createHeaderWriter>;

  constructor(options: TestRateLimit) {
    checkKeys('rateLimit', options, [...LIMIT_KEYS, ...HEADER_KEYS, 'buckets']);
    this.#writeHeaders = createHeaderWriter(options);
    this.#main = createBucket('rateLimit', 'default', options, []);
    this.#named = Object.entries(options.buckets ?? {}).map(([name, bucket]) => {
      const option = `rateLimit.buckets.${name}`;
      const isName = /^[!#-~]+$/.test(name) && name !== 'default';
      check('rateLimit.buckets key', name, isName, "a name fit for a header, other than 'default'");
      checkKeys(option, bucket, [...LIMIT_KEYS, 'routes']);
      const { routes, limit, windowMs = options.windowMs, algorithm = options.algorithm } = bucket;
      check(`${option}.routes`, routes, Array.isArray(routes), 'an array of patterns');
      const matchers = routes.map((pattern) => compilePattern(`${option}.routes`, pattern));
      return createBucket(option, name, { limit, windowMs, algorithm }, matchers);
    });
  }

  /** Counts `request` if there is room for it. */
  judge(request: TestRequest, at: Instant): { accepted: boolean; headers: TestReply['headers'] } {
    const { name, limit, windowMs, limiter } =
      this.#named.find(({ matchers }) => matchers.some((match) => match(request))) ?? this.#main;
    const verdict = limiter(limit, at);
    const headers = this.#writeHeaders({ ...verdict, ...at, bucket: name, limit, windowMs });
    if (this.#named.length > 0) headers['x-ratelimit-bucket'] = name;
    return { accepted: verdict.accepted, headers };
  }

  /** Changes a bucket's limit, keeping what it has counted. */
  setLimit(limit: number, name = 'default'): void {
    const byName = Object.fromEntries([this.#main, ...this.#named].map((it) => [it.name, it]));
    choose('bucket', name, byName).limit = checkInteger('limit', limit, 1);
  }
}

function createBucket(
  option: string,
  name: string,
  { limit, windowMs, algorithm = 'fixed-window' }: TestRateLimit,
  matchers: Matcher[],
): Bucket {
  checkInteger(`${option}.limit`, limit, 1);
  checkInteger(`${option}.windowMs`, windowMs, 1);
  const limiter = choose(`${option}.algorithm`, algorithm, LIMITERS)(windowMs);
  return { name, limit, windowMs, limiter, matchers };
}
