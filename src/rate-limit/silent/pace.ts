/** A gap this long ends a run of sends. */
const RUN_GAP_MS = 1000;
/** One refusal says little, as a burst hides the rate, so the first pace is at least 10 a second. */
const FIRST_INTERVAL_CAP_MS = 100;
/** A refusal slows the pace by a tenth at least, and to a quarter at most unless it names a wait. */
const MIN_SLOWDOWN = 1.1;
const MAX_SLOWDOWN = 4;
/** After n steps of time the rate is up by e^(a·n + b·n²): gently at first, then ever faster. */
const LINEAR_GAIN = 0.003;
const QUADRATIC_GAIN = 0.0001;
/** A step is one gap between sends, but no shorter than this, since each refusal costs a pause. */
const SHORTEST_STEP_MS = 50;
/** Nor is it shorter than this part of a window, which shows a rate that is too high only at its end. */
const STEPS_PER_WINDOW = 12;
/** The first pace is a rough guess, and so is left behind sooner. */
const FIRST_PATIENCE = 0.6;
/** It is left sooner still if it rests on fewer requests than this, down to the second figure. */
const ENOUGH = 50;
const FEWEST = 15;
/** However sure we are, the rate at most doubles in this time, so that a refusal can stop it. */
const FASTEST_DOUBLING_MS = 400;
/** A rate that refusals keep confirming is tested up to this many times more slowly. */
const MAX_PATIENCE = 4;
/** Patience ends here, some 20% above the rate that was found, so that a raised limit is soon used. */
const PATIENT_STEPS = 27;
/** From there each step takes this part of its time. */
const IMPATIENCE = 0.2;
/** A refusal between these steps confirms the rate. Sooner it was not found, and later it has risen. */
const TELLING_STEPS = 10;
const CONFIRMING_STEPS = 100;
/** A token bucket has its next request back sooner than this, and a full window seldom has. */
const SHORT_CLOSURE_MS = 2000;
/** No gap grows past this, unless the server names a longer wait. */
const MAX_INTERVAL_MS = 120_000;
/** Below this the pace holds nothing back and is dropped. */
const MIN_INTERVAL_MS = 0.25;
/** The part of a wait for a reported quota that counts as time in which the pace has held. */
const LULL_COUNTS = 1 / 20;
/** Lets a late timer catch up. */
const TIMER_SLACK_MS = 4;

/** The rate of a server that sends no figures, found from its refusals. */
export interface Pace {
  /** The gap between sends that the last refusal set. 0 while there is no pace. */
  intervalMs: number;
  /** When sending began again at that gap. It shrinks as time passes. */
  since: number;
  /** Set from a refusal until a request is accepted. The pace does not rise meanwhile. */
  isClosed?: boolean;
  /** How much longer than usual each step of that takes. */
  patience: number;
  /** The bounds that the last slow-down put on `intervalMs`. */
  minMs: number;
  maxMs: number;
  nextAt: number;
  /** The run being measured: when it began, and how much of it was not refused. */
  runStart: number;
  passed: number;
  /** The run before it, which is measured with it while this one is shorter than `horizonMs`. */
  last?: { ms: number; passed: number; wasBurst?: boolean };
  /** About the server's window. A rate measured over less time says little. */
  horizonMs: number;
}

export function createPace(intervalMs = 0, since = 0, patience = 1): Pace {
  const run = { nextAt: since, runStart: since, passed: 0, horizonMs: 0 };
  return { intervalMs, since, patience, minMs: 0, maxMs: Infinity, ...run };
}

function stepsAt({ intervalMs, since, patience, horizonMs }: Pace, now: number): number {
  const stepMs = Math.max(
    SHORTEST_STEP_MS,
    intervalMs,
    patience < FIRST_PATIENCE ? 0 : horizonMs / STEPS_PER_WINDOW,
  );
  const ms = Math.max(0, now - since);
  const patientMs = Math.min(ms, PATIENT_STEPS * stepMs * patience);
  const laterStepMs = Math.min(stepMs * patience, Math.max(SHORTEST_STEP_MS, stepMs * IMPATIENCE));
  return patientMs / (stepMs * patience) + (ms - patientMs) / laterStepMs;
}

