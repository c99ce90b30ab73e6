import type { Refusal } from '../ledger/protocol';
import { MAX_TRANSIT_MS } from '../limiters/meter';

/** Others are taken to send this many times what they have been seen to, for each of our sends. */
const CAUTION = 2;
/** A process that starts first sees less of the others, so a real share counts as three at least. */
const LIKELY_OTHERS_PER_OWN = 3;
const REAL_SHARE = 0.5;
const MAX_OTHERS_PER_OWN = 16;
/** A window is quiet if the others seemed to use less than this part of what we did. */
const QUIET = 0.1;
/** They count as gone after this many in a row. After one, they may only have come too late. */
const QUIET_WINDOWS = 3;
const MIN_READINGS = 4;
/** A refusal was our own misjudgement if this many calls after it show no one else. */
const FLUKE_CALLS = 12;
const DEAREST_FADE = 0.95;
/** Two or three short waits make a long one count for little. */
const WAIT_FADE = 0.7;
/** Once the quota has not been spent for this many windows, each further one halves the margin. */
const CALM_AFTER_WINDOWS = 1.5;
/** By then next to nothing is left of it. */
const MOST_HALVINGS = 5;
/** Slow, or clients would return to asking for the same request as soon as each had got a few. */
const REFUSAL_FADE = 0.98;

/** The use of a quota by clients that we do not hear from, beside our own in the same time. */
export interface Sharing {
  others: number;
  own: number;
  /** The cost of our dearest recent call, as theirs are likely to be like ours. */
  dearest: number;
  quietWindows: number;
  /** Recent refusals, which fade as readings show room to spare, and those since an acceptance. */
  refusals: number;
  inRow: number;
  /** The longest wait that a refusal has named lately. */
  longestWaitMs?: number;
  /** The shortest wait that those in a row have named. */
  leastWaitMs?: number;
  /** When the quota was last seen spent, and how many windows ago that was. */
  spentAt?: number;
  calmWindows?: number;
  /** Whether `remaining` has shown them. A refusal or a model's error can have other causes. */
  isSure?: boolean;
  /** The same for the present window alone, and the readings in it. */
  lately: { since: number; others: number; own: number; readings: number };
}

/** What one reading shows of our own use and that of others. */
interface Use {
  others: number;
  cost: number;
  time: number;
  isSure: boolean;
  /** Whether nothing was left. */
  isSpent: boolean;
}

/** Gives what is known after a reading, or nothing once the others have stopped. */
export function noteOthers(
  sharing: Sharing | undefined,
  { others: unexplained, cost, time, isSure, isSpent }: Use,
  { limit, windowMs }: { limit: number; windowMs: number },
): Sharing | undefined {
  if (!sharing && unexplained === 0) return undefined;
  const fresh = { since: time, others: 0, own: 0, readings: 0 };
  sharing ??= {
    others: 0,
    own: 0,
    dearest: 0,
    quietWindows: 0,
    refusals: 0,
    inRow: 0,
    lately: fresh,
  };
  sharing.dearest = Math.max(cost, sharing.dearest * DEAREST_FADE);
  sharing.isSure ||= isSure;
  if (isSpent || sharing.spentAt === undefined) sharing.spentAt = time;
  sharing.calmWindows = (time - sharing.spentAt) / windowMs;
  const { lately } = sharing;
  for (const use of [sharing, lately]) {
    use.own += cost;
    use.others += unexplained;
  }
  if (sharing.own + sharing.others > 2 * limit) {
    sharing.own /= 2;
    sharing.others /= 2;
  }
  const wasFluke =
    !sharing.isSure &&
    unexplained === 0 &&
    time > lately.since + MAX_TRANSIT_MS &&
    sharing.own - sharing.others > FLUKE_CALLS * sharing.dearest;
  if (wasFluke) return undefined;
  if (++lately.readings < MIN_READINGS || time < lately.since + windowMs) return sharing;
  // A window's first readings come before the others have had time to show.
  if (lately.own < limit / 4 && time < lately.since + 3 * windowMs) return sharing;
  sharing.lately = fresh;
  sharing.quietWindows = lately.others < lately.own * QUIET ? sharing.quietWindows + 1 : 0;
  return sharing.quietWindows < QUIET_WINDOWS ? sharing : undefined;
}

/** Counts the refusals of requests that were sent after the last reading, and so are no echo of it. */
export function noteContest(
  sharing: Sharing,
  { refusal, hasRoom, isTrickle }: { refusal?: Refusal; hasRoom: boolean; isTrickle: boolean },
): void {
  const { inRow, leastWaitMs = Infinity, refusals } = sharing;
  if (refusal)
    sharing.longestWaitMs = Math.max(refusal.pauseMs, (sharing.longestWaitMs ?? 0) * WAIT_FADE);
  sharing.inRow = refusal ? inRow + 1 : 0;
  sharing.leastWaitMs = refusal && Math.min(leastWaitMs, refusal.pauseMs);
  sharing.refusals = !isTrickle
    ? 0
    : refusal
      ? refusals + 1
      : refusals * (hasRoom ? REFUSAL_FADE : 1);
}

/** About how many use the quota, if each sends as much as we do. */
export function clientsOf({ others, own }: Sharing): number {
  return 1 + Math.min(MAX_OTHERS_PER_OWN, others / own || 0);
}

function othersPerOwn({ others, own, dearest, calmWindows = 0 }: Sharing): number {
  // Until a few of our calls have been answered, even a trace of others counts as a real share.
  const share = (others + 2 * dearest) / (own + 4 * dearest) || REAL_SHARE;
  const likely =
    LIKELY_OTHERS_PER_OWN * Math.min(1, Math.max(0, share - QUIET) / (REAL_SHARE - QUIET));
  const halvings = Math.min(MOST_HALVINGS, Math.max(0, calmWindows - CALM_AFTER_WINDOWS));
  const caution = CAUTION / 2 ** halvings;
  return caution * Math.min(MAX_OTHERS_PER_OWN, Math.max(likely, others / own || 0));
}

/** What to leave for the requests that others send while ours, worth `unread`, are unanswered. */
export function leftForOthers(sharing: Sharing, unread: number): number {
  return unread * othersPerOwn(sharing);
}

/**
 * A bucket is kept off its floor, where all would grab the same token. That costs the reserve only
 * once, where a window would lose it each time.
 */
export function sharedReserve(sharing: Sharing, limit: number): number {
  const { others, dearest } = sharing;
  // One stray call is no reason for a reserve.
  return Math.min(
    limit / 3,
    dearest * (2 + 2 * othersPerOwn(sharing)),
    Math.max(0, others - dearest),
  );
}
