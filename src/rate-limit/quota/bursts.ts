/* The models may be wrong, so a burst that only they allow is held until a refusal could have come. */
import { ROUNDING_MS } from '../limiters/meter';
import { firstSentSince, inFlight } from './history';
import { isAskingSince } from './looks';
import { isMostlyQuick, type Network } from './network';
import type { Quota } from './quota';
import { atLeast, timeOf, totalOf, TOLERANCE } from './series';
import { roughLengthOf, statedLengthOf } from './window-length';

/** A wait of up to this part of a window is worth it, to see that the window has opened. */
const CHEAP_WAIT = 0.125;
/** A refusal comes back within this many times the shortest round trip. */
const REFUSAL_TRIPS = 1.2;
/** A burst that only the models allow begins with this part of the quota, and may then grow this much. */
const FIRST_PART = 1 / 6;
const BURST_GROWTH = 4;

/** How long to wait for a refusal that may come. */
function refusalMs({ length }: Quota, { shortestMs }: Network): number {
  return Math.min(shortestMs * REFUSAL_TRIPS, roughLengthOf(length) * CHEAP_WAIT);
}

/**
 * When others may follow the first request after a window's end, which is unanswered. They wait for
 * its reply where that costs little, and else for as long as its refusal would take.
 */
function followsFirstAt(quota: Quota, endsBy: number, network: Network): number {
  const { candidates, length, hasReset, history } = quota;
  // A length that no reset names may be wrong for a window on the clock, until it has held once.
  const isGuessed = hasReset ? length.opensOnUse === true : !statedLengthOf(length);
  if (isGuessed && !length.hasHeld) return Infinity;
  if (!candidates.fixedWindow) return -Infinity;
  const { meanMs, shortestMs } = network;
  // On a busy machine a request may arrive later than we think, so the reply is worth more there.
  const roundTripMs = isMostlyQuick(network) ? Math.min(meanMs, 3 * shortestMs) : meanMs;
  if (roundTripMs < roughLengthOf(length) * CHEAP_WAIT) return Infinity;
  // A length that is given shows a wrong reset for nothing, and a window of a second has no time to spare.
  if (statedLengthOf(length) || roughLengthOf(length) <= ROUNDING_MS) return -Infinity;
  return firstSentSince(history, endsBy) + refusalMs(quota, network);
}

/** Where nobody has named the window, no more is expected back than has been seen to come back. */
function outrunsProof({ confirmed, first, length, history }: Quota, total: number): boolean {
  const seenBack = confirmed.base - (first?.base ?? -Infinity);
  return (
    total > confirmed.base + seenBack && inFlight(history) > TOLERANCE && !statedLengthOf(length)
  );
}

/** A burst on the models' word goes in steps, so that a mistake of theirs refuses only the first. */
function nextStepAt(quota: Quota, total: number, network: Network, now: number): number {
  const { history, confirmed, limit } = quota;
  const stepMs = refusalMs(quota, network);
  const before = atLeast(history.sent, now - stepMs);
  const lastStep = before - atLeast(history.sent, now - 2 * stepMs);
  const safe = Math.max(before, confirmed.base);
  const isFull =
    totalOf(history.sent) > safe && total - safe > limit * FIRST_PART + BURST_GROWTH * lastStep;
  return isFull ? timeOf(history.sent, before + 2 * TOLERANCE) + stepMs : -Infinity;
}

/** When our own total may reach `total`, which the models allow at `modelAt`. */
export function burstAllowsAt(
  quota: Quota,
  total: number,
  modelAt: number,
  network: Network,
  now: number,
): number {
  if (outrunsProof(quota, total)) return Infinity;
  const at = Math.max(modelAt, nextStepAt(quota, total, network, now));
  const { endsBy = Infinity } = quota.window;
  return at >= endsBy && isAskingSince(quota, endsBy)
    ? Math.max(at, followsFirstAt(quota, endsBy, network))
    : at;
}
