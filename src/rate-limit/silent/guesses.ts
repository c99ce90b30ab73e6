import type { Mark, Refusal } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import type { Network } from '../quota/network';
import { capAcceptance, capRefusal, createCap, type ConcurrencyCap } from './concurrency-cap';
import {
  inferWindow,
  isOutgrown,
  isTrickle,
  windowRefusal,
  type InferredWindow,
} from './inferred-window';
import { currentIntervalMs, paceAcceptance, paceRefusal, type Pace } from './pace';

/** The limits that refusals have shown and no figures explain. */
export interface Guesses {
  pace: Pace;
  /** `false` once the refusals have proved to be about the rate. */
  cap?: ConcurrencyCap | false;
  /** `false` once the waits have proved to be for one request each, as a token bucket's are. */
  window?: InferredWindow | false;
}

/** A request that has ended, with the budget's running totals then and now. */
export interface Ended {
  cost: number;
  sentAt: number;
  mark: Mark;
  totals: Mark;
}

/** The cost per millisecond that the guesses allow over time, or `Infinity` if there are none. */
export function guessedRate({ pace, window }: Guesses): number {
  const byWindow = window && window.size > 0 ? window.size / window.lengthMs : Infinity;
  return Math.min(byWindow, pace.intervalMs > 0 ? 1 / currentIntervalMs(pace) : Infinity);
}

function crowdOf({ mark, cost }: Ended): { mark: number; atSend: number } {
  return { mark: mark.sent, atSend: Math.round((mark.sent - mark.settled) / (cost || 1)) };
}

export function noteAcceptance(guesses: Guesses, ended: Ended): void {
  const { cost, sentAt, mark, totals } = ended;
  const overlapped = Math.max(0, totals.settled - cost - mark.settled);
  const sentSince = totals.sent - mark.sent + cost;
  paceAcceptance(guesses.pace, { mark: mark.sent, sentAt, overlapped }, sentSince);
  if (guesses.cap) capAcceptance(guesses.cap, crowdOf(ended));
  if (guesses.window && isOutgrown(guesses.window)) guesses.window = undefined;
}

/** Where the budget stood when a refusal came. */
export interface Standing {
  now: number;
  resumeAt: number;
  stillOut: number;
  network: Network;
  /** When the budget was first used, and how much it has had accepted or still out since. */
  startedAt: number;
  passed: number;
}

/** Whether the refusal was only about the number of requests that were out. */
function isAboutCap(guesses: Guesses, ended: Ended, { stillOut, network }: Standing): boolean {
  const crowd = crowdOf(ended);
  const { sent } = ended.totals;
  // Where requests spend most of their time on the way, we cannot tell how many are being served.
  const isMostlyServed = network.meanMs > 3 * network.shortestMs;
  if (guesses.cap === undefined && crowd.atSend > 1 && isMostlyServed)
    guesses.cap = createCap(crowd.atSend - 1, sent);
  const cause = guesses.cap ? capRefusal(guesses.cap, crowd, { sent, stillOut }) : undefined;
  if (cause === 'rate') guesses.cap = false;
  return cause === 'cap';
}

export function noteRefusal(
  guesses: Guesses,
  ended: Ended,
  refusal: Refusal,
  standing: Standing,
): void {
  const { cost, mark, totals } = ended;
  const { now, resumeAt, passed, startedAt } = standing;
  const isNamed = refusal.backoffMs === undefined;
  // A wait of one second is the least that a header can say, and so tells nothing of a window.
  const namesWindow = isNamed && refusal.pauseMs > ROUNDING_MS;
  if (namesWindow && passed > 0) guesses.window ??= inferWindow(passed + cost, startedAt);
  if (guesses.window && isTrickle(guesses.window)) {
    const { lengthMs, size, startedAt: runStart } = guesses.window;
    Object.assign(guesses.pace, {
      intervalMs: lengthMs / size,
      runStart,
      passed: guesses.window.passed,
    });
    guesses.window = false;
  }
  if (isNamed && guesses.window) return windowRefusal(guesses.window, cost, resumeAt);
  if (!namesWindow && isAboutCap(guesses, ended, standing)) return;
  paceRefusal(
    guesses.pace,
    refusal,
    { mark: mark.sent, cost },
    { sent: totals.sent, resumeAt, now },
  );
}
