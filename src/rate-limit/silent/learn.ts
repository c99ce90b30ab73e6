import type { Refusal } from '../ledger/protocol';
import { MAX_TRANSIT_MS, ROUNDING_MS } from '../limiters/meter';
import { capAcceptance, capRefusal, createCap } from './concurrency-cap';
import { gapMs, inferWindow, isOutgrown, TRICKLE, windowRefusal } from './inferred-window';
import { createPace, measurePace, reopenPace, slowDown } from './pace';
import { takeStray } from './strays';
import {
  continues,
  forgetGuesses,
  HURRIED,
  type Closure,
  type Ended,
  type Guesses,
} from './guesses';
import { provesStray } from './stray-proof';

/** Refusals that last this long may be an outage and no limit: 503s, or else 429s. */
const OUTAGE_MS = 3000;
const BAN_MS = 120_000;
/** A second such case counts as the same limit if it comes within this many times the first's length. */
const RECURS_WITHIN = 10;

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
