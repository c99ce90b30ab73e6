import { createQuota, type EarlySends } from '../quota/first-reading';
import { learnReading } from '../quota/learn';
import { isFarOff, isOutlier, refutesReset } from '../quota/mistakes';
import { noteRoundTrip, noteServerTime } from '../quota/network';
import {
  costOf,
  noteReply,
  noteTrueCost,
  noteUnreported,
  resetOf,
  type Quota,
} from '../quota/quota';
import type { Reply } from '../quota/sample';
import { roughLengthOf } from '../quota/window-length';
import { forgetGuesses, type Ended } from '../silent/guesses';
import { noteAcceptance, noteRefusal } from '../silent/learn';
import { logFailure } from '../silent/pass-log';
import { REQUESTS } from '../units';
import { markKey, type Budget } from './budget';
import { countOut } from './out';
import {
  toldCost,
  type Answer,
  type Claim,
  type Mark,
  type QuotaReading,
  type Refusal,
} from './protocol';
import { noteAccepted, startInSilence, startSlowly } from './slow-start';

/** A server cannot make a budget follow more than this. */
export const MAX_QUOTAS = 16;
/** A penalty of a minute or so is common, and asking during one can lengthen it. */
const EARLIEST_CHECK_MS = 90_000;
/** Names a quota that was restored from data that holds no names. The first reading replaces it. */
export const UNNAMED = '*';

/** A request that is being settled with one budget. */
export interface Request {
  claim: Claim;
  sentAt: number;
  mark: Mark;
  now: number;
  /** Set if the budget counted it only just now. */
  isStray?: boolean;
}

/** A client of the first release gives a store one reading, with no name. */
export function readingsOf({ readings, reading }: Partial<Answer>): QuotaReading[] {
  if (readings || !reading) return readings ?? [];
  const { windowMs: configuredMs, refillMs, ...figures } = reading;
  return [{ ...figures, name: '', unit: REQUESTS, configuredMs, refills: refillMs !== undefined }];
}

/** The reading that shows why a request was refused, if one does. */
export function shortQuota<T extends { unit: string; remaining?: number; limit?: number }>(
  readings: readonly T[],
  claim: Claim,
): T | undefined {
  const part = ({ remaining = Infinity, limit = Infinity }: T): number => remaining / limit;
  const short = readings.find(({ unit, remaining }) => remaining! < (toldCost(claim, unit) ?? 1));
  if (short) return short;
  // A cost in another unit is at best an estimate, so the emptiest such quota is the likely cause.
  const others = readings.filter((reading) => reading.unit !== REQUESTS && part(reading) < 0.5);
  return others.sort((a, b) => part(a) - part(b))[0];
}

function replyFor(quota: Quota, { claim, sentAt, mark, now }: Request, alone: boolean): Reply {
  const told = toldCost(claim, quota.unit);
  const totals = mark.quotas?.[markKey(quota)];
  const cost = totals?.[0] ?? costOf(quota, told);
  return { sentAt, now, cost, isEstimate: told === undefined, alone, totals };
}

function earlySends(
  { out, lastSentAt, adopted, slowStart }: Budget,
  unit: string,
  sentAt: number,
): EarlySends {
  const from = Math.min(out.since, sentAt);
  const to = Math.max(lastSentAt, sentAt);
  const extra = adopted?.calls ?? 0;
  const sends = slowStart ? slowStart.sends : undefined;
  const times = sends?.length === out.calls + 1 && extra === 0 ? sends : undefined;
  if (unit === REQUESTS) return { from, to, times, told: out.cost + extra, untoldCalls: 0 };
  const [, told = 0, calls = 0] = out.units.find(([name]) => name === unit) ?? [];
  return { from, to, told, untoldCalls: out.calls - calls + extra };
}

function isSameQuota(reading: QuotaReading, { name, unit }: Quota): boolean {
  return reading.name === name && reading.unit === unit;
}

function hasOtherLimit(reading: QuotaReading, quota: Quota): boolean {
  return (
    isSameQuota(reading, quota) && quota.hasLimit && (reading.limit ?? quota.limit) !== quota.limit
  );
}

/** Whether a quota no longer stands, as the server has changed it or stopped reporting it. */
function isOutdated(
  quota: Quota,
  reading: QuotaReading | undefined,
  reply: Reply,
  { bucket, refusal, readings = [] }: Partial<Answer>,
): boolean {
  if (reading) return hasOtherLimit(reading, quota) || refutesReset(quota, reading, reply);
  if (quota.name === UNNAMED && readings.length > 0) return true;
  return bucket !== undefined && !refusal && reply.sentAt >= resetOf(quota);
}

