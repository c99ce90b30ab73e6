/*
 * A refusal says that the server is full. Its rate is then at least what has passed since it was
 * last full, and at most the fastest stretch in that time. A token bucket's lies near the first, as
 * it saves up what we leave unused. A window's lies near the second, as it does not.
 */
import { ROUNDING_MS } from '../limiters/meter';
import { MIN_INTERVAL_MS } from './pace';
import { passedBy, type PassLog, type Point } from './pass-log';

/** One refusal says little, as a burst hides the rate, so the first pace is at least 10 a second. */
export const FIRST_INTERVAL_MS = 100;
/** A run of this many requests is taken to have filled a window, and no window is under a second. */
const FILLS_WINDOW = 5;
/** A run of fewer requests than this may be a gap in a sliding window, so the last run counts too. */
const SHORT_RUN = 15;
/** Runs that agree are added up to this many requests, so that a change still shows. */
const MOST_EVIDENCE = 200;
/** Two runs agree if their rates differ by less than this part, and this part of one request. */
const AGREEMENT = 0.04;
const PART_OF_ONE = 0.7;
/** A window is taken to be at most this many times as long as it was seen to stay full. */
const WINDOW_PER_CLOSURE = 4;
/** How far a window's start may lie from where we think, as the log is coarse. */
const WINDOW_SLACK = 1.1;
/** Requests that overtake each other can hide this many of a steady refill. */
const REFILL_SLACK = 1;
/** A server may save up this many times the first burst, as others may have used the rest. */
const BURST_MARGIN = 3;
/** A bucket seldom needs this long for one request, so a burst before it counts as a window's. */
const LONG_CLOSURE_MS = 8000;
/** Bounds further apart than this factor say no more than that one of them is wrong. */
const WIDEST_BOUNDS = 20;
/** Upper bounds that differ by less than this part are the same limit, met twice. */
const SAME_RATE = 0.06;

/** What passed in a time. */
interface Run {
  count: number;
  ms: number;
}

/** What the times when the server was full have shown so far. */
interface Known {
  /** The least that its window can be. */
  windowMs: number;
  /** The upper bound, when it last may have been a window's. */
  windowRate?: number | undefined;
  /** What passed with no pace, before the first refusal. */
  burst?: number | undefined;
  /** The last run. A burst that may have emptied a bucket is left out. */
  run?: Run | undefined;
}

/** One time in which the server was full. Each of its refusals measures anew from `before`. */
export interface Measure {
  /** The start of the run that led to it, the lulls in that run, and what passed. */
  start: Point;
  lullsMs: number;
  count: number;
  /** The gap between sends that was refused, or 0 if there was no pace. */
  triedMs: number;
  fullFrom: number;
  /** The last that it is known to have been full. */
  full: Point;
  before: Known;
  after: Known;
}

function rateOf({ count, ms }: Run): number {
  return count / ms;
}

/** Adds the run before, where the two agree or this one is too short to stand alone. */
function withEarlier(run: Run, earlier: Run | undefined): [run: Run, agrees: boolean] {
  if (!earlier) return [run, false];
  const ratio = rateOf(run) / rateOf(earlier);
  const agrees =
    Math.abs(Math.log(ratio)) < AGREEMENT + PART_OF_ONE / Math.max(FILLS_WINDOW, run.count);
  if (!agrees && (run.count >= SHORT_RUN || ratio > 1)) return [run, false];
  const part = Math.min(1, (agrees ? MOST_EVIDENCE : SHORT_RUN) / earlier.count);
  return [{ count: run.count + part * earlier.count, ms: run.ms + part * earlier.ms }, agrees];
}

/** The fastest stretch that ends at `full`. None counts as shorter than `leastMs`. */
function fastestRun(points: Point[], [fullAt, passed]: Point, leastMs: number): Run {
  let fastest = { count: 0, ms: leastMs };
  for (const [at, before] of points) {
    const run = { count: passed - before, ms: Math.max(fullAt - at, leastMs) };
    if (rateOf(run) > rateOf(fastest)) fastest = run;
  }
  return fastest;
}

