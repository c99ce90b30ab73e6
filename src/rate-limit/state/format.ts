export const STATE_VERSION = 1;

/** One configured bucket in saved state. */
export interface SavedLimit {
  /** The bucket's name. */
  bucket: string;
  /** The size learned from the server, or 0. */
  learned: number;
  /** A sliding window's length. */
  windowMs?: number;
  /** A sliding window's recent sends, as `[time, cost]`. */
  sends?: [number, number][];
  /** The tokens that a token bucket lacked when the state was saved. */
  spent?: number;
}

/** What has been learned of one of the server's quotas. */
export interface SavedQuota {
  /** Tells it from the bucket's other quotas. */
  name: string;
  /** What it counts. */
  unit: string;
  /** What was left, less what was in flight. */
  remaining: number;
  /** The whole allowance. */
  limit?: number;
  /** When more comes, if the server says so. */
  resetAt?: number;
  /** Set where the server names no reset, so that `resetAt` is at best our own estimate. */
  namesNoReset?: boolean;
  /** The ways in which it may come back that no reading has ruled out. */
  models: string[];
  /** Its window, as named or learned. */
  windowMs?: number;
  /** Its refill, if it may be a token bucket. */
  refillPerSecond?: number;
  /** What a call that tells no cost is taken to cost. */
  meanCost?: number;
}

/** One of the server's buckets in saved state. */
export interface SavedBudget {
  /** The bucket's name. */
  bucket: string;
  /** What was left, less what was in flight. */
  remaining?: number;
  /** The whole allowance. */
  limit?: number;
  /** When more comes. */
  resetAt?: number;
  /** The end of a pause after a refusal. */
  pausedUntil?: number;
  /** When one request goes to check a wait that lasts longer. */
  checkAt?: number;
  /** The gap between sends that refusals have taught. */
  paceMs?: number;
  /** The number of requests at once that refusals have taught. */
  maxConcurrent?: number;
  /** The window that the waits in refusals have taught, and its use so far. */
  window?: { requests: number; windowMs: number; startedAt: number; used: number };
  /** Each quota. `remaining`, `limit` and `resetAt` above repeat the tightest in requests. */
  quotas?: SavedQuota[];
  /** The limits that its routes report. */
  policies?: string[];
}

/** How long one kind of job has taken, in saved state. */
export interface SavedJobKind {
  /** A hash of its name, or of the route that starts it. */
  kind: string;
  /** The latest jobs, oldest first. Each ended between two ages, in milliseconds. */
  spans: [number, number][];
}

/** A service's rate-limit state as plain JSON, with no secret in it. Times are ms since 1970. */
export interface RateLimitState {
  /** The format's version. */
  version: 1;
  /** When it was saved. */
  savedAt: number;
  /** The limit that the server last reported. */
  limit: number | null;
  /** The remaining count that the server last reported. */
  remaining: number | null;
  /** When `remaining` stops being true. */
  resetAt: number | null;
  /** `limit`, under the name that SharpAPI's Node core gives it. */
  rateLimitLimit: number | null;
  /** `remaining`, under the name that SharpAPI's Node core gives it. */
  rateLimitRemaining: number | null;
  /** The default window's rate, for information. The reader keeps its own configured rate. */
  requestsPerMinute: number;
  /** The configured buckets. */
  limits: SavedLimit[];
  /** The server's buckets. */
  budgets: SavedBudget[];
  /** Where routes are counted apart: the bucket or the limits of each, by a hash of the route. */
  routes?: { buckets: [string, string][]; policies: [string, string][] };
  /** Why the saver expected what it did, in a form of its own. Another release may leave it unread. */
  learned?: string;
  /** How long each kind of job has taken. Missing until a job has ended. */
  jobs?: SavedJobKind[];
}

/**
 * The state that SharpAPI's PHP and Node cores save.
 *
 * @deprecated Use {@link RateLimitStateInput} for what `setRateLimitState` takes.
 */
export interface SharpApiRateLimitState {
  /** The PHP core's name for the limit. */
  limit?: number | null;
  /** The PHP core's name for the remaining count. */
  remaining?: number | null;
  /** The Node core's name for the limit. */
  rateLimitLimit?: number | null;
  /** The Node core's name for the remaining count. */
  rateLimitRemaining?: number | null;
  /** The rate that the saving client had reached. */
  requestsPerMinute?: number | null;
}

/** State as an object, as JSON text or its bytes, or nothing for a cache miss. */
export type RateLimitStateInput =
  RateLimitState | SharpApiRateLimitState | string | Uint8Array | null | undefined;
