/** A limit that the client was configured with, as a store needs to know it. */
export interface LimitSpec {
  /** The bucket's name. */
  bucket: string;
  /** The asker's size: requests in a window, or a token bucket's capacity. */
  size: number;
  /** Whether a larger size learned from the server applies. */
  ratchet: boolean;
  /** Set for a sliding window. */
  windowMs?: number;
  /** Set for a token bucket. */
  refillPerSecond?: number;
}

/** What one attempt asks for. It gets all of it or none. */
export interface Claim {
  /** What it draws from each limit and budget. */
  cost: number;
  /** The configured limits that it draws on. */
  limits: LimitSpec[];
  /** The server's buckets that it draws on. */
  budgets: string[];
  /** Whether it waits while a cold bucket is being probed. */
  probe: boolean;
}

/** The running totals of one of the server's buckets, just after an admission. */
export interface Mark {
  /** All the cost ever admitted. */
  sent: number;
  /** All the cost ever settled. */
  settled: number;
}

/** Leave to send. It is handed back with the settlement. */
export interface Ticket {
  /** On the store's clock. */
  sentAt: number;
  /** One for each of the claim's budgets. */
  marks: Mark[];
}

/**
 * Why a bucket holds a request back: its configured `limit` is reached, the server's `budget` is
 * spent, a `probe` is out, it is in a `pause` after a refusal, or it keeps a `pace` found from
 * refusals.
 */
export type HoldReason = 'limit' | 'budget' | 'probe' | 'pause' | 'pace';

/** A refusal to admit a claim yet. */
export interface Hold {
  /** The bucket that holds it longest. */
  bucket: string;
  /** Why. */
  reason: HoldReason;
  /** When it is worth asking again. */
  waitMs: number;
  /** The whole wait, when the server itself named it. */
  orderedMs?: number;
}

/** The answer to a claim. */
export type Verdict = Ticket | Hold;

/** The server's figures on one response. */
export interface Reading {
  /** What is left. */
  remaining: number;
  /** The whole allowance. */
  limit?: number;
  /** When more comes. */
  resetInMs?: number;
  /** How far rounding may have overstated `resetInMs`. */
  resetSlackMs: number;
  /** The server's window, or else the configured one. */
  windowMs: number;
  /** The time for one request's tokens to come back, where a token bucket is configured. */
  refillMs?: number;
}

/** A response that refused the request for its rate. */
export interface Refusal {
  /** How long the bucket pauses. */
  pauseMs: number;
  /** Set when the pause is our own jittered backoff: the same backoff without the jitter. */
  backoffMs?: number;
}

/** What a response said about the rate. */
export interface Answer {
  /** The server's bucket that it speaks of. */
  bucket: string;
  /** From the send to the response. */
  flightMs: number;
  /** Its figures, if it had any. */
  reading?: Reading;
  /** Set if it was a refusal. */
  refusal?: Refusal;
  /** A configured bucket whose limit the server's own budget enforces too. */
  enforces?: string;
  /** A configured limit that the server's is larger than. */
  raise?: { limit: LimitSpec; size: number };
}

/** The end of one attempt. */
export interface Settlement {
  /** What it asked for. */
  claim: Claim;
  /** Missing if it bypassed this store. */
  ticket?: Ticket;
  /** Missing if no response came. */
  answer?: Answer;
}

/** One trip to a store. */
export interface Exchange {
  /** Applied first, in order. */
  settlements: Settlement[];
  /** Then decided, in order. A bucket that holds one claim holds those after it too. */
  claims: Claim[];
}

/** Keeps one budget for all who use the same key. */
export interface RateLimitStore {
  /** Applies an exchange atomically, on the store's own clock. Gives one verdict per claim. */
  exchange(key: string, exchange: Exchange): Promise<Verdict[]>;
}

export function isHold(verdict: object): verdict is Hold {
  return 'waitMs' in verdict;
}

/** Whether a claim draws on what a hold is about, and so must queue behind it. */
export function isHeldBy({ limits, budgets }: Claim, { bucket, reason }: Hold): boolean {
  return reason === 'limit'
    ? limits.some((limit) => limit.bucket === bucket)
    : budgets.includes(bucket);
}
