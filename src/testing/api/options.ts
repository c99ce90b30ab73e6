import type { TestFault, TestFaultScript } from './faults';
import type { TestJobs } from './jobs';
import type { TestLatency } from './latency';
import type { TestLogEntry } from './log';
import type { TestOutage } from './outages';
import type { TestPages } from './pages';
import type { TestRateLimit } from './rate-limit';
import type { TestReply } from './reply';
import type { TestQuotaState, TestRequest } from './request';
import type { TestRoutes } from './router';

/** What the API does. Without `routes`, `jobs` or `pages`, every path answers `{ ok: true }`. */
export interface TestApiOptions {
  /** The limit to enforce. Default: none. */
  rateLimit?: TestRateLimit | undefined;
  /** How many requests it works on at once. One more is refused, with no wait. Default: no cap. */
  maxConcurrent?: number | undefined;
  /**
   * What happens to a request that does not fit. Default `'refuse'`. With `'hold'` it waits at the
   * API until it does, so calls that are sent with no pacing take the least possible time.
   */
  overLimit?: 'refuse' | 'hold' | undefined;
  /** Words a refusal. What it leaves out stays as it was: 429, the headers, `{ message }`. */
  refusal?: ((refusal: TestRefusal, request: TestRequest) => TestReply) | undefined;
  /** The time spent on an accepted request, whose figures stay those of its arrival. Default 0. */
  workMs?: TestLatency | undefined;
  /** How far the API's clock is ahead of the client's; negative for behind. Default 0. */
  clockSkewMs?: number | undefined;
  /** The delay on the way in, before the limiter counts the request. Default 0. */
  latencyInMs?: TestLatency | undefined;
  /** The delay on the way out, after the reply's headers were written. Default 0. */
  latencyOutMs?: TestLatency | undefined;
  /** A key without which a request gets 401. Default: none. */
  apiKey?: string | undefined;
  /** The header that holds the bare key. Default: `Authorization`, with `Bearer` before the key. */
  apiKeyHeader?: string | undefined;
  /** Serves jobs. `{}` takes the defaults. */
  jobs?: TestJobs | undefined;
  /** Serves a list in pages. */
  pages?: TestPages | undefined;
  /** Your own handlers. They win over `jobs` and `pages`. */
  routes?: TestRoutes | undefined;
  /** What goes wrong, and when. */
  faults?: TestFaultScript | undefined;
  /** How many of the latest requests `requests` keeps. Default 1,000. */
  maxLogEntries?: number | undefined;
}

/** Why the API refuses a request. */
export interface TestRefusal {
  /** A quota has too little left, the cost is above a whole quota, or `maxConcurrent` is reached. */
  reason: 'quota' | 'too-large' | 'concurrency';
  /** The quota at fault: of several, the one with the longest wait. None for `'concurrency'`. */
  quota?: TestQuotaState;
  /** The time until the request would fit. Only for `'quota'`. */
  retryInMs?: number;
}

/** The API's counters. */
export interface TestStats {
  /** Requests sent to it, whatever became of them. */
  received: number;
  /** Requests that passed the key check and the limiter. */
  accepted: number;
  /** Requests that the limiter refused. A scripted 429 is not one. */
  refused: number;
  /** Requests that are neither answered in full nor given up. */
  inFlight: number;
  /** The highest that `inFlight` has been. */
  peakConcurrency: number;
}

/** What a test can read and change, with or without a socket. */
export interface TestApi {
  /** The base URL, without a trailing slash. */
  readonly url: string;
  /** The latest requests, in order of arrival. */
  readonly requests: TestLogEntry[];
  /** The counters as they are now. */
  readonly stats: TestStats;
  /** Changes the main limit, or that of a named bucket or quota. What was counted stays counted. */
  setLimit(limit: number, bucket?: string): void;
  /** Queues faults for the next requests, one each. `undefined` lets a request through. */
  failNext(...faults: (TestFault | undefined)[]): void;
  /** Fails every request for a time. With `overLimit: 'hold'`, they wait for its end instead. */
  outage(outage: TestOutage): void;
}
