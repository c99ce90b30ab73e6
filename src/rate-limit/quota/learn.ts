import type { Mark, QuotaReading, Refusal } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { REQUESTS } from '../units';
import { openBalance, reconcile, TOLERANCE } from './balance';
import { createEstimate, learnCost, meanCost, noteCost } from './cost-estimate';
import { narrowWindow, openWindow, relate, type Relation } from './current-window';
import { arrivedBy, createHistory, JUST_BEFORE_MS } from './history';
import { openCandidates, testCandidates, type ModelName } from './models';
import { countedByEnd } from './models/fixed-window';
import { fixedDelayMs, longestTripMs, type Network } from './network';
import { ASSUMED_WINDOW_MS, learnFromLook, MIN_LIMIT_TO_KEEP } from './no-reset';
import { memoryMs, resetOf, type Quota } from './quota';
import type { Sample } from './sample';
import { add, atMost, totalOf } from './series';
import { noteOthers } from './sharing';
import {
  isPrompt,
  learnFromNextWindow,
  lengthOf,
  longestWholeMs,
  roughLengthOf,
  ruleOutUpTo,
  type WindowLength,
} from './window-length';

/** Some servers report tokens to the nearest thousand. */
const GRAIN = 1000;

/** One request that has ended, as a quota sees it. */
export interface Reply {
  sentAt: number;
  now: number;
  /** What it was charged here. */
  cost: number;
  /** Whether that was an estimate. */
  isEstimate: boolean;
  /** Whether no other request ended while it was out. */
  alone: boolean;
  totals?: NonNullable<Mark['quotas']>[string];
  /** Set if it was refused, and this quota is why. */
  refusal?: Refusal;
}

/** Requests that went out before a quota was known, and count towards it. */
export interface EarlySends {
  from: number;
  to: number;
  /** When each was sent, if that is known. The one that has been answered is among them. */
  times?: number[];
  told: number;
  untoldCalls: number;
}

function arrivalBy(quota: Pick<Quota, 'history'>, reply: Reply, network: Network): number {
  const { sentAt, now } = reply;
  return Math.max(sentAt, Math.min(now - fixedDelayMs(network), sentAt + quota.history.tripMs));
}

/** Notes that a request has ended. Its reading, if it brought one, is to be learned next. */
export function noteReply(quota: Quota, reply: Reply, network: Network): void {
  const { history } = quota;
  history.tripMs = longestTripMs(network, roughLengthOf(quota.length));
  const cost = Math.min(reply.cost, totalOf(history.sent) - totalOf(history.answered));
  add(history.answered, cost, reply.now - fixedDelayMs(network), memoryMs(quota, network));
}

/** Our own total may no longer be what the server has counted, until a window has passed. */
export function blur(quota: Quota, now: number): void {
  quota.blurredUntil = now + roughLengthOf(quota.length);
}

type Placed = Pick<
  Quota,
  'history' | 'grain' | 'padMs' | 'unreported' | 'countsFromReply' | 'sharing'
>;

function toSample(quota: Placed, reading: QuotaReading, reply: Reply, network: Network): Sample {
  const { history, grain } = quota;
  const { remaining, resetInMs, resetSlackMs, resetAt } = reading;
  const { sentAt: from, now } = reply;
  const by = reading.atEnd ? now : arrivalBy(quota, reply, network);
  // Beside others, giving our later requests the benefit of the doubt would hide theirs.
  const mostCounted = atMost(history.sent, quota.sharing ? from : by + fixedDelayMs(network));
  let resetFrom = from;
  let resetBy = Infinity;
  if (resetAt !== undefined && network.clock && resetSlackMs >= ROUNDING_MS) {
    resetFrom = resetAt - (resetSlackMs - ROUNDING_MS) - network.clock.mostMs;
    resetBy = resetAt - network.clock.leastMs;
  } else if (resetInMs !== undefined) {
    resetFrom = (resetAt === undefined ? from : now) + resetInMs - resetSlackMs;
    resetBy = (resetAt === undefined && !quota.countsFromReply ? by : now) + resetInMs;
  }
  return {
    from,
    by,
    remaining: Math.max(0, remaining - grain / 2),
    mostRemaining: remaining + grain / 2,
    counted: Math.min(mostCounted, arrivedBy(history, from - JUST_BEFORE_MS) + reply.cost),
    mostCounted,
    answered: totalOf(history.answered) - quota.unreported,
    alone: reply.alone,
    isShared: quota.sharing !== undefined,
    resetFrom: Math.max(from, resetFrom),
    resetBy: Math.max(from, resetBy + quota.padMs),
    resetAt,
  };
}

