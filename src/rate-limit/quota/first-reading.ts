import type { QuotaReading } from '../ledger/protocol';
import { REQUESTS } from '../units';
import { openBalance } from './balance';
import { createEstimate, meanCost } from './cost-estimate';
import { openWindow } from './current-window';
import { createHistory, type History } from './history';
import { noteShortfall } from './mistakes';
import { openCandidates, type ModelName } from './models';
import { longestTripMs, type Network } from './network';
import type { Quota } from './quota';
import { GRAIN, toSample, type Reply } from './sample';
import { add } from './series';
import { learnFromOpener, lengthOf, ruleOutShorter, type WindowLength } from './window-length';

/** Requests that went out before a quota was known, and count towards it. */
export interface EarlySends {
  from: number;
  to: number;
  /** When each was sent, if that is known. The one that has been answered is among them. */
  times?: number[];
  /** The cost that the unanswered ones told, and how many told none. */
  told: number;
  untoldCalls: number;
}

function noteEarlySends({ sent }: History, early: EarlySends, cost: number, mean: number): void {
  const { from, to, times = [], told, untoldCalls } = early;
  const total = cost + told + untoldCalls * mean;
  // Only if they all cost the same is it known how much went out when.
  if (times.length === 0 || total !== cost * times.length) sent.steps.push([from, to, total]);
  else for (const at of times) add(sent, cost, at, Infinity);
}

/** @param models - Those that it may follow, where something has narrowed them down already. */
export function createQuota(
  reading: QuotaReading,
  reply: Reply,
  early: EarlySends,
  network: Network,
  models?: ModelName[],
): Quota {
  const { name, unit, remaining, resetInMs, resetSlackMs, refillPerSecond } = reading;
  const limit = reading.limit ?? remaining + reply.cost;
  const used = limit - remaining;
  const isCoarse = unit !== REQUESTS && limit >= 20 * GRAIN && used !== reply.cost;
  const grain = isCoarse && remaining % GRAIN === 0 ? GRAIN : 0;
  const estimate =
    unit === REQUESTS ? undefined : createEstimate(Math.max(used, grain), limit, remaining);
  const mean = estimate ? meanCost(estimate) : 0;
  const cost = reply.isEstimate ? mean : reply.cost;

  const history = createHistory(
    longestTripMs(network, reading.windowMs ?? resetInMs ?? Infinity, true),
  );
  noteEarlySends(history, early, cost, mean);
  add(history.answered, cost, reply.now, Infinity);
  // A spent quota that is said to be back at once has had its reset rounded down.
  const isRoundedDown = reading.resetAt === undefined && resetInMs === 0 && remaining === 0;
  const habits = { history, grain, padMs: isRoundedDown ? resetSlackMs : 0, unreported: 0 };
  const sample = toSample(habits, reading, { ...reply, cost }, network);

  const length: WindowLength = {
    namedMs: reading.windowMs,
    configuredMs: reading.configuredMs,
    overMs: 0,
  };
  ruleOutShorter(length, reading, sample);
  const window = openWindow(sample, lengthOf(length), 0, 0);
  if (reading.limit !== undefined && used <= cost) {
    learnFromOpener(length, reading, sample);
    window.openedFrom = sample.from;
  }
  const quota: Quota = {
    ...habits,
    ...{ name, unit, limit, remaining, length, window, estimate },
    hasLimit: reading.limit !== undefined,
    hasReset: resetInMs !== undefined,
    refillPerMs: refillPerSecond && refillPerSecond / 1000,
    confirmed: openBalance(sample, 0),
    candidates: {},
    readFrom: sample.from,
    readBy: sample.by,
    first: { at: reply.now, base: sample.remaining + sample.counted },
  };
  if (reading.refills || refillPerSecond) models ??= ['tokenBucket'];
  quota.candidates = openCandidates(sample, quota, models);
  if (reply.refusal) noteShortfall(quota, reply, reply.refusal);
  return quota;
}
