import { REQUESTS } from '../units';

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
  /** What the claim takes from it, if it counts another unit than requests. */
  cost?: number;
  /** That unit. */
  unit?: string;
  /** Set on the default limit, which holds only while the server reports no figures. */
  provisional?: boolean;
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
  /** Without `probe`: how many may go together to a bucket that has not answered yet. */
  firstWave?: number;
  /** Its cost in other units than requests, where that is known. */
  units?: Record<string, number>;
  /** The limits that its route reports. Routes that report different ones are counted apart. */
  policy?: string;
  /** Set if other claims leave a reserve, and this one may use it. */
  usesReserve?: boolean;
  /** About how many of the asker's calls wait, this one included. */
  waiting?: number;
  /** The share of each limit and quota that it must leave for more urgent claims. */
  reserve?: number;
}

/** The running totals of one of the server's buckets, just after an admission. */
export interface Mark {
  /** All the cost ever admitted. */
  sent: number;
  /** All the cost ever settled. */
  settled: number;
  /** By the name of each quota in another unit than requests. */
  quotas?: Record<string, [charged: number, toldTotal: number, untoldCalls: number]>;
}

/** Leave to send. It is handed back with the settlement. */
export interface Ticket {
  /** On the store's clock. */
  sentAt: number;
  /** One for each of the claim's budgets. */
  marks: Mark[];
  /** Set by a store if the server has answered one of those who share it. */
  hasAnswered?: boolean;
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
  /** Routes that the asker has not been told of. It takes them in, and asks again. */
  routes?: { facts: RouteFact[]; told: number };
}

/** Which of the server's counters a route is charged to. The route and its family, the paths like it, are hashed. */
export type RouteFact = [
  route: string,
  kind: 'buckets' | 'policies',
  counter: string,
  family: string,
];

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

/** The server's figures for one of the quotas on a response. */
export interface QuotaReading {
  /** Tells it from the bucket's other quotas. */
  name: string;
  /** What it counts, such as `requests` or `tokens`. */
  unit: string;
  /** What is left. */
  remaining: number;
  /** The whole allowance. */
  limit?: number;
  /** When more comes. */
  resetInMs?: number;
  /** How far rounding may have overstated `resetInMs`. */
  resetSlackMs: number;
  /** The reset on the server's clock, where it was given as an instant. */
  resetAt?: number;
  /** The window, where the server names it. */
  windowMs?: number;
  /** The refill, where the server names it. */
  refillPerSecond?: number;
  /** The window that the user configured, which is believed until a reading contradicts it. */
  configuredMs?: number;
  /** Set if what the user configured is a token bucket. */
  refills?: boolean;
  /** Set if the figures are those of the request's end, and not of its arrival. */
  atEnd?: boolean;
}

/** A response that refused the request for its rate. */
export interface Refusal {
  /** How long the bucket pauses. */
  pauseMs: number;
  /** Set when the pause is our own jittered backoff: the same backoff without the jitter. */
  backoffMs?: number;
  /** Set when the pause is a spent quota's reset, before which a refill may make room. */
  untilReset?: boolean;
  /** Set for a 503, which is a refusal only if it comes when we send more. */
  mayBeOutage?: boolean;
  /** Set if the server keeps refusing this call while it accepts others. It pauses nobody. */
  singledOut?: 'likely' | 'surely';
}

/** What a response said about the rate. */
export interface Answer {
  /** The server's bucket that it speaks of. */
  bucket: string;
  /** From the send to the response. */
  flightMs: number;
  /** Its figures for the request quota that has the least left. */
  reading?: Reading;
  /** Its figures for every quota. Where this is set, `reading` adds nothing. */
  readings?: QuotaReading[];
  /** Its `Date` header in ms since 1970, where a reset is an instant. */
  serverTime?: number;
  /** The limits that it reports. See {@link Claim.policy}. */
  policy?: string;
  /** Set if its route reported other limits before, so that these replace them. */
  policyChanged?: boolean;
  /** What the request really cost, by unit. */
  used?: Record<string, number>;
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
  /**
   * What the request turned out to cost, by unit, where no answer says so. With no ticket it was
   * settled already, `agoMs` after it was sent, and only its charge changes.
   */
  correction?: { used: Record<string, number>; agoMs: number };
}

/** One trip to a store. */
export interface Exchange {
  /** Applied first, in order. */
  settlements: Settlement[];
  /** Then decided, in order. A bucket that holds one claim holds those after it too. */
  claims: Claim[];
  /**
   * Names the sender, and numbers its first settlement. After a failure it sends the same ones again
   * under the same numbers, and a store that has applied them skips them.
   */
  from?: [sender: string, firstSerial: number];
  /** What the sender has learned of routes since its last exchange. */
  routes?: RouteFact[];
  /** Set if a claim's route is new to the sender: the `told` of the last routes that it was given. */
  routesTold?: number;
}

/** Keeps one budget for all who use the same key. */
export interface RateLimitStore {
  /** Applies an exchange atomically, on the store's own clock. Gives one verdict per claim. */
  exchange(key: string, exchange: Exchange): Promise<Verdict[]>;
}

export function isHold(verdict: object): verdict is Hold {
  return 'waitMs' in verdict;
}

/** What a claim takes from one of its limits. */
export function costOn(limit: LimitSpec, claim: Claim): number {
  return limit.cost ?? claim.cost;
}

/** What a claim says that it costs in `unit`, if it says. */
export function toldCost({ cost, units }: Claim, unit: string): number | undefined {
  if (unit === REQUESTS) return cost;
  return units && Object.hasOwn(units, unit) ? units[unit] : undefined;
}

/** The cost of a request that the server did no work for, in each unit but requests. */
export function nothingUsed({ units, limits }: Claim): Record<string, number> | undefined {
  const names = [...Object.keys(units ?? {}), ...limits.flatMap(({ unit }) => unit ?? [])];
  return names.length > 0 ? Object.fromEntries(names.map((unit) => [unit, 0])) : undefined;
}

/** One figure by which to tell a dear claim from a cheap one. */
export function weightOf({ cost, units = {} }: Claim): number {
  return Object.values(units).reduce((sum, amount) => sum + amount, cost);
}
