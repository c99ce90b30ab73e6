import { ROUNDING_MS } from '../../limiters/meter';
import { openBalance, reconcile, type Balance } from '../balance';
import { arrivalOf, arrivedBy } from '../history';
import type { Sample } from '../sample';
import { stepPast, TOLERANCE } from '../series';
import { isExactSince, type Facts, type Model } from './model';

/** Bounds on the rate that disagree by less than this are taken to be rounding. */
const RATE_SLACK = 1.05;

/** A long measure is so close that the jitter of a trip would make it too fast. */
const SAFE_PART = 0.99;
/** Where no reset bounds the refill, a quota that is back sooner than this is a window. */
const QUICKEST_FILL_MS = 500;
/** A trickle may seem this many times as fast as its resets say, as they are rounded. */
const TRICKLE_SLACK = 2;
/** Above this part of its size, a bucket may have been full a moment ago. */
const NEARLY_FULL = 0.75;

export interface TokenBucket extends Balance {
  /** The time at which nothing counts as returned. */
  at: number;
  /** The refill that is safe to count on. */
  perMs: number;
  /** What the readings allow the refill to be. */
  leastPerMs: number;
  mostPerMs?: number;
  /** The reading from which the refill is measured by the counts. */
  since?: { from: number; left: number };
  /** Set once the reset has proved not to mean "full again". The counts alone then give the refill. */
  ignoresReset?: boolean;
  /** Set once its reset has moved with its use, which only a bucket's does. */
  hasMoved?: boolean;
  /** Set if no even refill fits a sure bucket, or one caused a refusal. Only looks then tell what is back. */
  isStepped?: boolean;
}

/** A reset means "full again", so the refill is what is missing over the time until then. */
function boundByReset(bucket: TokenBucket, sample: Sample, { limit }: Facts): void {
  const { remaining, mostRemaining, from, by, resetFrom, resetBy, resetAt } = sample;
  // A reset that may be due already is more often the next request's, and would give any rate at all.
  if (bucket.ignoresReset || resetBy === Infinity || resetFrom <= by) return;
  // Over a short time, a reset that is rounded down would make the refill look many times as fast.
  const isRounded = resetAt !== undefined && resetAt % ROUNDING_MS === 0;
  const spanMs = Math.max(resetBy - from, isRounded ? ROUNDING_MS : 0);
  const leastPerMs = spanMs > 0 ? (limit - mostRemaining - 1) / spanMs : 0;
  bucket.leastPerMs = Math.max(bucket.leastPerMs, leastPerMs);
  // An empty bucket may be in debt.
  if (remaining <= 0) return;
  bucket.mostPerMs = Math.min(bucket.mostPerMs ?? Infinity, (limit - remaining) / (resetFrom - by));
}

/** What has come back since an earlier reading was refilled in that time. */
function boundByCounts(bucket: TokenBucket, sample: Sample, facts: Facts, isKnown: boolean): void {
  const { remaining, mostRemaining, from, by, counted, mostCounted } = sample;
  const { since } = bucket;
  const isExact = since !== undefined && isKnown && isExactSince(facts, since.from);
  if (isExact && by > since.from) {
    const leastPerMs = (SAFE_PART * (remaining + counted - since.left)) / (by - since.from);
    bucket.leastPerMs = Math.max(bucket.leastPerMs, leastPerMs);
  }
  // A full bucket does not refill, and a measure that spans such a time would come out low.
  const left = mostRemaining + 1 + mostCounted;
  if (!isExact || remaining > facts.limit * NEARLY_FULL || left <= since.left)
    bucket.since = { from, left };
}

/** For a bucket that is still empty at its reset. One that others keep empty would have moved it. */
export function ignoreReset(bucket: TokenBucket): void {
  if (bucket.ignoresReset) return;
  Object.assign(bucket, { ignoresReset: true, perMs: 0, leastPerMs: 0, mostPerMs: undefined });
}

