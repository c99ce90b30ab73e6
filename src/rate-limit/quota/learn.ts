import type { QuotaReading } from '../ledger/protocol';
import { catchUp, reconcile } from './balance';
import { learnCost } from './cost-estimate';
import { endByOldest, narrowWindow, openWindow } from './current-window';
import { countedBefore, weigh, type Evidence } from './evidence';
import { learnLength, learnLengthBounds } from './learn-length';
import {
  cameTooEarly,
  correctReset,
  noteShortfall,
  padResets,
  roundsDown,
  silenceModels,
} from './mistakes';
import { revive, testCandidates } from './models';
import { refutesCounter } from './models/rivals';
import type { Network } from './network';
import type { Quota } from './quota';
import { GRAIN, toSample, type Reply } from './sample';
import { noteContest, noteOthers } from './sharing';
import { lengthOf, roughLengthOf } from './window-length';

/** How many of our own requests may have overtaken a reading before others are blamed. */
const MAX_OVERTAKERS = 4;

/** Notes what a reading states outright. Gives the reading as the later steps are to take it. */
export function noteFigures(quota: Quota, reading: QuotaReading, reply: Reply): QuotaReading {
  const { remaining, refillPerSecond, resetInMs, windowMs } = reading;
  if (!quota.hasLimit) quota.limit = Math.max(quota.limit, remaining + reply.cost);
  if (remaining % GRAIN !== 0) quota.grain = 0;
  if (refillPerSecond) quota.refillPerMs = refillPerSecond / 1000;
  if (reply.alone) quota.unreported = 0;
  quota.length.namedMs = windowMs;
  if (!reply.refusal) quota.hasReset = resetInMs !== undefined;
  // A reset that only refusals name is their wait, and cannot be compared with the other readings.
  return quota.hasReset ? reading : { ...reading, resetInMs: undefined, resetAt: undefined };
}

/** Places a reading in time, after mending the belief that got its request refused, if one did. */
export function place(
  quota: Quota,
  reading: QuotaReading,
  reply: Reply,
  network: Network,
): Evidence {
  const wasEarly = cameTooEarly(quota, reading, reply);
  if (wasEarly && quota.hasReset) correctReset(quota, reading, reply);
  const sample = toSample(quota, reading, reply, network);
  if (quota.padMs === 0 && roundsDown(quota, reading, sample)) sample.resetBy += padResets(quota);
  learnLengthBounds(quota, reading, sample, reply);
  return weigh(quota, { sample, reading, reply, wasEarly });
}

/** Takes in a reply that a newer one has overtaken. Gives whether it was one. */
export function learnIfLate(quota: Quota, { sample, relation, reply }: Evidence): boolean {
  const { confirmed } = quota;
  if (sample.by < quota.readFrom) catchUp(confirmed, sample);
  else if (relation !== 'earlier') return false;
  // If it was in this window after all, and came after the others, nothing has counted it yet.
  else if (sample.remaining < confirmed.lowest) quota.unreported += reply.cost;
  return true;
}

/** Drops a counter that the reading refutes. Gives whether that explains the reading's refusal. */
function weighRivals(quota: Quota, { sample, reply, exact }: Evidence): boolean {
  const isRefused = reply.refusal !== undefined;
  const isOurs = isRefused ? !quota.sharing : exact && !sample.isShared;
  if (!isOurs || !refutesCounter(quota.candidates, sample, quota, isRefused)) return false;
  quota.candidates.slidingCounter = undefined;
  return isRefused;
}

/**
 * @param beyondOwn - How much further `remaining` fell than our requests could have taken it. That
 *   shows others whatever the model, where `unexplained` may be the models' own fault.
 */
export function learnOfOthers(
  quota: Quota,
  { sample, reply }: Evidence,
  beyondOwn: number,
  unexplained: number,
): void {
  const { by, mostCounted, likelyCounted } = sample;
  const { window } = quota;
  // A few of our own requests may have overtaken this one after all.
  const excusable = Math.min(
    MAX_OVERTAKERS * reply.cost - window.excused,
    mostCounted - likelyCounted,
  );
  const isExcused = !quota.sharing?.isSure && beyondOwn <= excusable;
  // The balance has dropped by all that was in doubt, which would hide as much again.
  if (isExcused && beyondOwn > 0) window.excused += beyondOwn + likelyCounted - sample.counted;
  // A later request may have been told of requests that had come back, which this one could not be.
  const isSure = beyondOwn > 0 && !isExcused && sample.from >= quota.readFrom;
  let others = isSure || quota.sharing ? Math.max(beyondOwn, unexplained) : 0;
  // We send only what we expect to fit, so a refusal is a sign of others even if no figure is.
  if (reply.refusal) others = Math.max(others, reply.cost);
  const size = { limit: quota.limit, windowMs: roughLengthOf(quota.length) };
  quota.sharing = noteOthers(
    quota.sharing,
    { others, cost: reply.cost, time: by, isSure, isSpent: sample.remaining < reply.cost },
    size,
  );
  if (!quota.sharing || sample.from < quota.readBy) return;
  const isTrickle = quota.candidates.tokenBucket?.ignoresReset === true;
  noteContest(quota.sharing, {
    refusal: reply.refusal,
    hasRoom: sample.remaining > reply.cost,
    isTrickle,
  });
}

