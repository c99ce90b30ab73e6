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

/** One request may take about this much longer to arrive than another. */
const ARRIVAL_SLACK_MS = 50;

/** With no reset, a refusal's wait says when the window ends. `learnedMs` is the length before it. */
function learnFromWait(
  quota: Quota,
  sample: Sample,
  reply: Reply,
  { isAlone, learnedMs }: { isAlone: boolean; learnedMs: number | undefined },
): void {
  const { length, window, history, limit, candidates } = quota;
  // The refused request is among those that may have been counted, and is not.
  const before = sample.mostCounted - (limit - sample.mostRemaining) - reply.cost;
  const [from, to] = stepPast(history.sent, Math.max(0, before))!;
  // Where that is known only roughly, a refusal mends too short a length, and nothing too long a one.
  const oldestSentAt = to - from > ROUNDING_MS ? to : from;
  const enteredAt = isAlone ? oldestSentAt : (window.enteredAt ?? window.openedBy);
  // Both requests had the same way to go, so the round trip is no part of the length.
  const endsAt = Math.min(reply.now, sample.from + ARRIVAL_SLACK_MS) + reply.refusal!.pauseMs;
  learnFromNamedEnd(length, endsAt - enteredAt, learnedMs !== undefined);
  if (length.learnedMs! <= (learnedMs ?? Infinity) + ROUNDING_MS) return;
  length.isInflated = window.openedFrom === undefined || quota.retryAt !== undefined;
  // A sliding window's refusal names its length at once. One that keeps growing is a refill.
  if (isAlone && candidates.tokenBucket) candidates.slidingWindow = undefined;
}

/** Learns how long the window is at least: from the reset, and from what still counts. */
export function learnLengthBounds(
  quota: Quota,
  reading: QuotaReading,
  sample: Sample,
  reply: Reply,
): void {
  const { length, window, sharing, hasReset, silenced, candidates } = quota;
  const { refusal, isEstimate } = reply;
  const oldestAt = oldestArrival(quota, sample.mostCounted, sample.mostRemaining);
  if (hasReset) {
    const isStillOpen = sample.resetAt !== undefined && sample.resetAt === window.resetAt;
    if (isStillOpen && candidates.fixedWindow && !isEstimate)
      ruleOutUpTo(length, sample.from - Math.max(oldestAt, window.openedBy));
    return ruleOutShorter(length, reading, sample);
  }
  if (length.namedMs || isEstimate) return;
  const { learnedMs } = length;
  // A bucket that has misled us may be shared, and then our own requests' ages say nothing of it.
  const isInDoubt = refusal && silenced && !candidates.fixedWindow && !candidates.slidingWindow;
  const isAlone = !sharing?.isSure && !isInDoubt;
  if (isAlone && (refusal || isExactSince(quota, oldestAt)))
    ruleOutUpTo(length, sample.from - Math.max(oldestAt, refusal ? window.openedBy : 0));
  if (refusal && refusal.backoffMs === undefined && !statedLengthOf(length))
    learnFromWait(quota, sample, reply, { isAlone, learnedMs });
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
    // A window that opens on use starts empty.
    const mayOpenOnUse = isOpener || quota.candidates.fixedWindow !== undefined;
    if (showsLength(quota, evidence))
      learnFromNextWindow(length, window.resetAt, sample, reading, mayOpenOnUse);
    if (isOpener) learnFromOpener(length, reading, sample);
  } else if (countedBefore !== undefined && !statedLengthOf(length)) {
    const isWhole = limit - sample.mostRemaining <= sample.mostCounted - countedBefore + TOLERANCE;
    if (isWhole) learnFromReturn(length, sample.from - window.openedBy);
  }
}
