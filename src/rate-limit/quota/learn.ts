import type { QuotaReading } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { catchUp, reconcile, TOLERANCE } from './balance';
import { learnCost } from './cost-estimate';
import { countOwn, narrowWindow, openWindow, relate, type Relation } from './current-window';
import { arrivedBy } from './history';
import { cameTooEarly, correctReset, noteShortfall, roundsDown } from './mistakes';
import { openCandidates, testCandidates } from './models';
import { countedByEnd } from './models/fixed-window';
import type { Findings } from './models/model';
import type { Network } from './network';
import { learnFromLook } from './no-reset';
import { resetOf, type Quota } from './quota';
import { GRAIN, toSample, type Reply } from './reply';
import type { Sample } from './sample';
import { noteOthers } from './sharing';
import {
  isPrompt,
  learnFromNextWindow,
  learnFromOpener,
  lengthOf,
  roughLengthOf,
  ruleOutShorter,
  statedLengthOf,
} from './window-length';

const MAX_OVERTAKERS = 4;

/** A sample, with all that it shows when set beside the earlier ones. */
interface Evidence extends Findings {
  sample: Sample;
  relation: Relation;
  /** Whether it counts no request but its own. */
  isOpener: boolean;
  /** Whether it was sent at the reset, and refused because that came later than we thought. */
  wasEarly: boolean;
}

function noteFigures(quota: Quota, reading: QuotaReading, { cost, alone }: Reply): void {
  const { remaining, refillPerSecond, resetInMs, windowMs } = reading;
  if (!quota.hasLimit) quota.limit = Math.max(quota.limit, remaining + cost);
  if (remaining % GRAIN !== 0) quota.grain = 0;
  if (refillPerSecond) quota.refillPerMs = refillPerSecond / 1000;
  if (alone) quota.unreported = 0;
  quota.hasReset = resetInMs !== undefined;
  quota.length.namedMs = windowMs;
}

/** Our own total that was surely counted before the window that `sample` is the first sign of. */
function countedBefore({ window, history, readFrom }: Quota, { from }: Sample): number {
  const { endsBy = Infinity } = window;
  return from >= endsBy ? countedByEnd(window, history, endsBy) : arrivedBy(history, readFrom);
}

function weigh(quota: Quota, sample: Sample, reply: Reply, wasEarly: boolean): Evidence {
  const { window, length, limit, sharing } = quota;
  const exact = !reply.isEstimate && !reply.refusal && sample.from >= quota.blurredUntil;
  const used = limit - sample.mostRemaining;
  const relation = relate(window, sample, exact && !sharing ? used : 0);
  const isNext = relation === 'next' && !wasEarly;
  return {
    sample,
    relation,
    exact,
    wasEarly,
    isOpener: quota.hasLimit && used <= reply.cost + TOLERANCE,
    moved: relation === 'moved',
    carried: relation === 'carried',
    cutShort: isNext && sample.resetBy < window.endsFrom + length.overMs,
    countedBefore: isNext ? countedBefore(quota, sample) : undefined,
    prompt: isNext && isPrompt(window, sample),
  };
}

/** Whether the gap between two resets can be taken for the length of a window. */
function showsLength(quota: Quota, { sample, prompt, isOpener }: Evidence, reply: Reply): boolean {
  const { tokenBucket, slidingWindow } = quota.candidates;
  if (!prompt || reply.refusal || !quota.hasReset) return false;
  // A bucket's reset moves with its use, so only a wait for a spent one is like a window.
  if (tokenBucket && (quota.window.lowestRemaining >= reply.cost || sample.from < resetOf(quota)))
    return false;
  // A sliding window's reset is that of its oldest request, unless there is none but this one.
  return !slidingWindow || quota.length.isOnClock === true || isOpener;
}

/** Where no reset is given, the length shows in when the whole quota is found to be back. */
function learnWithoutReset(quota: Quota, { sample, countedBefore }: Evidence): void {
  const { length, window, limit, candidates } = quota;
  if (countedBefore === undefined) return learnFromLook(length, window, sample, false);
  if (limit - sample.mostRemaining > sample.mostCounted - countedBefore + TOLERANCE) return;
  learnFromLook(length, window, sample, true);
  candidates.slidingWindow ??= openCandidates(sample, quota, ['slidingWindow']).slidingWindow;
}

