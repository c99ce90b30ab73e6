import { ROUNDING_MS } from '../limiters/meter';

/** Refusals of up to this part of the requests can be strays. A limit that is hit refuses more. */
export const STRAY_SHARE = 0.25;
/** How many refusals beyond that share are let pass: at first, and after a long run of acceptances. */
const FIRST_CREDIT = 3;
const MOST_CREDIT = 9;
/** After this long we slow down once more, in case it helps by now. */
const IGNORE_FOR_MS = 120_000;
/** How many lone refusals in a row, each at a slower pace, first count as proof, and at most. */
export const FIRST_NEEDED = 3;
export const MAX_NEEDED = 24;

/** Where slowing down this far has not helped, even a share of up to a half is taken for strays. */
const FAR_SLOWER = 3;
const MOST_SHARE = 0.5;
/** A pace recovers a little between two refusals, and is still sliding. */
const SLIDE_SLACK = 0.85;

/** Refusals that come at any pace, as from a server that sheds load at random. */
export interface Strays {
  /** Lone refusals that slowing down did not stop, and how many prove the point. */
  unhelped: number;
  needed: number;
  /** The gap between sends at the last of them, and the longest wait that any named. */
  intervalMs: number;
  /** The cap on concurrent requests at the last of them. */
  cap?: number;
  waitMs: number;
  /** Refusals in a row that each came at a slower pace: the first's gap and mark, and their number. */
  slide?: { intervalMs: number; lastMs: number; mark: number; refusals: number };
  /** Set while they are ignored. */
  ignored?: { until: number; credit: number; share: number };
}

export function createStrays(): Strays {
  return { unhelped: 0, needed: FIRST_NEEDED, intervalMs: 0, waitMs: 0 };
}

/**
 * Follows a pace that each refusal slows further. Once it is far slower, and most requests were
 * accepted all along, gives the gap that it began at and the share that was refused.
 */
export function noteSlide(
  strays: Strays,
  { intervalMs, mark, cost }: { intervalMs: number; mark: number; cost: number },
): { intervalMs: number; share: number } | undefined {
  const isSliding =
    intervalMs > 0 && intervalMs >= (strays.slide?.lastMs ?? Infinity) * SLIDE_SLACK;
  const slide = (strays.slide = isSliding
    ? strays.slide!
    : { intervalMs, lastMs: 0, mark, refusals: 0 });
  slide.intervalMs ||= intervalMs;
  slide.lastMs = intervalMs;
  const share = (slide.refusals++ * cost) / (mark - slide.mark);
  const isProof =
    slide.refusals > strays.needed + FIRST_NEEDED && intervalMs >= FAR_SLOWER * slide.intervalMs;
  return isProof && share < MOST_SHARE ? { intervalMs: slide.intervalMs, share } : undefined;
}

/** @param seenShare - The share of requests that strays have been seen to hit, if that is known. */
export function ignoreStrays(strays: Strays, intervalMs: number, now: number, seenShare = 0): void {
  const share = Math.min(MOST_SHARE, Math.max(STRAY_SHARE, 2 * seenShare));
  strays.unhelped = 0;
  strays.slide = undefined;
  strays.ignored = {
    until: now + IGNORE_FOR_MS + MAX_NEEDED * intervalMs,
    credit: FIRST_CREDIT,
    share,
  };
}

/**
 * Credit is earned at the send, since refusals come back sooner than acceptances do.
 *
 * @param out - How many requests are out, once the pace is gone. Until then a limit is still likely.
 */
export function straySend({ ignored }: Strays, out: number | undefined): void {
  if (!ignored) return;
  const most = out === undefined ? FIRST_CREDIT + 1 : MOST_CREDIT + ignored.share * out;
  ignored.credit = Math.min(ignored.credit + ignored.share, most);
}

/** Whether a refusal is one more stray. If it shows a real limit, the next proof takes twice as many. */
export function takeStray(strays: Strays, namedMs: number, now: number): boolean {
  const { ignored, waitMs } = strays;
  if (!ignored) return false;
  const isLimit = --ignored.credit < 0 || namedMs > waitMs + ROUNDING_MS;
  if (isLimit && now < ignored.until) strays.needed = Math.min(MAX_NEEDED, 2 * strays.needed);
  if (isLimit || now >= ignored.until) strays.ignored = undefined;
  return strays.ignored !== undefined;
}