export function learnOfCost(quota: Quota, { reading, reply, countedBefore }: Evidence): void {
  const { estimate, limit, candidates } = quota;
  if (!estimate || !reply.totals || reply.refusal) return;
  const [, toldTotal, untoldCalls] = reply.totals;
  learnCost(
    estimate,
    { remaining: reading.remaining, from: reply.sentAt, toldTotal, untoldCalls },
    {
      limit,
      refillPerMs: candidates.tokenBucket?.perMs ?? 0,
      isNewWindow: countedBefore !== undefined && !candidates.tokenBucket,
    },
  );
}

export function followWindow(quota: Quota, evidence: Evidence): void {
  const { sample, relation, wasEarly, reply } = evidence;
  const { window: last, length } = quota;
  if (relation === 'same') {
    narrowWindow(last, sample, lengthOf(length), quota.limit);
    // Where only refusals name the end, a slow reply must not put it off.
    if (!quota.hasReset) last.endsBy = quota.retryAt ?? last.endsBy;
  } else {
    const hadEnded = sample.from >= (last.endsBy ?? Infinity);
    const opensAt = hadEnded ? last.endsBy! : last.opensAt;
    const window = openWindow(sample, lengthOf(length), countedBefore(quota, sample), opensAt);
    if (wasEarly) [window.openedBy, window.enteredAt] = [last.openedBy, last.enteredAt];
    else if (relation === 'next' && !hadEnded) window.answeredBefore = sample.answered - reply.cost;
    quota.window = window;
  }
  if (evidence.exact && quota.hasLimit && quota.candidates.fixedWindow && !quota.sharing)
    endByOldest(quota, lengthOf(length));
  if (evidence.isOpener) quota.window.openedFrom = sample.from;
}

export function noteNewest(quota: Quota, { sample, reading, trickled }: Evidence): void {
  if (trickled) quota.trickledAt = sample.by;
  // Of requests that were out together, the one that was told of least arrived last.
  if (sample.from >= quota.readBy || reading.remaining <= quota.remaining) {
    const resetBy = Math.min(sample.resetBy, sample.by + lengthOf(quota.length));
    quota.remaining = reading.remaining;
    quota.readResetBy = resetBy < Infinity ? resetBy : undefined;
  }
  if (sample.from >= (quota.retryAt ?? Infinity)) quota.retryAt = undefined;
  quota.readFrom = Math.max(quota.readFrom, sample.from);
  quota.readBy = Math.max(quota.readBy, sample.by);
}

/**
 * Takes in a reading, whatever the order in which the replies come. It is weighed once, against the
 * quota as it was. The steps then share that evidence, and the last two move the quota on.
 */
export function learnReading(
  quota: Quota,
  given: QuotaReading,
  reply: Reply,
  network: Network,
): void {
  const evidence = place(quota, noteFigures(quota, given, reply), reply, network);
  const { sample, wasEarly } = evidence;
  const { refusal, isEstimate } = reply;
  if (quota.estimate && isEstimate) quota.estimate.answered++;
  if (learnIfLate(quota, evidence)) return;

  const isTelling = !wasEarly && !isEstimate;
  const isForeseen = isTelling && weighRivals(quota, evidence);
  const beyondOwn = reconcile(quota.confirmed, sample, 0, 0);
  const unexplained = testCandidates(quota.candidates, sample, quota, evidence);
  if (isTelling && !isForeseen) learnOfOthers(quota, evidence, beyondOwn, unexplained);
  learnOfCost(quota, evidence);
  learnLength(quota, evidence);
  followWindow(quota, evidence);
  noteNewest(quota, evidence);
  if (refusal) noteShortfall(quota, reply, refusal);
  const isModelsFault = refusal && isTelling && !isForeseen && !quota.sharing?.isSure;
  // The right model may be one that was dropped too soon.
  if (isModelsFault && silenceModels(quota, reply, network))
    revive(quota.candidates, sample, quota);
}
