import type { Refusal } from '../ledger/protocol';
import { MAX_TRANSIT_MS, ROUNDING_MS } from '../limiters/meter';
import { capAcceptance, capRefusal, createCap } from './concurrency-cap';
import {
  gapMs,
  inferWindow,
  isOutgrown,
  TRICKLE,
  windowRefusal,
  windowSend,
} from './inferred-window';
import type { Measure } from './estimate';
import { beginMeasure, measurePace } from './measure';
import { hurry, paceSend, type Pace } from './pace';
import { logFailure } from './pass-log';
import { beginsStrayTest, straySend, takeSingledOut, takeStray } from './strays';
import {
  continues,
  crowdOf,
  forgetGuesses,
  type Closure,
  type Ended,
  type Guesses,
} from './guesses';

/** Refusals that last this long may be an outage and no limit: 503s, or else 429s. */
const OUTAGE_MS = 3000;
const BAN_MS = 120_000;
/** A second such case counts as the same limit if it comes within this many times the first's length. */
const RECURS_WITHIN = 10;
/** Even on a quick network, one request may take this much longer to arrive than the next. */
const LEAST_JITTER_MS = 20;
/** A longer wait says nothing of a rate, and an endless one cannot be stored. */
const LONGEST_PAUSE_MS = 31 * 86_400_000;
/** A request that tests a full server is taken to have passed after this many times a refusal's trip. */
const TEST_ROUND_TRIPS = 1.2;
/** A full window is asked again after no less than this part of it, or this time if that is shorter. */
const REST_PER_WINDOW = 0.1;
const LONGEST_REST_MS = 30_000;

export function noteSend(
  { pace, window, strays }: Guesses,
  { cost, now, stillOut, network }: Pick<Ended, 'cost' | 'now' | 'stillOut' | 'network'>,
  idleMs: number,
): void {
  const tripMs = Math.min(MAX_TRANSIT_MS / 4, LEAST_JITTER_MS + network.shortestMs);
  if (window) windowSend(window, cost, now, tripMs);
  if (strays) straySend(strays, stillOut);
  paceSend(pace, cost, stillOut > 0 ? 0 : idleMs, now);
}

/** Ends a closure. Gives whether it may have been an outage, whose lessons are then dropped. */
function reopen(guesses: Guesses, closure: Closure, { sentAt }: Ended): boolean {
  const { recursUntil = 0 } = guesses;
  const closedMs = sentAt - closure.since;
  closure.isOver = true;
  if (closure.rounds === 1 || closedMs < (closure.mayBeOutage ? OUTAGE_MS : BAN_MS)) return false;
  // A pace near a window's limit meets only the last moments of each window.
  const lengthMs = Math.max(closedMs, guesses.measure?.before.windowMs ?? 0);
  guesses.recursUntil = sentAt + RECURS_WITHIN * lengthMs;
  if (closure.since < recursUntil) return false;
  forgetGuesses(guesses);
  return true;
}

/** Gives whether all that refusals had taught was dropped, so that sending must start slowly again. */
export function noteAcceptance(guesses: Guesses, ended: Ended): boolean {
  const { closure, cap, window } = guesses;
  if (cap) capAcceptance(cap, crowdOf(ended));
  if (window && isOutgrown(window)) {
    hurry(guesses.pace, gapMs(window), ended.now);
    guesses.window = undefined;
  }
  const isReopened = closure !== undefined && !closure.isOver && ended.mark.sent > closure.mark;
  return isReopened && reopen(guesses, closure, ended);
}

/** Whether the refusal was only about the number of requests that were out. */
function isAboutCap(guesses: Guesses, ended: Ended, namedMs: number): boolean {
  const { sent, stillOut, network } = ended;
  const crowd = crowdOf(ended);
  // Where requests spend most of their time on the way, we cannot tell how many are being served.
  const isMostlyServed = network.meanMs > 3 * network.shortestMs;
  // A server that was waiting for a request to end would not ask for many times as long as one takes.
  const fitsWait = 3 * network.meanMs > namedMs;
  if (guesses.cap === undefined && crowd.atSend > 1 && isMostlyServed && fitsWait)
    guesses.cap = createCap(crowd.atSend - 1, sent);
  const cause = guesses.cap ? capRefusal(guesses.cap, crowd, { sent, stillOut }) : undefined;
  if (cause === 'rate') guesses.cap = false;
  return cause === 'cap';
}

