import type { Refusal } from '../ledger/protocol';

/** A gap this long ends a run of sends. */
const RUN_GAP_MS = 1000;
/** One refusal says little, as a burst hides the rate, so the first pace is at least 10 a second. */
const FIRST_INTERVAL_CAP_MS = 100;
const MIN_SLOWDOWN = 1.1;
const MAX_SLOWDOWN = 2;
/** After n acceptances the rate is up by e^(a·n + b·n²): gently at first, then ever faster. */
const LINEAR_GAIN = 0.003;
const QUADRATIC_GAIN = 0.0001;
/** A rate that refusals keep confirming is tested up to this many times more slowly. */
const MAX_PATIENCE = 4;
/** Patience ends here, some 40% above the rate that was found, so that a raised limit is soon used. */
const PATIENT_STREAK = 45;
/** Refusals before this many acceptances confirm the rate, and more show that it has risen. */
const CONFIRMING_STREAK = 100;
/** A refusal sooner than this shows that the rate has not been found. */
const TELLING_STREAK = 10;
/** No gap grows past this, unless the server names a longer wait. */
const MAX_INTERVAL_MS = 120_000;
/** This many slow-downs with nothing accepted outlast a minute's window, and are an outage. */
const OUTAGE_SLOWDOWNS = 12;
/** After one, a longer gap than this halves with each acceptance, and a shorter one shrinks faster. */
const SLOWEST_RECOVERY_MS = 5000;
const RECOVERY_GAIN = 3;
/** Below this the pace holds nothing back and is dropped. */
const MIN_INTERVAL_MS = 0.25;
/** Lets a late timer catch up. */
const TIMER_SLACK_MS = 4;

/** The rate of a server that sends no figures, found from its refusals. */
export interface Pace {
  /** The gap between sends that the last refusal set. 0 while there is no pace. */
  intervalMs: number;
  /** The bounds that the last slow-down put on `intervalMs`. */
  minMs: number;
  maxMs: number;
  nextAt: number;
  /** The run being measured: when it began, and how much of it was not refused. */
  runStart: number;
  passed: number;
  /** Acceptances since the last slow-down. */
  streak: number;
  /** How many acceptances count as one, while the rate is near the one that was found. */
  patience?: number;
  /** Set after an outage, until the next refusal. */
  isRecovering?: boolean;
  /** Slow-downs since the last acceptance. */
  slowdowns: number;
  /** Requests up to this mark were sent before the last slow-down, and cause no other. */
  slowedAt: number;
}

export function createPace(): Pace {
  return {
    intervalMs: 0,
    minMs: 0,
    maxMs: 0,
    nextAt: 0,
    runStart: 0,
    passed: 0,
    streak: 0,
    slowdowns: 0,
    slowedAt: -1,
  };
}

export function currentIntervalMs({ intervalMs, streak }: Pace): number {
  return intervalMs / Math.exp(streak * (LINEAR_GAIN + streak * QUADRATIC_GAIN));
}

export function paceSend(pace: Pace, cost: number, idleMs: number, now: number): void {
  if (pace.intervalMs > 0) {
    const dueAt = Math.max(pace.nextAt, now - TIMER_SLACK_MS);
    // Time in which nobody wanted to send says nothing of the server's rate.
    pace.runStart += dueAt - pace.nextAt;
    pace.nextAt = dueAt + cost * currentIntervalMs(pace);
  } else if (idleMs > RUN_GAP_MS || pace.passed <= 0) {
    pace.runStart = now;
    pace.passed = 0;
  }
  pace.passed += cost;
}

/** @param sentSince - The cost of this request and all sent after it. */
export function paceAcceptance(
  pace: Pace,
  { mark, sentAt, overlapped }: { mark: number; sentAt: number; overlapped: number },
  sentSince: number,
): void {
  if (mark <= pace.slowedAt) return;
  if (pace.slowdowns >= OUTAGE_SLOWDOWNS) pace.isRecovering = true;
  pace.slowdowns = 0;
  if (pace.isRecovering && pace.intervalMs > SLOWEST_RECOVERY_MS) pace.intervalMs /= 2;
  if (pace.intervalMs === 0) return;
  if (pace.streak === 0) {
    pace.runStart = sentAt;
    pace.passed = sentSince;
  }
  // With many requests out a refusal is slow to come back, so each acceptance counts for less.
  const patience = pace.streak < PATIENT_STREAK ? (pace.patience ?? 1) : 1;
  pace.streak += (pace.isRecovering ? RECOVERY_GAIN : 1) / Math.max(patience, overlapped / 4);
  if (currentIntervalMs(pace) < MIN_INTERVAL_MS) pace.intervalMs = 0;
}

/** Sets the pace to what the server let through between the start of the run and `resumeAt`. */
export function paceRefusal(
  pace: Pace,
  { pauseMs, backoffMs }: Refusal,
  { mark, cost }: { mark: number; cost: number },
  { sent, resumeAt, now }: { sent: number; resumeAt: number; now: number },
): void {
  pace.passed -= cost;
  if (mark > pace.slowedAt) {
    const current = currentIntervalMs(pace);
    // A server that names its wait says how much too early we were, at most.
    const named = backoffMs === undefined ? current + pauseMs : Infinity;
    const unnamed = backoffMs === undefined ? Infinity : current * MAX_SLOWDOWN;
    const longest = current > 0 ? Math.max(MAX_INTERVAL_MS, pauseMs) : FIRST_INTERVAL_CAP_MS;
    pace.maxMs = Math.min(named, current > 0 ? unnamed : Infinity, longest);
    pace.isRecovering = false;
    pace.minMs = current * MIN_SLOWDOWN;
    const factor = pace.streak < CONFIRMING_STREAK ? 2 : 0.5;
    const patience = pace.streak > TELLING_STREAK ? factor * (pace.patience ?? 1) : 1;
    pace.patience = Math.max(1, Math.min(MAX_PATIENCE, patience));
    pace.slowedAt = sent;
    pace.streak = 0;
    pace.slowdowns++;
  }
  const measured = pace.passed > 0 ? (resumeAt - pace.runStart) / pace.passed : Infinity;
  pace.intervalMs = Math.min(Math.max(measured, pace.minMs), pace.maxMs);
  // Jitter may draw a pause of next to nothing, which would only be refused again.
  pace.nextAt = Math.max(resumeAt, now + Math.min(pace.intervalMs, backoffMs ?? 0));
}