function ruleOutShorter(length: WindowLength, reading: QuotaReading, sample: Sample): void {
  const { resetInMs = 0, resetSlackMs } = reading;
  const awayMs = Math.max(sample.resetFrom - sample.by, resetInMs - resetSlackMs);
  // A rounded reset is further off than its lower bound, and an exact one may be just that far.
  ruleOutUpTo(length, awayMs - (resetSlackMs > 0 ? 0 : 1));
}

function learnFromOpener(
  length: WindowLength,
  reading: QuotaReading,
  sample: Sample,
  cost: number,
): void {
  const { limit = Infinity, remaining, resetInMs } = reading;
  if (limit - remaining > cost + TOLERANCE || resetInMs === undefined) return;
  const isDelay = sample.resetAt === undefined;
  length.openerMs = isDelay ? resetInMs : longestWholeMs(length, sample.resetBy - sample.from);
}

/** A delay of 0 for a spent quota, or a window that ends just short of its length, was rounded down. */
function roundsDown({ length, window }: Quota, reading: QuotaReading, sample: Sample): boolean {
  if (reading.resetSlackMs === 0) return false;
  const statedMs = length.namedMs ?? length.configuredMs ?? Infinity;
  const shortMs = (window.openedFrom ?? -Infinity) + statedMs - sample.resetBy;
  return shortMs > 0 && shortMs <= ROUNDING_MS;
}

export function createQuota(
  reading: QuotaReading,
  reply: Reply,
  early: EarlySends,
  network: Network,
  names?: ModelName[],
): Quota {
  const { name, unit, remaining, resetInMs, windowMs: namedMs, configuredMs } = reading;
  const limit = reading.limit ?? remaining + reply.cost;
  const estimate = unit === REQUESTS ? undefined : createEstimate(limit - remaining, limit);
  const isCoarse = estimate && limit >= 20 * GRAIN && limit - remaining !== reply.cost;
  const grain = isCoarse && remaining % GRAIN === 0 ? GRAIN : 0;
  if (estimate) estimate.used = Math.max(estimate.used, grain);
  const mean = estimate ? meanCost(estimate) : 0;
  const cost = reply.isEstimate ? mean : reply.cost;
  const history = createHistory(longestTripMs(network, namedMs ?? resetInMs ?? Infinity));
  const sent = cost + early.told + early.untoldCalls * mean;
  const { times } = early;
  // Only if they all cost the same is it known how much went out when.
  if (times && sent === cost * times.length)
    for (const at of times) add(history.sent, cost, at, Infinity);
  else history.sent.steps.push([early.from, early.to, sent]);
  add(history.answered, cost, reply.now, Infinity);
  const padMs =
    reading.resetAt === undefined && resetInMs === 0 && remaining === 0 ? reading.resetSlackMs : 0;
  const placed = { history, grain, padMs, unreported: 0 };
  const sample = toSample(placed, reading, { ...reply, cost }, network);
  const length: WindowLength = { namedMs, configuredMs, overMs: 0 };
  ruleOutShorter(length, reading, sample);
  learnFromOpener(length, reading, sample, cost);
  const quota: Quota = {
    ...placed,
    name,
    unit,
    limit,
    hasLimit: reading.limit !== undefined,
    hasReset: resetInMs !== undefined,
    refillPerMs: reading.refillPerSecond && reading.refillPerSecond / 1000,
    length,
    window: openWindow(sample, lengthOf(length), 0, early.from),
    confirmed: openBalance(sample, 0),
    candidates: {},
    readFrom: sample.from,
    readBy: sample.by,
    remaining,
    blurredUntil: 0,
    keepsBack: resetInMs === undefined && remaining >= MIN_LIMIT_TO_KEEP * cost,
    estimate,
  };
  if (limit - remaining <= cost) quota.window.openedFrom = sample.from;
  const refills = reading.refills === true || quota.refillPerMs !== undefined;
  quota.candidates = openCandidates(
    sample,
    quota,
    names ?? (refills ? ['tokenBucket'] : undefined),
  );
  if (reply.refusal) noteRefusal(quota, reply, reply.refusal);
  return quota;
}

