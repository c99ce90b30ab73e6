import { ROUNDING_MS } from '../limiters/meter';
import { meanCost } from '../quota/cost-estimate';
import { createQuota, type EarlySends } from '../quota/first-reading';
import { learnReading } from '../quota/learn';
import { noteRoundTrip, noteServerTime } from '../quota/network';
import {
  blur,
  confirmedLeft,
  costOf,
  noteReply,
  noteTrueCost,
  resetOf,
  type Quota,
} from '../quota/quota';
import type { Reply } from '../quota/reply';
import { noteAcceptance, noteRefusal, type Ended } from '../silent/guesses';
import { REQUESTS } from '../units';
import { countOut, markKey, type Budget } from './budget';
import {
  toldCost,
  type Answer,
  type Claim,
  type Mark,
  type QuotaReading,
  type Refusal,
} from './protocol';
import { ANSWERED_WAVE, noteAccepted, type SlowStart } from './slow-start';

/** A server cannot make a budget follow more than this. */
export const MAX_QUOTAS = 16;
/** A quota that has just been confirmed is released within this time, or before its reset. */
const RELEASE_MS = 3000;
const STARTING_TOGETHER = 12;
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

/** A slow start that sends all that the quotas have left, in good time. */
function startSlowly({ quotas, network }: Budget, now: number): SlowStart {
  let calls = quotas.length > 0 ? Infinity : 0;
  let withinMs = RELEASE_MS;
  for (const quota of quotas) {
    calls = Math.min(calls, confirmedLeft(quota) / (quota.estimate ? meanCost(quota.estimate) : 1));
    // A bucket's first reset is always near, and is no reason to hurry.
    const { namedMs, openerMs = Infinity } = quota.length;
    const mayBeWindow =
      namedMs !== undefined || (quota.unit === REQUESTS && openerMs >= ROUNDING_MS);
    if (mayBeWindow)
      withinMs = Math.min(withinMs, Math.max(RELEASE_MS / 10, (resetOf(quota) - now) / 4));
  }
  const graceMs = Math.min(3 * network.meanMs, withinMs);
  const perMs = Math.max(0, calls) / withinMs;
  // Others may have read the same figures, and be starting too.
  const wave =
    quotas.length > 0
      ? Math.min(ANSWERED_WAVE, Math.max(2, calls / STARTING_TOGETHER))
      : ANSWERED_WAVE;
  return { since: now, wave, accepted: 0, perMs, graceMs };
}

/** Whether a quota no longer stands, as the server has changed its limit or stopped reporting it. */
function isOutdated(
  quota: Quota,
  reading: QuotaReading | undefined,
  sentAt: number,
  answer: Partial<Answer>,
): boolean {
  if (reading) return quota.hasLimit && (reading.limit ?? quota.limit) !== quota.limit;
  if (quota.name === UNNAMED && readingsOf(answer).length > 0) return true;
  return answer.bucket !== undefined && !answer.refusal && sentAt >= resetOf(quota);
}

function updateQuotas(
  budget: Budget,
  request: Request,
  answer: Partial<Answer>,
  alone: boolean,
): void {
  const { claim, sentAt, now } = request;
  const { network } = budget;
  const { refusal, used } = answer;
  const readings = readingsOf(answer);
  const cause = refusal && shortQuota(readings, claim);
  const kept: Quota[] = [];

  for (const quota of budget.quotas) {
    const reading = readings.find((one) => isSameQuota(one, quota));
    if (isOutdated(quota, reading, sentAt, answer)) continue;
    kept.push(quota);
    const reply = replyFor(quota, request, alone);
    if (cause && reading === cause) reply.refusal = refusal;
    noteReply(quota, reply, network);
    if (refusal || !reading) blur(quota, now);
    if (reading) learnReading(quota, reading, reply, network);
    else quota.unreported += reply.cost;
    const trueCost = used && Object.hasOwn(used, quota.unit) ? used[quota.unit] : undefined;
    if (trueCost !== undefined) noteTrueCost(quota, reply, trueCost, reading !== undefined);
  }

  for (const reading of readings) {
    if (kept.length >= MAX_QUOTAS || kept.some((quota) => isSameQuota(reading, quota))) continue;
    const told = toldCost(claim, reading.unit);
    const reply: Reply = { sentAt, now, cost: told ?? 0, isEstimate: told === undefined, alone };
    if (reading === cause) reply.refusal = refusal;
    kept.push(createQuota(reading, reply, earlySends(budget, reading.unit, sentAt), network));
  }
  budget.quotas = kept;
}

function isSameQuota(reading: QuotaReading, { name, unit }: Quota): boolean {
  return reading.name === name && reading.unit === unit;
}

function refuse(budget: Budget, request: Request, answer: Partial<Answer>, refusal: Refusal): void {
  const { claim, now } = request;
  const cause = shortQuota(readingsOf(answer), claim);
  const quota = cause && budget.quotas.find(({ name }) => name === cause.name);
  const refillsSooner = refusal.untilReset && quota && !quota.candidates.fixedWindow;
  if (!refillsSooner && now + refusal.pauseMs > budget.pausedUntil) {
    budget.pausedUntil = now + refusal.pauseMs;
    budget.pauseOrdered = refusal.backoffMs === undefined;
  }
  budget.refused += claim.cost;
  if (quota && (quota.hasReset || refusal.backoffMs === undefined)) return;
  noteRefusal(budget, endedOf(budget, request), refusal, {
    now,
    resumeAt: budget.pausedUntil,
    stillOut: budget.out.calls,
    network: budget.network,
    startedAt: budget.startedAt,
    passed: budget.sent - budget.refused,
  });
}

function endedOf({ sent, settled }: Budget, { claim: { cost }, sentAt, mark }: Request): Ended {
  return { cost, sentAt, mark, totals: { sent, settled } };
}

/**
 * Ends a request that the budget admitted.
 *
 * @param answer - Empty if a response came but spoke of another budget, and missing if none came.
 */
export function settle(budget: Budget, request: Request, answer?: Partial<Answer>): void {
  const { claim, sentAt, mark, now } = request;
  const alone = budget.settled <= mark.settled;
  if (sentAt >= budget.out.since || request.isStray) {
    countOut(budget.out, claim, -1);
    budget.settled += claim.cost;
  }
  if (!answer) return updateQuotas(budget, request, {}, alone);

  budget.usedAt = now;
  noteRoundTrip(budget.network, now - sentAt);
  if (answer.serverTime !== undefined)
    noteServerTime(budget.network, answer.serverTime, sentAt, now);
  const knewQuotas = budget.quotas.length > 0;
  updateQuotas(budget, request, answer, alone);

  const { slowStart } = budget;
  const isFirstAnswer = slowStart ? slowStart.wave === undefined : slowStart === undefined;
  if (isFirstAnswer || (knewQuotas && budget.quotas.length === 0)) {
    budget.slowStart = startSlowly(budget, now);
  } else if (slowStart && !answer.refusal) {
    noteAccepted(slowStart, budget.quotas.length > 0);
  }
  if (answer.refusal) refuse(budget, request, answer, answer.refusal);
  else noteAcceptance(budget, endedOf(budget, request));
}
