import type { QuotaReading } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import type { Evidence } from './evidence';
import { oldestArrival } from './history';
import { isExactSince } from './models/model';
import { learnFromNamedEnd, learnFromReturn } from './no-reset';
import { resetOf, type Quota } from './quota';
import { stepPast, TOLERANCE } from './series';
import type { Reply, Sample } from './sample';
import {
  learnFromNextWindow,
  learnFromOpener,
  ruleOutShorter,
  ruleOutUpTo,
  statedLengthOf,
  testDelayMs,
} from './window-length';

/** Learns how long the window is at least: from the reset, and from what still counts. */
export function learnLengthBounds(
  quota: Quota,
  reading: QuotaReading,
  sample: Sample,
  { refusal, isEstimate, cost, now }: Reply,
): void {
  const { length, window, history, limit, sharing, hasReset, candidates } = quota;
  const used = limit - sample.mostRemaining;
  // The oldest of our requests that the reading can still be counting, if nobody else's are in it.
  const oldestAt = oldestArrival(history, sample.mostCounted, used);
  if (hasReset) {
    const isStillOpen = sample.resetAt !== undefined && sample.resetAt === window.resetAt;
    if (isStillOpen && candidates.fixedWindow && !isEstimate)
      ruleOutUpTo(length, sample.from - Math.max(oldestAt, window.openedBy));
    return ruleOutShorter(length, reading, sample);
  }
  // A bucket that has misled us may be shared, and then our own requests' ages say nothing of it.
  const isInDoubt =
    refusal && quota.silenced && !candidates.fixedWindow && !candidates.slidingWindow;
  if (length.namedMs || isEstimate || isInDoubt) return;
  const { learnedMs } = length;
  const isAlone = !sharing?.isSure;
  if (isAlone && (refusal || isExactSince(quota, oldestAt)))
    ruleOutUpTo(length, sample.from - Math.max(oldestAt, refusal ? window.openedBy : 0));
  if (refusal && refusal.backoffMs === undefined && !statedLengthOf(length)) {
    // The refused request is among those that may have been counted, and is not.
    const [from, to] = stepPast(history.sent, Math.max(0, sample.mostCounted - used - cost))!;
    // Where that is known only roughly, a refusal mends too short a length, and nothing too long a one.
    const oldestSentAt = to - from > ROUNDING_MS ? to : from;
    const enteredAt = isAlone ? oldestSentAt : (window.enteredAt ?? window.openedBy);
    learnFromNamedEnd(length, now + refusal.pauseMs - enteredAt, learnedMs !== undefined);
    // A sliding window's refusal names its length at once. One that keeps growing is a refill.
    const hasGrown = length.learnedMs! > (learnedMs ?? Infinity) + ROUNDING_MS;
    if (hasGrown && isAlone && candidates.tokenBucket) candidates.slidingWindow = undefined;
  }
  // The window was to end by a length that has just been ruled out.
  if (length.learnedMs !== learnedMs) window.endsBy = window.soonestEnd = undefined;
}

/** Whether the gap between two resets can be taken for the length of a window. */
function showsLength(
  quota: Quota,
  { sample, prompt, isOpener, stillSpent, wholeAgain, reply }: Evidence,
): boolean {
  const { tokenBucket, slidingWindow, slidingCounter } = quota.candidates;
  if (!prompt || reply.refusal) return false;
  // A test that is under way must end, or it would delay every window.
  if (testDelayMs(quota.length) > 0 && quota.length.learnedMs) return true;
  // A bucket's reset moves with its use, so only a wait for a spent one is like a window.
  if (tokenBucket && (quota.window.lowestRemaining >= reply.cost || sample.from < resetOf(quota)))
    return false;
  // A sliding window's reset is that of its oldest request, unless there is none but this one.
  const countsOlder = stillSpent || (!wholeAgain && slidingCounter !== undefined && !quota.sharing);
  const isNotOldest = countsOlder && sample.resetBy - sample.from > quota.length.overMs;
  return !slidingWindow || quota.length.isOnClock === true || isOpener || isNotOldest;
}

/** Learns how long the window is at most, from a reading that is the first of one. */
export function learnLength(quota: Quota, evidence: Evidence): void {
  const { length, window, limit } = quota;
  const { sample, reading, countedBefore, isOpener } = evidence;
  if (quota.hasReset) {
    if (showsLength(quota, evidence)) learnFromNextWindow(length, window.resetAt, sample, reading);
    if (isOpener) learnFromOpener(length, reading, sample);
  } else if (countedBefore !== undefined && !statedLengthOf(length)) {
    const isWhole = limit - sample.mostRemaining <= sample.mostCounted - countedBefore + TOLERANCE;
    if (isWhole) learnFromReturn(length, sample.from - window.openedBy);
  }
}