function noteRefusal(quota: Quota, { now, isEstimate }: Reply, refusal: Refusal): void {
  const { estimate, remaining } = quota;
  if (isEstimate && estimate && meanCost(estimate) <= remaining) {
    // The call cost more than was left, which outweighs what was thought before.
    noteCost(estimate, 3 * remaining * estimate.calls, estimate.calls);
  }
  // Without a reset, our own backoff is all there is to go by.
  const isNamed = refusal.backoffMs === undefined ? !refusal.untilReset : !quota.hasReset;
  if (isNamed && (refusal.pauseMs > 0 || quota.padMs === 0)) quota.retryAt = now + refusal.pauseMs;
}

/** A request that was sent at the reset and refused shows that the reset came later than we thought. */
function cameTooEarly(quota: Quota, reading: QuotaReading, reply: Reply, sample: Sample): boolean {
  const { window, length, remaining, sharing } = quota;
  const endsBy = window.endsBy ?? window.openedBy + ASSUMED_WINDOW_MS;
  if (!reply.refusal || sharing || reply.isEstimate) return false;
  if (remaining >= reply.cost || sample.from < endsBy) return false;
  if (reading.resetInMs === undefined) {
    const waitMs = reply.refusal.backoffMs ?? reply.refusal.pauseMs;
    const lengthMs = reply.now + waitMs - window.openedBy;
    ruleOutUpTo(length, sample.from - window.openedBy);
    length.learnedMs = Math.max(length.learnedMs ?? 0, lengthMs);
    return true;
  }
  // A reset that is a whole window away again means that others were quicker.
  const isNewWindow =
    sample.resetAt === undefined
      ? reading.resetInMs > Math.max(0, roughLengthOf(length) - 1.5 * ROUNDING_MS)
      : sample.resetAt !== window.resetAt;
  if (isNewWindow) return false;
  if (endsBy < (window.namedEndsBy ?? 0)) {
    ruleOutUpTo(
      length,
      Math.min(
        length.configuredMs ?? Infinity,
        length.learnedMs ?? Infinity,
        sample.from - window.openedBy,
      ),
    );
    length.opensOnUse = false;
  } else if (reading.resetInMs > 0 && sample.resetAt === undefined) {
    quota.countsFromReply = true;
  } else {
    quota.padMs = ROUNDING_MS;
  }
  return true;
}

/** Our own total that was surely counted before the window that `sample` is the first sign of. */
function countedBefore({ window, history, readFrom }: Quota, { from }: Sample): number {
  const { endsBy = Infinity } = window;
  return from >= endsBy ? countedByEnd(window, history, endsBy) : arrivedBy(history, readFrom);
}

function followWindow(quota: Quota, sample: Sample, relation: Relation, before: number): void {
  const { window, length, limit } = quota;
  if (relation === 'same') {
    return narrowWindow(window, sample, lengthOf(length), limit);
  }
  const { endsBy = Infinity } = window;
  const opensAt = sample.from >= endsBy ? endsBy : window.opensAt;
  quota.window = openWindow(sample, lengthOf(length), before, opensAt);
}

