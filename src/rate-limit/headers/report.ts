/** One quota that a response's headers describe. */
export interface RateLimitPolicy {
  limit?: number;
  remaining?: number;
  resetInMs?: number;
  windowMs?: number;
  /**
   * How far `resetInMs` may overstate the truth through rounding: 0 for a value given in
   * fractions or milliseconds, 1000 for whole seconds from now, 2000 for an instant in whole
   * seconds read against the `Date` header, and 1000 for any other instant read against it.
   */
  resetSlackMs: number;
}

/** A quota with what tells it from the others of its response. */
export interface ReportedQuota extends RateLimitPolicy {
  /** The same on every response that speaks of this quota, and unique within one. */
  name: string;
  /** What it counts, as `toUnit` spells it: `requests`, `tokens`, `inputtokens`, `concurrency`. */
  unit: string;
  /** The reset on the server's clock, in ms since 1970, where it was given as an instant. */
  resetAt?: number;
  /** How fast it refills, where the server says so. */
  refillPerSecond?: number;
}

/** All that the gate learns from a response's headers. */
export interface RateLimitReport {
  /** Every enforced quota of which a limit or a remaining count is known. */
  quotas?: ReportedQuota[];
  /** The `Date` header in ms since 1970, where a reset was read against it. */
  serverTime?: number;
  /** The quota that runs out first, whatever it counts. */
  tightest?: RateLimitPolicy;
  retryAfterMs?: number;
  /** The server's name for the bucket that it charged. */
  bucket?: string;
}
