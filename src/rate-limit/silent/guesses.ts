import type { Claim, Mark } from '../ledger/protocol';
import type { Network } from '../quota/network';
import type { ConcurrencyCap, Crowd } from './concurrency-cap';
import type { Measure } from './estimate';
import { windowAllowsAt, type InferredWindow } from './inferred-window';
import { createPace, intervalAt, type Pace } from './pace';

/** Refusals with no acceptance between them. */
export interface Closure {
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

/** Lone refusals, which may have nothing to do with the pace. */
export interface Strays {
  /** How many lone refusals must follow the first before we test. */
  needed: number;
  /** Since the server was last full: the mark and the pace then, the cost refused, and the lone refusals. */
  streak?: { mark: number; intervalMs: number; refused: number; lone: number } | undefined;
  /** The longest wait that any of them named. */
  waitMs: number;
  /** Set while they are let pass. */
  ignored?: { until: number; credit: number; share: number; isProven?: boolean } | undefined;
}

/** The limits that refusals have shown and no figures explain. */
export interface Guesses {
  pace: Pace;
  /** `false` once the refusals have proved to be about the rate. */
  cap?: ConcurrencyCap | false;
  /** `false` once the server has proved to refill steadily. */
  window?: InferredWindow | false;
  closure?: Closure;
  measure?: Measure;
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

export function crowdOf({ mark, cost }: Ended): Crowd {
  return { mark: mark.sent, atSend: Math.round((mark.sent - mark.settled) / (cost || 1)) };
}

export function forgetGuesses(guesses: Guesses): void {
  guesses.pace = createPace();
  guesses.window = guesses.cap = guesses.closure = guesses.measure = undefined;
}

/** The requests per millisecond that refusals have shown the server to allow. */
export function guessedRate({ pace, window }: Guesses, now: number): number {
  const byWindow = window && window.size > 0 ? window.size / window.lengthMs : Infinity;
  return Math.min(byWindow, 1 / intervalAt(pace, now));
}

/** Whether no request has passed between a closure's last refusal and the request at `mark`. */
export function continues(closure: Closure, mark: number, cost: number): boolean {
  // An acceptance may be slow to come, but a request that is not refused quickly has passed.
  // Where the server has stayed full, the refusal of the one before may only be later.
  const later = closure.isOver ? 0 : closure.rounds > 1 ? 2 : 1;
  return mark <= closure.mark + later * cost;
}

/** Whether the refusals have lasted no longer than a window that earlier ones showed. */
export function isClosedAsBefore({ closure, measure }: Guesses, now: number): boolean {
  return now - (closure?.since ?? -Infinity) < (measure?.before.windowMs ?? 0);
}

/** How many refusals in a row, whoever got them, the refusal of a request at `mark` would make. */
export function refusalsInRow({ closure }: Guesses, mark: number, cost: number): number {
  return closure && continues(closure, mark, cost)
    ? closure.rounds + Number(mark > closure.mark)
    : 1;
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