/** Takes in a reading. Gives whether it is the first of a new window. */
export function learnReading(
  quota: Quota,
  reading: QuotaReading,
  reply: Reply,
  network: Network,
): boolean {
  const { length, estimate, candidates } = quota;
  const { cost } = reply;
  if (!quota.hasLimit) quota.limit = Math.max(quota.limit, reading.remaining + cost);
  if (reading.remaining % GRAIN !== 0) quota.grain = 0;
  if (reading.refillPerSecond) quota.refillPerMs = reading.refillPerSecond / 1000;
  if (reply.alone) quota.unreported = 0;
  quota.hasReset = reading.resetInMs !== undefined;
  length.namedMs = reading.windowMs;

  let sample = toSample(quota, reading, reply, network);
  const { padMs } = quota;
  const wasEarly = cameTooEarly(quota, reading, reply, sample);
  if (roundsDown(quota, reading, sample)) quota.padMs = ROUNDING_MS;
  if (wasEarly || padMs !== quota.padMs) sample = toSample(quota, reading, reply, network);

  const exact = !reply.isEstimate && sample.from >= quota.blurredUntil && !reply.refusal;
  const ownUse = exact && !quota.sharing ? quota.limit - sample.mostRemaining : 0;
  const relation = relate(quota.window, sample, ownUse);
  const isNext = relation === 'next' && !wasEarly;
  const prompt = isNext && isPrompt(quota.window, sample);
  // A slow reply describes a time that newer readings have already covered.
  const isStale = sample.by < quota.readFrom;
  ruleOutShorter(length, reading, sample);
  // A bucket's reset moves with its use, so only a wait for a spent one is like a window.
  const waited = quota.remaining < cost && sample.from >= resetOf(quota);
  // A sliding window's reset is that of its oldest request, unless there is none but this one.
  const isAlone = quota.limit - sample.mostRemaining <= cost + TOLERANCE;
  const isWindow =
    (!candidates.tokenBucket || waited) &&
    (!candidates.slidingWindow || length.isOnClock || isAlone);
  if (prompt && isWindow && !isStale && reading.resetInMs !== undefined && !reply.refusal) {
    const reset = { inMs: reading.resetInMs, isRounded: reading.resetSlackMs > ROUNDING_MS };
    learnFromNextWindow(length, quota.window, sample, reset);
  }
  learnFromOpener(length, reading, sample, cost);
  if (estimate && reply.isEstimate) estimate.answered++;
  if (isStale) return false;
  if (relation === 'earlier') {
    quota.unreported += cost;
    return false;
  }

  const before = relation === 'same' ? 0 : countedBefore(quota, sample);
  const isFresh = quota.limit - sample.mostRemaining <= sample.mostCounted - before + TOLERANCE;
  const isStated = (length.namedMs ?? length.configuredMs) !== undefined;
  if (quota.keepsBack && !quota.hasReset && !isStated && !reply.refusal && (!isNext || isFresh)) {
    learnFromLook(length, quota.window, sample, isNext);
    if (isNext)
      candidates.slidingWindow ??= openCandidates(sample, quota, ['slidingWindow']).slidingWindow;
  }
  const findings = {
    moved: relation === 'moved',
    cutShort:
      relation === 'carried' || (isNext && sample.resetBy < quota.window.endsFrom + length.overMs),
    countedBefore: isNext ? before : undefined,
    prompt,
    exact,
  };
  const unexplained = Math.max(
    reconcile(quota.confirmed, sample, 0, 0),
    testCandidates(candidates, sample, quota, findings, quota.sharing !== undefined),
  );
  if (!reply.isEstimate && !wasEarly) {
    const use = { unexplained, cost, time: sample.by };
    const windowMs = roughLengthOf(length);
    quota.sharing = noteOthers(quota.sharing, use, { limit: quota.limit, windowMs });
    if (quota.sharing && unexplained > 0 && !reply.refusal) quota.sharing.isSure = true;
  }
  if (estimate && reply.totals && !reply.refusal) {
    const [, toldTotal, untoldCalls] = reply.totals;
    const refillPerMs = candidates.tokenBucket?.perMs ?? 0;
    const isNewWindow = isNext && !candidates.tokenBucket;
    const next = { remaining: reading.remaining, from: sample.from, toldTotal, untoldCalls };
    learnCost(estimate, next, { limit: quota.limit, refillPerMs, isNewWindow });
  }
  const { openedBy, endsBy = Infinity } = quota.window;
  followWindow(quota, sample, relation, before);
  if (wasEarly) quota.window.openedBy = openedBy;
  if (isNext && sample.from < endsBy) quota.window.answeredBefore = sample.answered - cost;
  if (quota.limit - reading.remaining <= cost) quota.window.openedFrom = sample.from;
  if (sample.from >= quota.readFrom) quota.remaining = reading.remaining;
  if (sample.from >= (quota.retryAt ?? Infinity)) quota.retryAt = undefined;
  quota.readFrom = Math.max(quota.readFrom, sample.from);
  quota.readBy = Math.max(quota.readBy, sample.by);
  if (reply.refusal) noteRefusal(quota, reply, reply.refusal);
  return isNext;
}
