/*
 * Some refusals come at any pace, as from a server that sheds load at random. At a slow pace they look
 * just like a limit that we are near. So when refusals come singly we speed up and let them pass: a
 * limit then refuses ever more, and strays stay a small share.
 */
import { ROUNDING_MS } from '../limiters/meter';
import {
  continues,
  crowdOf,
  forgetGuesses,
  type Closure,
  type Ended,
  type Guesses,
  type Strays,
} from './guesses';
import { gapMs } from './inferred-window';
import { hurry, intervalAt } from './pace';

/** Of requests that were out together, strays hit no more than this part, and one in each of these rounds. */
const LONE_SHARE = 0.25;
const LONE_ROUNDS = 3;
/** This many refusals together show a real limit, and strays beside it are then tested for seldom. */
const HEAVY = 4;
const NEEDED_AFTER_HEAVY = 16;
/** A test that met a limit makes the next wait for this many times the lone refusals, up to the most. */
const NEEDED_GROWTH = 6;
const MOST_NEEDED = 24;
/** A cap and a window have tests of their own that draw lone refusals, so these need this many more. */
const MORE_WITH_CAP = 1;
const MORE_WITH_WINDOW = 2;
/** A real limit holds the pace near it. Lone refusals that slow it this many times are tested at once. */
const SUNK = 1.6;
/** Refusals of a larger share of the requests are a limit. */
const MOST_SEEN_SHARE = 0.4;
/** They may hit this many times the share that they were seen to, within these bounds. */
const SHARE_MARGIN = 3;
const LEAST_SHARE = 0.2;
const MOST_SHARE = 0.5;
/** How many refusals beyond that share are let pass: at first, and after a long run of acceptances. */
const FIRST_CREDIT = 2;
const MOST_CREDIT = 9;
/** After this long we slow down once more, in case it helps by now. */
const IGNORE_FOR_MS = 120_000;
/** A cap that may not be one is raised after this part of its requests. */
const HURRIED_CAP = 0.08;
/** A pace that one call alone may have taught starts again at no less than 2 a second. */
const SINGLED_OUT_INTERVAL_MS = 500;

function straysOf(guesses: Guesses): Strays {
  return (guesses.strays ??= { needed: 1, waitMs: 0 });
}

function isLone({ refused, rounds, mark, firstMark }: Closure, cost: number): boolean {
  const together = rounds === 1 ? (mark - firstMark) * LONE_SHARE : 0;
  return refused <= (1 + Math.min(rounds, LONE_ROUNDS)) * cost + together;
}

/** Counts the refusal. Gives the share of requests that lone ones hit, once there are enough for a test. */
function loneShare(guesses: Guesses, strays: Strays, ended: Ended): number | undefined {
  const { window, cap, closure: last, measure, pace } = guesses;
  const { mark, cost } = ended;
  if (!last || continues(last, mark.sent, cost)) return undefined;
  const { refused, firstMark } = last;
  if (!isLone(last, cost) || (window && window.agreed > 0)) {
    if (refused >= HEAVY * cost) strays.needed = Math.max(strays.needed, NEEDED_AFTER_HEAVY);
    return (strays.streak = undefined);
  }
  const runMark = firstMark - (measure?.count ?? 0);
  const streak = (strays.streak ??= {
    mark: runMark,
    refused: 0,
    lone: 0,
    intervalMs: pace.intervalMs,
  });
  streak.refused += refused;
  if (!cap || crowdOf(ended).atSend <= cap.proven) streak.lone++;
  const share = (streak.refused + cost) / (mark.sent - streak.mark);
  const needed = strays.needed + (cap ? MORE_WITH_CAP : window ? MORE_WITH_WINDOW : 0);
  const hasSunk = streak.intervalMs > 0 && pace.intervalMs > SUNK * streak.intervalMs;
  return (streak.lone >= needed || hasSunk) && share <= MOST_SEEN_SHARE ? share : undefined;
}

/** Whether this refusal begins a test, and so is let pass. */
export function beginsStrayTest(guesses: Guesses, namedMs: number, ended: Ended): boolean {
  const { window, pace } = guesses;
  const { now } = ended;
  const strays = straysOf(guesses);
  const seenShare = loneShare(guesses, strays, ended);
  strays.waitMs = Math.max(strays.streak ? strays.waitMs : 0, namedMs);
  if (seenShare === undefined) return false;
  const intervalMs = window ? gapMs(window) : intervalAt(pace, now);
  const share = Math.min(MOST_SHARE, Math.max(LEAST_SHARE, SHARE_MARGIN * seenShare));
  ignoreStrays(guesses, { share }, intervalMs, now);
  return true;
}

/** Takes in a refusal that is about its call, and not about the pace. */
export function takeSingledOut(guesses: Guesses, isProven: boolean, now: number): void {
  const ignored = guesses.strays?.ignored;
  // Only the first refusals of calls can show a limit now, so its send earns no credit.
  if (ignored) ignored.credit -= ignored.share;
  if (!isProven) return;
  // The earlier refusals were not about the pace either.
  const intervalMs = Math.min(intervalAt(guesses.pace, now), SINGLED_OUT_INTERVAL_MS);
  forgetGuesses(guesses);
  ignoreStrays(guesses, { share: MOST_SHARE, isProven }, intervalMs, now);
}

/** Speeds up from `intervalMs`, and lets refusals pass until they hit more than `share` of the requests. */
function ignoreStrays(
  guesses: Guesses,
  terms: { share: number; isProven?: boolean },
  intervalMs: number,
  now: number,
): void {
  const { pace, cap } = guesses;
  const strays = straysOf(guesses);
  const until = now + IGNORE_FOR_MS + MOST_NEEDED * intervalMs;
  strays.streak = undefined;
  strays.ignored = { until, credit: FIRST_CREDIT, ...terms };
  hurry(pace, intervalMs, now);
  if (cap) cap.patience = HURRIED_CAP;
  guesses.window &&= undefined;
}

/** Whether a refusal during a test is one more stray. If not, the test ends. */
export function takeStray(strays: Strays, namedMs: number, now: number): boolean {
  const { ignored, waitMs, needed } = strays;
  if (!ignored) return false;
  const isLimit = --ignored.credit < 0 || namedMs > waitMs + ROUNDING_MS;
  if (isLimit && now < ignored.until) strays.needed = Math.min(MOST_NEEDED, NEEDED_GROWTH * needed);
  if (isLimit || now >= ignored.until) strays.ignored = undefined;
  return strays.ignored !== undefined;
}

/** Credit is earned at the send, since refusals come back sooner than acceptances do. */
export function straySend({ ignored }: Strays, stillOut: number): void {
  if (!ignored) return;
  ignored.credit = Math.min(ignored.credit + ignored.share, MOST_CREDIT + ignored.share * stillOut);
}