function learnOfOthers(quota: Quota, unexplained: number, sample: Sample, reply: Reply): void {
  const { by, mostCounted, likelyCounted } = sample;
  // A few of our own requests may have overtaken this one after all.
  const { window } = quota;
  const excusable = Math.min(
    MAX_OVERTAKERS * reply.cost - window.excused,
    mostCounted - likelyCounted,
  );
  if (!quota.sharing && unexplained <= excusable) {
    // The balance has dropped by all that was in doubt, which would hide as much again.
    if (unexplained > 0) window.excused += unexplained + likelyCounted - sample.counted;
    unexplained = 0;
  }
  // We send only what we expect to fit, so a refusal is a sign of others even if no figure is.
  if (reply.refusal) unexplained = Math.max(unexplained, reply.cost);
  const size = { limit: quota.limit, windowMs: roughLengthOf(quota.length) };
  quota.sharing = noteOthers(quota.sharing, { unexplained, cost: reply.cost, time: by }, size);
  if (quota.sharing && unexplained > 0 && !reply.refusal) quota.sharing.isSure = true;
}

function learnOfCost(quota: Quota, remaining: number, evidence: Evidence, reply: Reply): void {
  const { estimate, limit, candidates } = quota;
  if (!estimate || !reply.totals || reply.refusal) return;
  const [, toldTotal, untoldCalls] = reply.totals;
  learnCost(
    estimate,
    { remaining, from: reply.sentAt, toldTotal, untoldCalls },
    {
      limit,
      refillPerMs: candidates.tokenBucket?.perMs ?? 0,
      isNewWindow: evidence.countedBefore !== undefined && !candidates.tokenBucket,
    },
  );
}

function followWindow(quota: Quota, evidence: Evidence, cost: number): void {
  const { sample, relation, wasEarly } = evidence;
  const { window: last, length } = quota;
  if (relation === 'same') {
    narrowWindow(last, sample, lengthOf(length), quota.limit);
  } else {
    const hadEnded = sample.from >= (last.endsBy ?? Infinity);
    const opensAt = hadEnded ? last.endsBy! : last.opensAt;
    quota.window = openWindow(sample, lengthOf(length), countedBefore(quota, sample), opensAt);
    if (evidence.prompt) quota.window.ownInLast = last.own;
    if (wasEarly) quota.window.openedBy = last.openedBy;
    else if (relation === 'next' && !hadEnded) quota.window.answeredBefore = sample.answered - cost;
  }
  if (evidence.isOpener) quota.window.openedFrom = sample.from;
}

/** Takes in a reading, whatever the order in which the replies come. */
export function learnReading(
  quota: Quota,
  reading: QuotaReading,
  reply: Reply,
  network: Network,
): void {
  const { length, confirmed } = quota;
  noteFigures(quota, reading, reply);
  const wasEarly = cameTooEarly(quota, reading, reply);
  if (wasEarly) correctReset(quota, reading, reply);
  const sample = toSample(quota, reading, reply, network);
  if (quota.padMs === 0 && roundsDown(quota, reading, sample))
    sample.resetBy += quota.padMs = ROUNDING_MS;

  ruleOutShorter(length, reading, sample);
  const evidence = weigh(quota, sample, reply, wasEarly);
  const isOld = sample.by < quota.readFrom || evidence.relation === 'earlier';
  const counted = reply.refusal ? 0 : reply.cost;
  if (isOld) countOwn(quota.window, sample, counted, lengthOf(length));
  const { openerMs: lastOpenerMs } = length;
  if (evidence.isOpener) learnFromOpener(length, reading, sample);
  if (quota.estimate && reply.isEstimate) quota.estimate.answered++;

  if (sample.by < quota.readFrom) return catchUp(confirmed, sample);
  if (evidence.relation === 'earlier') {
    // If it was in this window after all, and came after the others, nothing has counted it yet.
    if (sample.remaining < confirmed.lowest) quota.unreported += reply.cost;
    return;
  }

  const mustLook = quota.keepsBack && !quota.hasReset && statedLengthOf(length) === undefined;
  if (mustLook && !reply.refusal) learnWithoutReset(quota, evidence);
  reconcile(confirmed, sample, 0, 0);
  const unexplained = testCandidates(quota.candidates, sample, quota, evidence);
  if (showsLength(quota, evidence, reply))
    learnFromNextWindow(length, { ...quota.window, openerMs: lastOpenerMs }, sample, reading);
  if (!reply.isEstimate && !wasEarly) learnOfOthers(quota, unexplained, sample, reply);
  learnOfCost(quota, reading.remaining, evidence, reply);
  followWindow(quota, evidence, reply.cost);
  countOwn(quota.window, sample, counted, lengthOf(length));

  // Of requests that were out together, the one that was told of least arrived last.
  if (sample.from >= quota.readBy || reading.remaining <= quota.remaining) {
    const resetBy = Math.min(sample.resetBy, sample.by + lengthOf(length));
    quota.remaining = reading.remaining;
    quota.readResetBy = resetBy < Infinity ? resetBy : undefined;
  }
  if (sample.from >= (quota.retryAt ?? Infinity)) quota.retryAt = undefined;
  quota.readFrom = Math.max(quota.readFrom, sample.from);
  quota.readBy = Math.max(quota.readBy, sample.by);
  if (reply.refusal) noteShortfall(quota, reply, reply.refusal);
}
