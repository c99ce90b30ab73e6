import type { Claim, Mark, Refusal } from '../ledger/protocol';
import { MAX_TRANSIT_MS, ROUNDING_MS } from '../limiters/meter';
import type { Network } from '../quota/network';
import { capAcceptance, capRefusal, createCap, type ConcurrencyCap } from './concurrency-cap';
import {
  gapMs,
  inferWindow,
  isOutgrown,
  TRICKLE,
  windowAllowsAt,
  windowRefusal,
  windowSend,
  type InferredWindow,
} from './inferred-window';
import {
  createPace,
  intervalAt,
  measurePace,
  paceSend,
  reopenPace,
  slowDown,
  type Pace,
} from './pace';
import {
  createStrays,
  FIRST_NEEDED,
  ignoreStrays,
  noteSlide,
  STRAY_SHARE,
  straySend,
  takeStray,
  type Strays,
} from './strays';

/** Refusals that last this long may be an outage and no limit: 503s, or else 429s. */
const OUTAGE_MS = 3000;
const BAN_MS = 120_000;
/** A second such case counts as the same limit if it comes within this many times the first's length. */
const RECURS_WITHIN = 10;
/** A real limit refuses at about the same pace each time, and not at one that is this much slower. */
const CLEARLY_SLOWER = 1.08;
/** Strays do not last this long without a request passing. */
const LONGEST_STRAY_RUN_MS = 10_000;
/** This many refusals together are no strays. */
const HEAVY = 6;
/** Where a limit has proved not to be one, the pace is left behind this much sooner. */
const HURRIED = 0.08;

/** Refusals with no acceptance between them. */
interface Closure {
  since: number;
  /** Requests up to this mark were out together with the last refused one, and count as one. */
  mark: number;
  rounds: number;
  refused: number;
  /** The mark of the first refused request. Those from there to `mark` met the same server. */
  firstMark: number;
  mayBeOutage?: boolean;
  isOver?: boolean;
}

/** The limits that refusals have shown and no figures explain. */
export interface Guesses {
  pace: Pace;
  /** `false` once the refusals have proved to be about the rate. */
  cap?: ConcurrencyCap | false;
  /** `false` once the server has proved to refill steadily. */
  window?: InferredWindow | false;
  closure?: Closure;
  /** Until then, another long closure confirms the last. */
  recursUntil?: number;
  strays?: Strays;
}

/** A request that has ended, and where its budget stands. */
export interface Ended {
  cost: number;
  sentAt: number;
  mark: Mark;
  now: number;
  /** All the cost that the budget has admitted. */
  sent: number;
  stillOut: number;
  network: Network;
}

export function forgetGuesses(guesses: Guesses): void {
  guesses.pace = createPace();
  guesses.window = guesses.cap = guesses.closure = undefined;
}

/** The requests per millisecond that refusals have shown the server to allow. */
export function guessedRate({ pace, window }: Guesses, now: number): number {
  const byWindow = window && window.size > 0 ? window.size / window.lengthMs : Infinity;
  return Math.min(byWindow, 1 / intervalAt(pace, now));
}

/** Whether no request has passed between a closure's last refusal and the request at `mark`. */
function continues(closure: Closure | undefined, mark: number, cost: number): closure is Closure {
  // An acceptance may be slow to come, but a request that is not refused quickly has passed.
  return (
    closure !== undefined &&
    (mark <= closure.mark || (!closure.isOver && mark <= closure.mark + cost))
  );
}

/** How many refusals in a row, whoever got them, the refusal of a request at `mark` would make. */
export function refusalsInRow({ closure }: Guesses, mark: number, cost: number): number {
  return continues(closure, mark, cost) ? closure.rounds + Number(mark > closure.mark) : 1;
}

/** When the pace and the window let a claim go. */
export function guessesAllowAt(
  { pace, window }: Guesses,
  claim: Claim,
  lastSentAt: number,
): number {
  const { reserve = 0 } = claim;
  const paceAt =
    pace.intervalMs > 0 ? pace.nextAt + (pace.intervalMs * reserve) / (1 - reserve) : 0;
  return Math.max(paceAt, window ? windowAllowsAt(window, claim, lastSentAt) : 0);
}

export function noteSend(
  { pace, window, strays }: Guesses,
  { cost, now, stillOut, network }: Pick<Ended, 'cost' | 'now' | 'stillOut' | 'network'>,
  idleMs: number,
): void {
  if (window) windowSend(window, cost, now, Math.min(MAX_TRANSIT_MS / 4, 20 + network.shortestMs));
  if (strays) straySend(strays, intervalAt(pace, now) > 0 ? undefined : stillOut);
  paceSend(pace, cost, stillOut > 0 ? 0 : idleMs, now);
}