/** Where the server saves up little, what a stretch has passed beyond that came back during it. */
function refillRate({ points }: PassLog, { start, full, before, triedMs }: Measure): number {
  const saved = ((before.burst ?? Infinity) + 1) * BURST_MARGIN;
  const stretches = triedMs > 0 ? points.filter(([at]) => at >= start[0] && at < full[0]) : [];
  return Math.max(
    0,
    ...stretches.map(([at, passed]) => (full[1] - passed - saved) / (full[0] - at)),
  );
}

/** The runs that bound the rate from below and above. The first covers a whole window, if one is known. */
function boundingRuns(log: PassLog, measure: Measure, isNamed: boolean): [low: Run, high: Run] {
  const { start, full, triedMs, lullsMs, fullFrom } = measure;
  const windowMs = Math.max(measure.before.windowMs, full[0] - fullFrom);
  const from = Math.min(start[0], full[0] - windowMs * WINDOW_SLACK);
  const points = log.points.filter(([at]) => at >= from && at <= full[0]);
  const [startAt, before] = points[0] && points[0][0] < start[0] ? points[0] : start;
  const count = Math.max(1, full[1] - before);
  const isFew = count < FILLS_WINDOW;
  const fewMs = count * (triedMs || FIRST_INTERVAL_MS);
  const leastMs = Math.max(windowMs, isFew ? fewMs : ROUNDING_MS);
  const isBurst = triedMs === 0 && (isNamed || isFew);
  const shortestMs = isBurst ? leastMs : triedMs ? 1 : FIRST_INTERVAL_MS;
  const ms = Math.max(shortestMs, full[0] - startAt - lullsMs);
  // With no pace, the run may have begun after a lull that a quota or the caller caused.
  // With one, a short run may be the first trickle of a sliding window that holds the whole burst.
  const leastPassed = triedMs ? full[1] - (measure.before.burst ?? 0) * WINDOW_SLACK : -Infinity;
  const starts = log.points.filter(([at, passed]) => at >= from || passed >= leastPassed);
  return [{ count, ms }, fastestRun(starts, full, leastMs)];
}

/** What a measure shows of the rate, in requests per millisecond. */
export interface Estimate {
  most: number;
  /** The logarithm of the factor between that and the lower bound. */
  doubt: number;
  /** What the refusals look like. */
  kind: 'first' | 'window' | 'steady' | 'paused' | 'unknown';
  /** How long the run took that it rests on. */
  runMs: number;
}

/** Also notes in `measure.after` what the next one is to know. */
export function estimate(log: PassLog, measure: Measure, isNamed: boolean): Estimate {
  const { start, triedMs, fullFrom, full, before } = measure;
  const closedMs = full[0] - fullFrom;
  const [own, fastest] = boundingRuns(log, measure, isNamed);
  const [run, agrees] = withEarlier(own, before.run);
  const least = Math.max(rateOf(run), refillRate(log, measure));
  const most = Math.min(Math.max(least, rateOf(fastest)), 1 / (triedMs || MIN_INTERVAL_MS));
  const repeats = Math.abs(Math.log(most / (before.windowRate ?? NaN))) < SAME_RATE;
  const isWindow = repeats || full[1] - passedBy(log, fullFrom) + REFILL_SLACK < least * closedMs;
  measure.after = {
    windowMs: Math.max(before.windowMs, Math.min(fastest.ms, WINDOW_PER_CLOSURE * closedMs)),
    // Our own cycle repeats under a window too, so only the upper bound can tell one from a bucket.
    windowRate: isWindow || run.count > SHORT_RUN ? most : before.windowRate,
    burst: triedMs > 0 ? before.burst : own.count,
    run: triedMs > 0 || closedMs > LONG_CLOSURE_MS ? run : undefined,
  };
  const runMs = run.ms;
  if (triedMs === 0 && full[0] - start[0] < fastest.ms * WINDOW_SLACK)
    return { most, runMs, doubt: 1, kind: 'first' };
  const doubt = repeats ? SAME_RATE : Math.log(Math.min(WIDEST_BOUNDS, Math.max(1, most / least)));
  const isPaused = isNamed && run.count > SHORT_RUN;
  const kind = isWindow ? 'window' : agrees ? 'steady' : isPaused ? 'paused' : 'unknown';
  return { most, runMs, doubt, kind };
}