/** The gap between sends now, or 0. */
export function intervalAt(pace: Pace, now: number): number {
  if (pace.intervalMs === 0 || pace.isClosed) return pace.intervalMs;
  const steps = stepsAt(pace, now);
  const gain = Math.exp(steps * (LINEAR_GAIN + steps * QUADRATIC_GAIN));
  const mostGain = 2 ** (Math.max(0, now - pace.since) / FASTEST_DOUBLING_MS);
  const intervalMs = pace.intervalMs / Math.min(gain, mostGain);
  return intervalMs < MIN_INTERVAL_MS ? 0 : intervalMs;
}

/**
 * Call it before a send where a known limit or quota may have caused a lull. A hidden limit beside
 * it would otherwise be forgotten, and found again by refusals, in every window.
 */
export function holdPace(pace: Pace, now: number): void {
  if (pace.intervalMs > 0) pace.since += Math.max(0, now - pace.nextAt) * (1 - LULL_COUNTS);
}

export function paceSend(pace: Pace, cost: number, idleMs: number, now: number): void {
  const intervalMs = intervalAt(pace, now);
  if (intervalMs > 0) {
    const dueAt = Math.max(pace.nextAt, now - TIMER_SLACK_MS);
    // Time in which nobody wanted to send says nothing of the server's rate.
    pace.runStart += dueAt - pace.nextAt;
    pace.nextAt = dueAt + cost * intervalMs;
  } else {
    pace.intervalMs = 0;
    if (idleMs > RUN_GAP_MS || pace.passed <= 0)
      Object.assign(pace, { runStart: now, passed: 0, last: undefined });
  }
  pace.passed += cost;
}

/**
 * Bounds the next pace by the one that has just been refused.
 *
 * @param namedMs - The wait that the server named, which says how much too early we were at most.
 */
export function slowDown(pace: Pace, namedMs: number | undefined, now: number): void {
  const current = intervalAt(pace, now);
  const steps = stepsAt(pace, now);
  const slowest = namedMs === undefined ? current * MAX_SLOWDOWN : current + namedMs;
  const patience = pace.patience * (steps < CONFIRMING_STEPS ? 2 : 0.5);
  // Soon after a slow-down, the server may still be counting the burst that caused it.
  const isEcho = now - pace.since < pace.horizonMs && steps < TELLING_STEPS;
  pace.minMs = isEcho ? current : current * MIN_SLOWDOWN;
  const longestMs = Math.min(slowest, Math.max(MAX_INTERVAL_MS, namedMs ?? 0));
  pace.maxMs = current > 0 ? longestMs : FIRST_INTERVAL_CAP_MS;
  if (pace.isClosed) return;
  pace.patience = steps > TELLING_STEPS ? Math.max(1, Math.min(MAX_PATIENCE, patience)) : 1;
  if (current > 0) return;
  // A few requests that passed may have been the rest of a window that others had used.
  pace.patience = FIRST_PATIENCE * Math.min(1, Math.max(FEWEST, pace.passed) / ENOUGH);
}

/** Notes that the server accepts again, `closedMs` after it began to refuse. */
export function reopenPace(pace: Pace, closedMs: number, sentAt: number, sentSince: number): void {
  const ms = sentAt - pace.runStart;
  pace.isClosed = false;
  pace.horizonMs = Math.max(pace.horizonMs, closedMs);
  if (ms < pace.horizonMs) return;
  // A burst that only a short closure followed was a bucket being emptied, which will not recur.
  const wasBurst = pace.patience < 1 && closedMs < SHORT_CLOSURE_MS;
  pace.last = { ms, passed: pace.passed - sentSince, wasBurst };
  Object.assign(pace, { runStart: sentAt, passed: sentSince });
}

/**
 * Sets the pace to what the server let through from the start of the run until it had room again.
 *
 * @param isLasting - Whether refusals have come several times in a row, as from a window that is full.
 */
export function measurePace(pace: Pace, roomAt: number, resumeAt: number, isLasting = false): void {
  let [ms, passed] = [roomAt - pace.runStart, pace.passed];
  const { last, horizonMs } = pace;
  if (
    last &&
    (passed <= 0 || (!last.wasBurst && (ms < horizonMs || (isLasting && passed < FEWEST))))
  )
    [ms, passed] = [ms + last.ms, passed + last.passed];
  const measured = passed > 0 ? ms / passed : Infinity;
  pace.intervalMs = Math.max(MIN_INTERVAL_MS, Math.min(Math.max(measured, pace.minMs), pace.maxMs));
  pace.since = pace.nextAt = resumeAt;
  pace.isClosed = true;
}
