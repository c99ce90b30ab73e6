import { MAX_TRANSIT_MS, ROUNDING_MS } from '../limiters/meter';

const MIN_TRIP_MS = 200;
/** A busy machine can hold a request up for this long before it leaves. */
export const MAX_STALL_MS = 5000;
/** The shortest round trip is not trusted before this many have been seen. */
const MIN_REPLIES = 16;
const MAX_REPLIES = 1000;
/** One stall is forgotten over a few hundred replies. */
const LONGEST_FADE = 0.99;
/** In windows shorter than this, waiting out each slow reply would waste much of the allowance. */
const SHORT_WINDOW_MS = 10_000;
/** So a request is then taken to arrive within this part of it. Less draws refusals on a busy machine. */
const TRIP_PER_WINDOW = 1 / 12;
/** Two clocks may drift apart by this part of the time that passes. */
const DRIFT = 1e-4;

/** What replies have shown of the way to a server, and of its clock. */
export interface Network {
  replies: number;
  shortestMs: number;
  meanMs: number;
  /** The longest lately. It fades with each reply. */
  longestMs: number;
  /** The least and the most by which the server's clock is ahead of ours. */
  clock?: { leastMs: number; mostMs: number; at: number };
}

export function createNetwork(): Network {
  return { replies: 0, shortestMs: 0, meanMs: 0, longestMs: 0 };
}

export function noteRoundTrip(network: Network, ms: number): void {
  network.shortestMs = network.replies === 0 ? ms : Math.min(network.shortestMs, ms);
  network.longestMs = Math.max(ms, network.longestMs * LONGEST_FADE);
  network.replies = Math.min(MAX_REPLIES, network.replies + 1);
  network.meanMs += (ms - network.meanMs) / Math.min(MIN_REPLIES, network.replies);
}

/** A `Date` header is whole seconds, but many of them together place the clock closely. */
export function noteServerTime(network: Network, date: number, sentAt: number, now: number): void {
  const leastMs = date - now;
  const mostMs = date + ROUNDING_MS - sentAt;
  const clock = (network.clock ??= { leastMs, mostMs, at: now });
  const driftMs = (now - clock.at) * DRIFT;
  clock.leastMs = Math.max(clock.leastMs - driftMs, leastMs);
  clock.mostMs = Math.min(clock.mostMs + driftMs, mostMs);
  clock.at = now;
  // One of the clocks was set.
  if (clock.leastMs > clock.mostMs) network.clock = { leastMs, mostMs, at: now };
}

/**
 * The longest that a request is taken to need to reach the server. Slow replies say nothing of
 * that, and waiting a second for each short window would waste much of it.
 *
 * @param isCautious - Whether to allow for a stall even where that costs much.
 */
export function longestTripMs(network: Network, windowMs: number, isCautious: boolean): number {
  const allowedMs = windowMs * TRIP_PER_WINDOW;
  const isUsuallySlow = network.meanMs - fixedDelayMs(network) > allowedMs;
  if (!isCautious && windowMs < SHORT_WINDOW_MS && network.replies >= MIN_REPLIES && isUsuallySlow)
    return allowedMs;
  // Where replies are otherwise quick, a slow one may have been held up on the way there.
  if (isMostlyQuick(network)) return MAX_STALL_MS;
  if (network.meanMs <= MAX_TRANSIT_MS) return MAX_TRANSIT_MS;
  return Math.min(MAX_TRANSIT_MS, Math.max(MIN_TRIP_MS, windowMs / 10));
}

/** Whether slow replies are more likely a sign of a busy machine than of the server's work. */
export function isMostlyQuick({ shortestMs, meanMs }: Network): boolean {
  return shortestMs < MIN_TRIP_MS && meanMs < 2 * MAX_TRANSIT_MS;
}

/**
 * The part of every round trip that never varies. The next request will take it too, so a window
 * need not wait for it. The fewer and the more uneven the replies, the less of it is counted on.
 */
export function fixedDelayMs({ replies, shortestMs, meanMs }: Network): number {
  if (replies < MIN_REPLIES) return 0;
  const doubtMs = (4 * (meanMs - shortestMs)) / Math.sqrt(replies);
  return Math.max(0, Math.min(0.97 * shortestMs, shortestMs - doubtMs));
}
