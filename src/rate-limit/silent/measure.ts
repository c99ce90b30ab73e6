import { ROUNDING_MS } from '../limiters/meter';
import { estimate, FIRST_INTERVAL_MS, type Estimate, type Measure } from './estimate';
import { intervalAt, MIN_INTERVAL_MS, patientRiseMs, setPace, type Pace } from './pace';
import { passedBy, type Point } from './pass-log';

/** No gap grows past this, unless the wait that the server names shows it to be too short. */
const MAX_INTERVAL_MS = 120_000;
/** The pace that was refused is never tried again at once. */
const MIN_SLOWDOWN = 1.05;
/** No rate is believed for much longer than it took to measure, but each for this long. */
const SHORTEST_EVIDENCE_MS = 300;
/** The limit may have been raised once the pace has held for this many windows, and as long as it was measured. */
const PATIENT_WINDOWS = 4;
/** A rate whose test costs a pause rises over this many of them. */
const REST_PAUSES = 15;
/** About what the first backoff takes, where the server names no wait. */
const BACKOFF_MS = 300;

/**
 * By what the refusals look like: the pace starts at the upper bound less a `margin`, and this `part` of
 * the way towards the lower. For each factor of e between them, it rises faster by `hurry` times.
 */
const CAUTION: Record<Estimate['kind'], { margin: number; part: number; hurry: number }> = {
  /** Others may have used most of the first window, so even the upper bound may be far too low. */
  first: { margin: 1, part: 0, hurry: 3 },
  /** The server stayed full for longer than a steady refill would, so the upper bound is the limit. */
  window: { margin: 1.03, part: 0.2, hurry: 1 },
  /** The lower bound has come out the same twice. */
  steady: { margin: 1, part: 0.85, hurry: 1.6 },
  /** After a wait that was rounded up the lower bound may be far too low, and each mistake costs a second. */
  paused: { margin: 1, part: 0.4, hurry: 3 },
  unknown: { margin: 1, part: 0.7, hurry: 8 },
};

/** Begins with the first refusal after a request has passed. */
export function beginMeasure(pace: Pace, last: Measure | undefined, sentAt: number): Measure {
  // The next gap may be shorter than the one that the refused request left.
  const nextMs = last ? intervalAt(pace, sentAt) : 0;
  const triedMs = nextMs > 0 ? Math.max(nextMs, pace.gapMs) : 0;
  const known = last?.after ?? { windowMs: 0 };
  const before = { ...known, run: triedMs > 0 ? known.run : undefined };
  const [start, lullsMs] = last && triedMs > 0 ? [last.full, pace.lullsMs] : [pace.start, 0];
  const full: Point = [sentAt, pace.log.total];
  pace.lullsMs = 0;
  const count = full[1] - start[1];
  const after = { ...before, run: undefined };
  return { start, lullsMs, count, triedMs, fullFrom: sentAt, full, before, after };
}

interface Refused {
  sentAt: number;
  /** The wait that the server named, or 0. */
  namedMs: number;
  resumeAt: number;
  /** Whether the request was sent after an earlier refusal, with none accepted since. */
  isRepeat: boolean;
}

/** Sets the pace after a refusal. */
export function measurePace(
  pace: Pace,
  measure: Measure,
  { sentAt, namedMs, resumeAt, isRepeat }: Refused,
): void {
  const { triedMs } = measure;
  // A named wait was rounded up.
  const fullAt = Math.max(measure.full[0], sentAt + Math.max(0, namedMs - ROUNDING_MS));
  measure.full = [fullAt, passedBy(pace.log, fullAt)];
  const { most, doubt, kind, runMs } = estimate(pace.log, measure, namedMs > 0);
  const { margin, part, hurry } = CAUTION[kind];

  const wantedMs = Math.max((margin * Math.exp(doubt * part)) / most, triedMs * MIN_SLOWDOWN);
  const isFirstRefusal = triedMs === 0 && !isRepeat;
  const enoughMs = Math.max(MAX_INTERVAL_MS, namedMs && triedMs + namedMs);
  const longestMs = isFirstRefusal ? FIRST_INTERVAL_MS : enoughMs;
  const intervalMs = Math.max(MIN_INTERVAL_MS, Math.min(wantedMs, longestMs));
  const evidenceMs = Math.max(runMs, namedMs, intervalMs, SHORTEST_EVIDENCE_MS);
  const { windowMs } = measure.after;
  const riseMs = Math.max(windowMs, Math.min(evidenceMs, patientRiseMs(intervalMs)));
  // A window saves nothing up while we wait, so each test of its rate costs the whole pause.
  const restMs =
    kind === 'window' && triedMs > 0
      ? REST_PAUSES * Math.min(namedMs || BACKOFF_MS, ROUNDING_MS)
      : 0;
  const hurriedMs = riseMs / (1 + hurry * Math.min(1, doubt));
  const patienceMs = Math.max(PATIENT_WINDOWS * windowMs, 2 * restMs, runMs);
  setPace(pace, intervalMs, Math.max(hurriedMs, restMs), resumeAt, patienceMs);
}