/** Whether `remaining` rose by far more than one request for each reset. Others can only hide that. */
function outrunsTrickle({ from, by, remaining }: Sample, facts: Facts): boolean {
  const resets = (by - facts.readFrom) / facts.length.overMs;
  return from >= facts.readBy && remaining - facts.remaining > TRICKLE_SLACK * (resets + 1);
}

function namedRate({ refillPerMs, limit, length: { namedMs } }: Facts): number | undefined {
  return refillPerMs ?? (namedMs && limit / namedMs);
}

function chooseRate({ leastPerMs, mostPerMs = Infinity }: TokenBucket, facts: Facts): number {
  const configured = facts.limit / (facts.length.configuredMs ?? Infinity);
  return namedRate(facts) ?? Math.max(leastPerMs, configured <= mostPerMs * 1.001 ? configured : 0);
}

/**
 * The base, less what a full bucket may have spilled before our later requests reached it. Only
 * those that begin below the total `upTo` are looked at.
 */
function afterSpills(bucket: TokenBucket, { limit, history }: Facts, upTo: number): number {
  let { base } = bucket;
  for (let total = arrivedBy(history, bucket.at); total < upTo - TOLERANCE;) {
    const next = stepPast(history.sent, total)?.[2];
    if (next === undefined) break;
    const arrival = arrivalOf(history, Math.min(next, total + 2 * TOLERANCE));
    base = Math.min(base, limit + total - bucket.perMs * Math.max(0, arrival - bucket.at));
    total = next;
  }
  return base;
}

/** It refills evenly, up to its limit. */
export const tokenBucket: Model<TokenBucket> = {
  open(sample, facts) {
    const bucket = { ...openBalance(sample, 0), at: sample.by, perMs: 0, leastPerMs: 0 };
    boundByReset(bucket, sample, facts);
    boundByCounts(bucket, sample, facts, true);
    bucket.perMs = chooseRate(bucket, facts);
    return bucket;
  },

  learn(bucket, sample, facts, { costIsKnown, moved }) {
    const at = Math.max(bucket.at, sample.by);
    const refilled = bucket.perMs * (at - bucket.at);
    bucket.base = afterSpills(bucket, facts, arrivedBy(facts.history, at)) + refilled;
    bucket.base = Math.min(bucket.base, facts.limit + sample.mostCounted);
    bucket.lowest += refilled;
    bucket.at = at;

    boundByReset(bucket, sample, facts);
    boundByCounts(bucket, sample, facts, costIsKnown);
    const named = namedRate(facts);
    // A reset that is the next request's is as far off as one takes to come back, at most.
    const byReset = bucket.ignoresReset ? (named ?? 1 / facts.length.overMs) : bucket.mostPerMs;
    const mostPerMs =
      (sample.resetBy < Infinity ? byReset : undefined) ?? named ?? facts.limit / QUICKEST_FILL_MS;
    if (bucket.ignoresReset && outrunsTrickle(sample, facts)) return undefined;
    const isNamedBucket = facts.refillPerMs !== undefined;
    bucket.hasMoved ||= moved;
    if (!isNamedBucket && bucket.leastPerMs > mostPerMs * RATE_SLACK) {
      if (!bucket.hasMoved) return undefined;
      bucket.isStepped = true;
    }
    const perMs = (bucket.perMs = bucket.isStepped ? 0 : chooseRate(bucket, facts));
    // `remaining` is rounded down.
    const withFraction = { ...sample, mostRemaining: sample.mostRemaining + 1 };
    return reconcile(bucket, withFraction, perMs * (sample.from - at), perMs * (sample.by - at));
  },

  allowsAt(bucket, total, facts) {
    const { limit, history } = facts;
    const { at, perMs } = bucket;
    const base = afterSpills(bucket, facts, total - limit);
    // No more than the limit can be on its way at once, however long it has had to refill.
    const arrival = arrivalOf(history, total - limit);
    if (total <= base + TOLERANCE) return arrival;
    return Math.max(arrival, at + (total - base) / perMs);
  },
};
