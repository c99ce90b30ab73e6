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

/** All that the gate learns from a response's headers. */
export interface RateLimitReport {
  /** The quota that runs out first, whatever it counts. */
  tightest?: RateLimitPolicy;
  /** The tightest quota that has a limit and counts requests, not tokens, cost or bytes. */
  requests?: RateLimitPolicy;
  retryAfterMs?: number;
  /** The server's name for the bucket that it charged. */
  bucket?: string;
}
