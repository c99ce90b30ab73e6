import { createPassLog, logSend, type PassLog, type Point } from './pass-log';

/** A gap this long is a lull, which says nothing of the server's rate. */
const LULL_MS = 1000;
/** After n rise times the rate is up by e^(gain · n^power): gently at first, then ever faster. */
const RISE_GAIN = 0.02;
const RISE_POWER = 2;
/**
 * A run that passes this many gaps and milliseconds suggests that the limit has been raised.
 * The rate then also doubles in each further part of that time.
 */
const PATIENT_GAPS = 100;
const SHORTEST_PATIENCE_MS = 10_000;
const DOUBLING_PART = 0.04;
/** A rate that we are sure of rises over this many gaps, so that tests of it refuse under 1 in 100. */
const RISE_GAPS = 160;
/** It takes no less time than this, since each refusal also costs a pause. */
const SHORTEST_RISE_MS = 3000;
/** A pace that has proved needless rises over this part of a gap, or of this time if that is longer. */
const HURRIED_GAPS = 0.35;
const SHORTEST_HURRIED_GAP_MS = 50;
/** However sure we are, the rate at most doubles in this time, so that a refusal can stop it. */
const FASTEST_DOUBLING_MS = 400;
/** Time in which little was sent has not tested the rate, so each gap is at least this part of the last. */
const LEAST_OF_LAST_GAP = 0.85;
/** Below this the pace holds nothing back and is dropped. */
export const MIN_INTERVAL_MS = 0.25;
/** The part of a wait for a reported quota that counts as time in which the pace has held. */
const LULL_COUNTS = 0.05;
/** Lets a late timer catch up. */
const TIMER_SLACK_MS = 4;

/** Each refusal sets it anew, and it rises as time passes. */
interface Rate {
  /** The gap between sends that the last refusal set. 0 while there is no pace. */
  intervalMs: number;
  /** When sending began again at that gap. */
  since: number;
  /** The time in which the rate rises by its first 2%. */
  riseMs: number;
  /** The time after which it rises much faster. */
  patienceMs: number;
  nextAt: number;
  /** The gap that the last send left. */
  gapMs: number;
}

/** The rate of a server that sends no figures, and what is kept to measure it. */
export interface Pace extends Rate {
  /** How long the next request goes alone, to test a server that may still be full. */
  testMs: number;
  log: PassLog;
  /** The first send after the last lull, while there is no pace. */
  start: Point;
  /** The lulls since the last refusal, while there is one. */
  lullsMs: number;
}

/** The rise time of a rate that we are sure of. */
export function patientRiseMs(intervalMs: number): number {
  return Math.max(SHORTEST_RISE_MS, RISE_GAPS * intervalMs);
}

function rateFrom(intervalMs: number, riseMs: number, since: number, leastPatienceMs = 0): Rate {
  const patienceMs = Math.max(SHORTEST_PATIENCE_MS, PATIENT_GAPS * intervalMs, leastPatienceMs);
  return { intervalMs, since, riseMs, patienceMs, nextAt: since, gapMs: intervalMs };
}

export function createPace(intervalMs = 0, since = 0): Pace {
  const rate = rateFrom(intervalMs, patientRiseMs(intervalMs), since);
  return { ...rate, testMs: 0, log: createPassLog(), start: [since, 0], lullsMs: 0 };
}

export function setPace(pace: Pace, ...rate: Parameters<typeof rateFrom>): void {
  Object.assign(pace, rateFrom(...rate));
}

/** Leaves a pace behind as fast as is safe, where a limit has proved not to be one. */
export function hurry(pace: Pace, intervalMs: number, now: number): void {
  setPace(pace, intervalMs, Math.max(SHORTEST_HURRIED_GAP_MS, intervalMs) * HURRIED_GAPS, now);
}

/** The gap between sends now, or 0. */
export function intervalAt(pace: Pace, now: number): number {
  const { intervalMs, since, riseMs, patienceMs, nextAt, gapMs } = pace;
  if (intervalMs === 0) return 0;
  const ms = Math.max(0, now - since);
  const lateDoublings =
    Math.max(0, ms - patienceMs) / Math.max(2 * FASTEST_DOUBLING_MS, patienceMs * DOUBLING_PART);
  const gain = Math.exp(RISE_GAIN * (ms / riseMs) ** RISE_POWER) * 2 ** lateDoublings;
  const risenMs = intervalMs / Math.min(gain, 2 ** (ms / FASTEST_DOUBLING_MS));
  // Short gaps that each shrank by a fixed part would be gone before one refusal came back.
  const leastPart = Math.max(LEAST_OF_LAST_GAP, 2 ** (-gapMs / FASTEST_DOUBLING_MS));
  const shortestMs = Math.max(risenMs, now < nextAt + patienceMs ? gapMs * leastPart : 0);
  return shortestMs < MIN_INTERVAL_MS ? 0 : shortestMs;
}

/**
 * Call it before a send where a known limit or quota may have caused a lull. A hidden limit beside
 * it would otherwise be forgotten, and found again by refusals, in every window.
 */
export function holdPace(pace: Pace, now: number): void {
  if (pace.intervalMs > 0) pace.since += Math.max(0, now - pace.nextAt) * (1 - LULL_COUNTS);
}

export function paceSend(pace: Pace, cost: number, idleMs: number, now: number): void {
  const { log, nextAt } = pace;
  const intervalMs = intervalAt(pace, now);
  if (intervalMs > 0) {
    if (now - nextAt > LULL_MS) pace.lullsMs += now - nextAt;
    pace.nextAt = Math.max(nextAt, now - TIMER_SLACK_MS) + Math.max(cost * intervalMs, pace.testMs);
    pace.testMs = 0;
    pace.gapMs = intervalMs;
  } else {
    pace.intervalMs = 0;
    if (idleMs > LULL_MS || log.total <= pace.start[1]) pace.start = [now, log.total];
  }
  logSend(log, cost, now);
}
