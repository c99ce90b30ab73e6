import type { Reading, Refusal } from './protocol';

/** Servers round resets to this. */
export const ROUNDING_MS = 1000;

/** What the server says is left in one bucket. See "The server's budget" in docs/algorithm.md. */
export interface Budget {
  /** A safe figure for what is left once all settled requests are counted. */
  left: number;
  /** What `left` would be had nothing come back since the period opened. */
  leftWithoutRefill: number;
  limit?: number;
  windowMs: number;
  /** When at least one more request will fit. */
  resetAt: number;
  /** `header`: the server's word. `window`: our reckoning within its rounding. `none`: ours alone. */
  resetSource: 'header' | 'window' | 'none';
  /** The mark of the request that opened the period. Earlier ones may speak of the period before. */
  openedBy: number;
  lastReadAt: number;
  /** `sent`: a probe is out. `overdue`: it is so slow that a full allowance was assumed. */
  probe?: 'sent' | 'overdue';
  /** A probe timed by our reckoning was refused, so only the header counts. */
  distrustWindow?: boolean;
  /** A probe timed by the header was refused, so the server rounds down. */
  padReset?: boolean;
  /** A probe with no reset to go by was this much too early, so the window is longer. */
  shortfallMs?: number;
}

/** One answered request, and the traffic that it may have overtaken or been overtaken by. */
export interface Flight {
  cost: number;
  sentAt: number;
  mark: number;
  /** The cost of others that settled while it was out. */
  overlapped: number;
  /** The cost of others that are still out. */
  inFlight: number;
}

type Reset = Pick<Budget, 'resetAt' | 'resetSource'>;

/** A probe that finds nothing free may have met a sliding window still holding our last sends. */
function slidingResetAt(
  { remaining, limit = 0, windowMs }: Reading,
  { cost, sentAt }: Flight,
  previous: Budget | undefined,
): number | undefined {
  if (previous?.probe !== 'sent' || remaining > 0 || limit <= cost) return undefined;
  const at = previous.lastReadAt + windowMs;
  return at > sentAt ? at : undefined;
}

/** A token bucket's reset tells when it is full again, which is long after the next request fits. */
function nextTokenMs(
  { remaining, limit = 0, resetInMs }: Reading,
  refillMs: number,
  { cost }: Flight,
  previous: Budget | undefined,
): number {
  let waitMs = refillMs;
  if (previous?.distrustWindow) {
    const shownMs = resetInMs && limit > remaining ? (resetInMs * cost) / (limit - remaining) : 0;
    waitMs = Math.max(shownMs, refillMs + (previous.shortfallMs ?? 0));
  }
  return Math.min(waitMs, resetInMs || Infinity);
}

/** The header bounds the reset only to a second or two; the window's length can pin it down. */
function estimateReset(
  reading: Reading,
  flight: Flight,
  previous: Budget | undefined,
  now: number,
): Reset {
  const { remaining, limit, resetInMs, resetSlackMs, windowMs, refillMs } = reading;
  if (refillMs) {
    return { resetAt: now + nextTokenMs(reading, refillMs, flight, previous), resetSource: 'none' };
  }
  const trusted = !previous?.distrustWindow;
  const slidingAt = trusted ? slidingResetAt(reading, flight, previous) : undefined;
  const reckonedAt = slidingAt ?? now + windowMs;
  if (resetInMs === undefined) {
    return { resetAt: reckonedAt + (previous?.shortfallMs ?? 0), resetSource: 'none' };
  }

  const headerAt = now + resetInMs;
  const earliest = (slidingAt ? flight.sentAt : now) + resetInMs - resetSlackMs;
  if (trusted && reckonedAt > earliest && reckonedAt < headerAt) {
    return { resetAt: reckonedAt, resetSource: 'window' };
  }
  if (resetSlackMs === 0) return { resetAt: headerAt, resetSource: 'header' };
  // The first request of a window that is told to come back a little early: it was rounded down.
  const openedWindow = limit !== undefined && remaining + flight.cost >= limit;
  const shortMs = now + windowMs - headerAt;
  if (openedWindow && shortMs >= 0 && shortMs <= ROUNDING_MS) {
    return { resetAt: now + windowMs, resetSource: 'header' };
  }
  const padded = previous?.padReset || (remaining === 0 && resetInMs === 0);
  return { resetAt: headerAt + (padded ? ROUNDING_MS : 0), resetSource: 'header' };
}

/** Whether a reading's reset cannot be the one on record, as when another policy is now tightest. */
function contradicts(budget: Budget, reading: Reading, flight: Flight, now: number): boolean {
  const { resetInMs, resetSlackMs, limit } = reading;
  if (resetInMs === undefined) return limit !== budget.limit;
  return (
    budget.resetSource === 'none' ||
    budget.resetAt < flight.sentAt + resetInMs - resetSlackMs ||
    budget.resetAt > now + resetInMs + 2 * ROUNDING_MS
  );
}

function openPeriod(
  left: number,
  reading: Reading,
  flight: Flight,
  previous: Budget | undefined,
  now: number,
): Budget {
  return {
    left,
    leftWithoutRefill: reading.remaining,
    limit: reading.limit,
    windowMs: reading.windowMs,
    ...estimateReset(reading, flight, previous, now),
    openedBy: flight.mark,
    lastReadAt: now,
    distrustWindow: previous?.distrustWindow,
    padReset: previous?.padReset,
    shortfallMs: previous?.shortfallMs,
  };
}

/** Folds in a response's figures. It is safe in whatever order responses arrive. */
export function applyReading(
  budget: Budget | undefined,
  reading: Reading,
  flight: Flight,
  now: number,
): Budget {
  const { remaining } = reading;
  const { cost, sentAt, mark, overlapped, inFlight } = flight;
  if (!budget) return openPeriod(remaining, reading, flight, undefined, now);

  const isEarlier = mark < budget.openedBy;
  // Lower than our own traffic can explain: a straggler from the period before.
  if (isEarlier && remaining < budget.left - cost - inFlight) return budget;

  // Any request that overlapped this one may have been counted after it.
  const certain = overlapped === 0 ? remaining : remaining - overlapped - inFlight;
  const left = Math.max(Math.min(budget.left, remaining), certain);
  budget.leftWithoutRefill -= cost;
  const opens =
    sentAt >= budget.resetAt ||
    budget.probe === 'overdue' ||
    left > budget.leftWithoutRefill ||
    (remaining <= left && contradicts(budget, reading, flight, now));
  if (opens && !isEarlier) return openPeriod(left, reading, flight, budget, now);
  budget.left = left;
  budget.lastReadAt = now;
  return budget;
}

/** A refused probe shows that the reset came later than was thought. */
export function doubtReset(budget: Budget, { pauseMs }: Refusal): void {
  if (budget.resetSource === 'header') budget.padReset = true;
  else budget.distrustWindow = true;
  if (budget.resetSource === 'none')
    budget.shortfallMs = Math.max(budget.shortfallMs ?? 0, pauseMs);
}