function noteClosure(guesses: Guesses, ended: Ended, refusal: Refusal): Closure {
  const { mark, sent, now, cost, sentAt } = ended;
  let { closure } = guesses;
  if (!closure || !continues(closure, mark.sent, cost)) {
    closure = guesses.closure = {
      since: now,
      mark: -1,
      rounds: 0,
      refused: 0,
      firstMark: Infinity,
    };
    guesses.measure = beginMeasure(guesses.pace, guesses.measure, sentAt);
  }
  if (mark.sent > closure.mark) [closure.mark, closure.rounds] = [sent, closure.rounds + 1];
  closure.firstMark = Math.min(closure.firstMark, mark.sent);
  closure.refused += cost;
  closure.mayBeOutage = refusal.mayBeOutage;
  return closure;
}

/** Whether the refusal fits a window. If it shows that there is none, the pace takes over its count. */
function fitsWindow(
  guesses: Guesses,
  measure: Measure,
  namedMs: number,
  isFresh: boolean,
  now: number,
): boolean {
  const { pace } = guesses;
  const [startedAt, before] = measure.start;
  // A wait of one second is the least that a header can say, and so tells nothing of a window.
  if (namedMs > ROUNDING_MS && guesses.window === undefined && pace.log.total - before > TRICKLE) {
    guesses.window = inferWindow(pace.log.total - before, startedAt);
    pace.intervalMs = 0;
  }
  const { window } = guesses;
  if (!window) return false;
  // A bare refusal does not say when its window ends, and an even pace need not know.
  if (namedMs > 0 && windowRefusal(window, isFresh, now + namedMs)) return true;
  measure.start = [window.startedAt, pace.log.total - window.passed];
  measure.triedMs = window.lengthMs / Math.max(1, window.size);
  // One request in each of two windows is a token bucket, and the burst before says nothing of it.
  measure.before.windowMs = window.endsAt === undefined ? window.lengthMs : 0;
  guesses.window = false;
  return false;
}

/** A backoff knows nothing of the window and may be drawn near 0, and would then be refused again. */
function leastRestMs({ intervalMs }: Pace, { before }: Measure, backoffMs: number): number {
  const byWindowMs = Math.min(before.windowMs * REST_PER_WINDOW, LONGEST_REST_MS);
  return Math.max(byWindowMs, Math.min(intervalMs, backoffMs / 2));
}

/** Learns from a refusal that no figures explain. Gives false if it is a stray, and pauses nobody. */
export function noteRefusal(guesses: Guesses, ended: Ended, refusal: Refusal): boolean {
  const { cost, mark, now, sentAt } = ended;
  const { backoffMs } = refusal;
  const pauseMs = Math.min(refusal.pauseMs, LONGEST_PAUSE_MS);
  const { pace, strays } = guesses;
  const namedMs = backoffMs === undefined ? pauseMs : 0;
  logFailure(pace.log, cost, sentAt);
  if (guesses.window) guesses.window.passed -= cost;
  if (refusal.singledOut) {
    takeSingledOut(guesses, refusal.singledOut === 'surely', now);
    return false;
  }
  const wasIgnoring = strays?.ignored !== undefined;
  if (wasIgnoring && takeStray(strays, namedMs, now)) return false;
  const isFresh = mark.sent > (guesses.closure?.mark ?? -1);
  if (isFresh && !wasIgnoring && beginsStrayTest(guesses, namedMs, ended)) return false;
  const { rounds, refused } = noteClosure(guesses, ended, refusal);
  const measure = (guesses.measure ??= beginMeasure(pace, undefined, sentAt));
  // A cap lets the next request in once another has ended.
  const mayBeCap = namedMs <= ROUNDING_MS && !guesses.window && rounds <= 2;
  if (mayBeCap && isAboutCap(guesses, ended, namedMs)) return true;
  if (fitsWindow(guesses, measure, namedMs, isFresh, now)) return true;

  measurePace(pace, measure, { sentAt, namedMs, resumeAt: now + pauseMs, isRepeat: rounds > 1 });
  const mayStayFull = namedMs === 0 && (rounds > 1 || refused > TRICKLE * cost);
  pace.testMs = mayStayFull ? (now - sentAt) * TEST_ROUND_TRIPS : 0;
  if (backoffMs) pace.nextAt = Math.max(pace.nextAt, now + leastRestMs(pace, measure, backoffMs));
  return true;
}