function crowdOf({ mark, cost }: Ended): { mark: number; atSend: number } {
  return { mark: mark.sent, atSend: Math.round((mark.sent - mark.settled) / (cost || 1)) };
}

/** Ends a closure. Gives whether it may have been an outage, whose lessons are then dropped. */
function reopen(guesses: Guesses, closure: Closure, { cost, sentAt, mark, sent }: Ended): boolean {
  const { pace, recursUntil = 0 } = guesses;
  const closedMs = sentAt - closure.since;
  closure.isOver = true;
  reopenPace(pace, closedMs, sentAt, sent - mark.sent + cost);
  if (closure.rounds === 1 || closedMs < (closure.mayBeOutage ? OUTAGE_MS : BAN_MS)) return false;
  guesses.recursUntil = sentAt + RECURS_WITHIN * closedMs;
  if (closure.since < recursUntil) return false;
  forgetGuesses(guesses);
  guesses.pace = { ...createPace(0, sentAt), passed: pace.passed };
  return true;
}

/** Gives whether all that refusals had taught was dropped, so that sending must start slowly again. */
export function noteAcceptance(guesses: Guesses, ended: Ended): boolean {
  const { closure, cap, window } = guesses;
  if (cap) capAcceptance(cap, crowdOf(ended));
  if (window && isOutgrown(window)) {
    guesses.pace = createPace(gapMs(window), ended.now, HURRIED);
    Object.assign(guesses.pace, { runStart: window.startedAt, passed: window.passed });
    guesses.window = undefined;
  }
  const isReopened = closure !== undefined && !closure.isOver && ended.mark.sent > closure.mark;
  return isReopened && reopen(guesses, closure, ended);
}

/** Whether the refusal was only about the number of requests that were out. */
function isAboutCap(guesses: Guesses, ended: Ended): boolean {
  const { sent, stillOut, network } = ended;
  const crowd = crowdOf(ended);
  // Where requests spend most of their time on the way, we cannot tell how many are being served.
  const isMostlyServed = network.meanMs > 3 * network.shortestMs;
  if (guesses.cap === undefined && crowd.atSend > 1 && isMostlyServed)
    guesses.cap = createCap(crowd.atSend - 1, sent);
  const cause = guesses.cap ? capRefusal(guesses.cap, crowd, { sent, stillOut }) : undefined;
  if (cause === 'rate') guesses.cap = false;
  return cause === 'cap';
}

/** Counts a lone refusal that a slower pace did not prevent. Gives whether there are enough. */
function isUnhelped(guesses: Guesses, strays: Strays, { mark, now, cost }: Ended): boolean {
  const { closure: last, window, pace, cap } = guesses;
  // A refusal on the heels of the last only says that we are still too fast.
  if (last && mark.sent - last.mark < cost / STRAY_SHARE) return false;
  const intervalMs = intervalAt(pace, now);
  const wasLone = last && last.refused <= cost + (last.mark - last.firstMark) * STRAY_SHARE;
  const isSlower =
    (cap && cap.size < strays.cap!) ||
    (window ? window.agreed === 0 : intervalMs >= CLEARLY_SLOWER * strays.intervalMs);
  // A lone refusal at full speed is seldom a limit, so the next one settles it.
  const weight = !window && strays.intervalMs === 0 ? FIRST_NEEDED : 1;
  // Strays are spread thinly, so many refusals at once show a real limit.
  if (last && !wasLone && last.refused >= HEAVY * cost)
    strays.needed = Math.max(strays.needed, 2 * FIRST_NEEDED);
  strays.unhelped = Math.max(0, strays.unhelped + (wasLone && isSlower ? weight : -1));
  Object.assign(strays, { intervalMs, cap: cap ? cap.size : undefined });
  return strays.unhelped >= strays.needed;
}

/** Whether refusals have gone on though we slowed down, and so are ignored from now on. */
function provesStray(guesses: Guesses, namedMs: number, ended: Ended): boolean {
  const { window, pace, cap } = guesses;
  const { mark, cost, now } = ended;
  const strays = (guesses.strays ??= createStrays());
  const intervalMs = window ? gapMs(window) : intervalAt(pace, now);
  const mayBeWindow = window || pace.horizonMs > LONGEST_STRAY_RUN_MS;
  const slide = mayBeWindow ? undefined : noteSlide(strays, { intervalMs, mark: mark.sent, cost });
  const isProved = isUnhelped(guesses, strays, ended) || slide !== undefined;
  strays.waitMs = Math.max(strays.unhelped > 0 ? strays.waitMs : 0, namedMs);
  if (!isProved) return false;
  const fromMs = slide?.intervalMs ?? intervalMs;
  ignoreStrays(strays, fromMs, now, slide?.share);
  Object.assign(pace, {
    intervalMs: fromMs,
    since: now,
    nextAt: now,
    patience: HURRIED,
    isClosed: false,
  });
  if (cap) cap.patience = HURRIED;
  guesses.window &&= undefined;
  return true;
}