/** @param wasOut - Whether the request had not been written off. */
function updateQuotas(
  budget: Budget,
  request: Request,
  answer: Partial<Answer>,
  { alone, wasOut }: { alone: boolean; wasOut: boolean },
): void {
  const { claim, sentAt, now } = request;
  const { network } = budget;
  const { refusal, used, readings = [] } = answer;
  const cause = refusal && shortQuota(readings, claim);
  const kept: Quota[] = [];

  for (const quota of budget.quotas) {
    const reading = readings.find((one) => isSameQuota(one, quota));
    const reply = replyFor(quota, request, alone);
    if (isOutdated(quota, reading, reply, answer)) continue;
    kept.push(quota);
    if (cause && reading === cause) reply.refusal = refusal;
    if (refusal) quota.blurredAt = now;
    const isRead = reading !== undefined && !isOutlier(quota, reading, reply, network);
    (isRead ? noteReply : noteUnreported)(quota, wasOut ? reply.cost : 0, network, now);
    if (isRead) learnReading(quota, reading, reply, network);
    const trueCost = used && Object.hasOwn(used, quota.unit) ? used[quota.unit] : undefined;
    if (trueCost !== undefined) noteTrueCost(quota, reply, trueCost, isRead);
  }

  for (const reading of readings) {
    if (kept.length >= MAX_QUOTAS || kept.some((quota) => isSameQuota(reading, quota))) continue;
    const told = toldCost(claim, reading.unit);
    const reply: Reply = { sentAt, now, cost: told ?? 0, isEstimate: told === undefined, alone };
    if (reading === cause) reply.refusal = refusal;
    // The refusals that no figure explained may have been this quota's.
    if (budget.quotas.some((quota) => isSameQuota(reading, quota))) forgetGuesses(budget);
    kept.push(createQuota(reading, reply, earlySends(budget, reading.unit, sentAt), network));
  }
  budget.quotas = kept;
}

function endedOf({ sent, out, network }: Budget, { claim, sentAt, mark, now }: Request): Ended {
  return { cost: claim.cost, sentAt, mark, now, sent, stillOut: out.calls, network };
}

function refuse(
  budget: Budget,
  request: Request,
  readings: QuotaReading[],
  refusal: Refusal,
): void {
  const { claim, sentAt, now } = request;
  const { pauseMs, backoffMs, untilReset } = refusal;
  const { quotas, network } = budget;
  const cause = shortQuota(readings, claim);
  const quota = cause && quotas.find((known) => isSameQuota(cause, known));
  if (!quota && !noteRefusal(budget, endedOf(budget, request), refusal)) return;
  const refillsSooner = untilReset && quota?.hasReset && !quota.candidates.fixedWindow;
  if (refillsSooner || now + pauseMs <= budget.pausedUntil) return;
  budget.pausedUntil = now + pauseMs;
  budget.pauseOrdered = backoffMs === undefined;
  // A wait far beyond all that the quotas have shown is checked early, but only once.
  const isOdd = quotas.length > 0 && quotas.every((known) => isFarOff(known, pauseMs, network));
  if (!isOdd || sentAt === budget.checkedAt) return;
  const windowMs = Math.max(...quotas.map(({ length }) => roughLengthOf(length)));
  budget.checkAt = Math.min(budget.checkAt, now + Math.max(EARLIEST_CHECK_MS, windowMs));
}

/**
 * A refusal that shows another limit than the acceptances do, in size or in name, is the work of a
 * second limiter. No acceptance will tell what that has left, so it is learned as a hidden one.
 */
function believedReadings({ quotas }: Budget, answer: Partial<Answer>): QuotaReading[] {
  const readings = readingsOf(answer);
  if (!answer.refusal) return readings;
  return readings.filter((reading) => {
    const known = quotas.find((quota) => isSameQuota(reading, quota));
    if (known) return !hasOtherLimit(reading, known);
    return !quotas.some(({ unit, name }) => unit === reading.unit && name !== UNNAMED);
  });
}

/**
 * Ends a request that the budget admitted.
 *
 * @param answer - Empty if a response came but spoke of another budget, and missing if none came.
 */
export function settle(budget: Budget, request: Request, answer?: Partial<Answer>): void {
  const { claim, sentAt, mark, now, isStray = false } = request;
  const { network, out } = budget;
  const standing = {
    alone: budget.settled <= mark.settled,
    wasOut: sentAt >= out.since || isStray,
  };
  if (standing.wasOut) {
    countOut(out, claim, -1, sentAt);
    budget.settled += claim.cost;
  }
  if (!answer) {
    logFailure(budget.pace.log, claim.cost, sentAt);
    return updateQuotas(budget, request, {}, standing);
  }

  const { refusal, serverTime } = answer;
  budget.usedAt = now;
  noteRoundTrip(network, now - sentAt);
  if (serverTime !== undefined) noteServerTime(network, serverTime, sentAt, now);
  if (!refusal && sentAt === budget.checkedAt) {
    Object.assign(budget, {
      quotas: [],
      pausedUntil: 0,
      slowStart: undefined,
      checkedAt: undefined,
    });
    forgetGuesses(budget);
  }
  const knewQuotas = budget.quotas.length > 0;
  const readings = believedReadings(budget, answer);
  updateQuotas(
    budget,
    request,
    readings === answer.readings ? answer : { ...answer, readings },
    standing,
  );

  const { slowStart, quotas } = budget;
  const isFirstAnswer = slowStart ? slowStart.wave === undefined : slowStart === undefined;
  if (isFirstAnswer || (knewQuotas && quotas.length === 0))
    budget.slowStart = quotas.length > 0 ? startSlowly(quotas, network, now) : startInSilence(now);
  else if (slowStart && !refusal) noteAccepted(slowStart, quotas.length > 0);
  if (refusal) refuse(budget, request, readings, refusal);
  else if (noteAcceptance(budget, endedOf(budget, request)))
    budget.slowStart = quotas.length > 0 ? startSlowly(quotas, network, now) : startInSilence(now);
}
