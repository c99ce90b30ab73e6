/** Older calls fade from the mean beyond this many. */
const MEMORY_CALLS = 100;
/** The spare kept for calls that cost more than the mean, in means per root of their number. */
const SPREAD = 2.5;

/** What calls have cost lately. */
export interface MeanCost {
  /** The use that has been seen, and the number of calls that it was seen over. */
  used: number;
  calls: number;
  /** The lowest that the mean may be. */
  floor: number;
  /** Set until a cost has been measured, which then takes the place of the guess. */
  isGuess?: boolean;
}

/** What a call costs in a quota's unit when nobody says, found from the readings. */
export interface CostEstimate extends MeanCost {
  /** Running totals: the cost that calls told, and the calls that told none. */
  toldTotal: number;
  untoldCalls: number;
  /** How many such calls have been answered. */
  answered: number;
  /** The last reading, with those totals at its request. */
  last?: { remaining: number; from: number; toldTotal: number; untoldCalls: number };
}

/** @param used - What the first reading shows as used, of which some may be another's. */
export function createEstimate(used: number, limit: number, remaining: number): CostEstimate {
  const floor = Math.max(1, limit) / 1e5;
  return {
    // However much that is, a few more calls must be able to go, and show what one costs.
    used: Math.min(used, limit / 10, remaining / 10 || Infinity),
    isGuess: true,
    calls: 1,
    floor,
    toldTotal: 0,
    untoldCalls: 0,
    answered: 1,
  };
}

export function meanCost({ used, calls, floor }: MeanCost): number {
  return Math.max(floor, used / calls);
}

export function noteCost(estimate: MeanCost, used: number, calls: number): void {
  if (estimate.isGuess && used > 0) Object.assign(estimate, { used: 0, calls: 0, isGuess: false });
  estimate.used += used;
  estimate.calls += calls;
  const keep = Math.min(1, MEMORY_CALLS / estimate.calls);
  estimate.used *= keep;
  estimate.calls *= keep;
}

/** Takes the fall in `remaining` since the last reading, plus the refill, as the calls' cost. */
export function learnCost(
  estimate: CostEstimate,
  next: NonNullable<CostEstimate['last']>,
  { limit, refillPerMs, isNewWindow }: { limit: number; refillPerMs: number; isNewWindow: boolean },
): void {
  const { last } = estimate;
  if (last && next.untoldCalls <= last.untoldCalls) return;
  estimate.last = next;
  if (!last || isNewWindow) return;
  const calls = next.untoldCalls - last.untoldCalls;
  const level = last.remaining + refillPerMs * (next.from - last.from);
  const used = Math.min(limit, level) - next.remaining - (next.toldTotal - last.toldTotal);
  // A bucket that filled up in between shows only the last call's cost for certain.
  noteCost(estimate, used, level > limit ? 1 : calls);
}

/** What to keep spare in case the unanswered calls, worth `unread`, cost more than was thought. */
export function spareForError(estimate: CostEstimate, unread: number): number {
  const mean = meanCost(estimate);
  const calls = unread / mean;
  // A few readings can be far off, so the calls out may not outgrow the calls seen.
  const seen = Math.min(estimate.answered, 4 * estimate.calls);
  if (seen < MEMORY_CALLS && calls >= 4 + 2 * seen) return Infinity;
  return mean * (SPREAD * Math.sqrt(calls + 1) + (2 * calls) / Math.sqrt(estimate.calls) - 1);
}