function noteClosure(
  guesses: Guesses,
  { mark, sent, now, cost, network }: Ended,
  refusal: Refusal,
): void {
  const { pace, closure: last } = guesses;
  let closure = last;
  // Where replies are slow, this refusal is the first sign that requests have passed since the last.
  const isSlow = network.meanMs > MAX_TRANSIT_MS / 2;
  if (isSlow && last && pace.isClosed && !continues(closure, mark.sent, cost))
    reopenPace(pace, pace.since - last.since, pace.since, sent - last.mark - cost);
  if (!continues(closure, mark.sent, cost))
    closure = guesses.closure = {
      since: now,
      mark: -1,
      rounds: 0,
      refused: 0,
      firstMark: Infinity,
    };
  if (mark.sent > closure.mark) [closure.mark, closure.rounds] = [sent, closure.rounds + 1];
  closure.firstMark = Math.min(closure.firstMark, mark.sent);
  closure.refused += cost;
  closure.mayBeOutage = refusal.mayBeOutage;
}

/** Whether the refusal fits a window. If it shows that there is none, the pace takes over its count. */
function fitsWindow(guesses: Guesses, namedMs: number, isFresh: boolean, now: number): boolean {
  const { pace, window } = guesses;
  if (!window) return false;
  if (namedMs > 0 && windowRefusal(window, isFresh, now + namedMs)) return true;
  // A bare refusal does not say when its window ends, and an even pace need not know.
  const { lengthMs, size, startedAt: runStart, passed } = window;
  // One request in each of two windows is a token bucket, and the burst before says nothing of it.
  const wasBurst = window.endsAt !== undefined;
  const run = { runStart, passed, last: { ms: lengthMs, passed: size, wasBurst } };
  Object.assign(pace, createPace(lengthMs / Math.max(1, size), now), run);
  pace.horizonMs = wasBurst ? 0 : lengthMs;
  guesses.window = false;
  return false;
}

/** Learns from a refusal that no figures explain. Gives false if it is a stray, and pauses nobody. */
export function noteRefusal(guesses: Guesses, ended: Ended, refusal: Refusal): boolean {
  const { cost, mark, now } = ended;
  const { pauseMs, backoffMs } = refusal;
  const namedMs = backoffMs === undefined ? pauseMs : 0;
  guesses.pace.passed -= cost;
  if (guesses.window) guesses.window.passed -= cost;
  const wasIgnoring = guesses.strays?.ignored !== undefined;
  if (wasIgnoring && takeStray(guesses.strays!, namedMs, now)) return false;
  const isFresh = mark.sent > (guesses.closure?.mark ?? -1);
  // A wait of one second is the least that a header can say, and so tells nothing of a window.
  const namesWindow = namedMs > ROUNDING_MS;
  if (isFresh && !wasIgnoring && provesStray(guesses, namedMs, ended)) return false;
  noteClosure(guesses, ended, refusal);
  // A cap lets the next request in once another has ended.
  const mayBeCap = !namesWindow && !guesses.window && guesses.closure!.rounds <= 2;
  if (mayBeCap && isAboutCap(guesses, ended)) return true;

  const { pace } = guesses;
  if (namesWindow && guesses.window === undefined && pace.passed > TRICKLE) {
    guesses.window = inferWindow(pace.passed, pace.runStart);
    pace.intervalMs = 0;
  }
  if (fitsWindow(guesses, namedMs, isFresh, now)) return true;
  if (isFresh) slowDown(pace, namedMs || undefined, now);
  // A named wait was rounded up, by half a second on average.
  const roomAt =
    now + pauseMs - (namedMs % ROUNDING_MS === 0 ? Math.min(namedMs, ROUNDING_MS / 2) : 0);
  measurePace(pace, roomAt, now + pauseMs, guesses.closure!.rounds > 2);
  // Jitter may draw a pause of next to nothing, which would only be refused again.
  pace.nextAt = Math.max(pace.nextAt, now + Math.min(pace.intervalMs, (backoffMs ?? 0) / 2));
  return true;
}
