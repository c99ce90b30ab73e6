import { gapMs } from './inferred-window';
import { intervalAt } from './pace';
import {
  createStrays,
  FIRST_NEEDED,
  ignoreStrays,
  noteSlide,
  STRAY_SHARE,
  type Strays,
} from './strays';
import { HURRIED, type Ended, type Guesses } from './guesses';

/** A real limit refuses at about the same pace each time, and not at one that is this much slower. */
const CLEARLY_SLOWER = 1.08;
/** Strays do not last this long without a request passing. */
const LONGEST_STRAY_RUN_MS = 10_000;
/** This many refusals together are no strays. */
const HEAVY = 6;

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
export function provesStray(guesses: Guesses, namedMs: number, ended: Ended): boolean {
  const { window, pace, cap, closure } = guesses;
  const { mark, cost, now } = ended;
  const strays = (guesses.strays ??= createStrays());
  const intervalMs = window ? gapMs(window) : intervalAt(pace, now);
  const closedMs = closure && pace.isClosed ? now - closure.since : 0;
  const mayBeWindow = window || Math.max(pace.horizonMs, closedMs) > LONGEST_STRAY_RUN_MS;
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
