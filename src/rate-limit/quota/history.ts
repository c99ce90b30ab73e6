import { atLeast, createSeries, stepPast, timeOf, TOLERANCE, totalOf, type Series } from './series';

/** Keeps what happened in the same instant from counting as earlier. */
export const JUST_BEFORE_MS = 0.001;

/**
 * Our own use of one quota. A server counts a request when it arrives, which we never see: that is
 * after the send, and before both the reply and the longest trip.
 */
export interface History {
  sent: Series;
  /** At the latest time at which each can have arrived. */
  answered: Series;
  /** The longest that a request is taken to need to reach the server. */
  tripMs: number;
}

export function createHistory(tripMs: number): History {
  return { sent: createSeries(), answered: createSeries(), tripMs };
}

export function inFlight({ sent, answered }: History): number {
  return Math.max(0, totalOf(sent) - totalOf(answered));
}

export function lastSentAt({ sent }: History): number {
  return sent.steps.at(-1)![1];
}

/** When the first request at or after `time` was sent. There must be one, but it may have cost nothing. */
export function firstSentSince(history: History, time: number): number {
  const { sent } = history;
  return stepPast(sent, atLeast(sent, time - JUST_BEFORE_MS))?.[1] ?? lastSentAt(history);
}

/** How much had surely reached the server at `time`. */
export function arrivedBy({ sent, answered, tripMs }: History, time: number): number {
  return Math.max(atLeast(answered, time), atLeast(sent, time - tripMs));
}

/** When `total` had surely reached the server, or will have. */
export function arrivalOf({ sent, answered, tripMs }: History, total: number): number {
  return Math.min(timeOf(answered, total), timeOf(sent, total) + tripMs);
}

/** When the oldest request that a reading counts had surely arrived, if nobody else's are in it. */
export function oldestArrival(
  { history, limit }: { history: History; limit: number },
  mostCounted: number,
  remaining: number,
): number {
  return arrivalOf(history, Math.max(0, mostCounted - (limit - remaining)) + 2 * TOLERANCE);
}
