import type { Mark, QuotaReading, Refusal } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { arrivedBy, JUST_BEFORE_MS, type History } from './history';
import { fixedDelayMs, type Network } from './network';
import { atMost, totalOf } from './series';
import type { Sharing } from './sharing';

/** Some servers report tokens to the nearest thousand. */
export const GRAIN = 1000;

/** One request that has ended, as a quota sees it. */
export interface Reply {
  sentAt: number;
  now: number;
  /** What it was charged here. */
  cost: number;
  /** Whether that was an estimate. */
  isEstimate: boolean;
  /** Whether no other request ended while it was out. */
  alone: boolean;
  totals?: NonNullable<Mark['quotas']>[string];
  /** Set if it was refused, and this quota is why. */
  refusal?: Refusal;
}

/** A reading, placed in time and among our own requests. All times are on the ledger's clock. */
export interface Sample {
  /** The server took it between these two times. */
  from: number;
  by: number;
  /** The least and the most that `remaining` can stand for, as some servers round it. */
  remaining: number;
  mostRemaining: number;
  /** The least and the most of our own total that the server had counted by then. */
  counted: number;
  mostCounted: number;
  /** The most that it is likely to have counted. More than that is put down to others. */
  likelyCounted: number;
  /** The total of our requests that have been answered with figures, this one included. */
  answered: number;
  /** Whether no other request was answered while this one was out. */
  alone: boolean;
  /** Whether others are known to draw on the quota. */
  isShared: boolean;
  /** The reset lies between these two times. Without one they are `from` and `Infinity`. */
  resetFrom: number;
  resetBy: number;
  /** The reset on the server's clock, where it was given as an instant. */
  resetAt?: number;
}

/** What must be known of a quota to make sense of its readings. */
export interface Habits {
  history: History;
  /** Our own total that was answered without figures, since a reading last accounted for all. */
  unreported: number;
  /** The step that `remaining` seems to be rounded to, or 0. */
  grain: number;
  /** A server that rounds its resets down has a second added to them. */
  padMs: number;
  /** Set once a reset proved to count from the reply, and not from the arrival. */
  countsFromReply?: boolean;
  sharing?: Sharing;
}

/** Whether a reset is in whole seconds. The slack of an instant has a second for the `Date` header in it. */
export function isRounded({ resetSlackMs, resetAt }: QuotaReading): boolean {
  return resetSlackMs > (resetAt === undefined ? 0 : ROUNDING_MS);
}

/** The earliest and the latest that a reading's reset can be on our clock. */
function resetBounds(
  { resetInMs, resetSlackMs, resetAt }: QuotaReading,
  { sentAt, now }: Reply,
  countsFrom: number,
  { clock }: Network,
): [from: number, by: number] {
  if (resetInMs === undefined) return [sentAt, Infinity];
  // Even an exact delay is rounded to the millisecond.
  const spareMs = resetSlackMs === 0 ? Math.min(1, now - sentAt) : 0;
  if (resetAt === undefined)
    return [sentAt + resetInMs - resetSlackMs, countsFrom + resetInMs + spareMs];
  if (!clock || resetSlackMs < ROUNDING_MS)
    return [now + resetInMs - resetSlackMs, now + resetInMs];
  // One second of the slack is that of the `Date` header, which the clock knows better.
  return [resetAt - (resetSlackMs - ROUNDING_MS) - clock.mostMs, resetAt - clock.leastMs];
}

/** Places a reading in time. It describes when its request arrived, however slow the reply was. */
export function toSample(
  quota: Habits,
  reading: QuotaReading,
  reply: Reply,
  network: Network,
): Sample {
  const { history, grain, sharing } = quota;
  const { sentAt: from, now } = reply;
  const delayMs = fixedDelayMs(network);
  const by = reading.atEnd ? now : Math.max(from, Math.min(now - delayMs, from + history.tripMs));
  const mostCounted = atMost(history.sent, by + delayMs);
  // Giving all our later requests the benefit of the doubt would hide those of others.
  const overtakenUntil = Math.min(by + delayMs, now - network.shortestMs / 2);
  const [resetFrom, resetBy] = resetBounds(
    reading,
    reply,
    quota.countsFromReply ? now : by,
    network,
  );
  return {
    from,
    by,
    remaining: Math.max(0, reading.remaining - grain / 2),
    mostRemaining: reading.remaining + grain / 2,
    counted: Math.min(mostCounted, arrivedBy(history, from - JUST_BEFORE_MS) + reply.cost),
    mostCounted,
    likelyCounted: reading.atEnd ? mostCounted : atMost(history.sent, overtakenUntil),
    answered: totalOf(history.answered) - quota.unreported,
    alone: reply.alone,
    isShared: sharing?.isSure === true,
    resetFrom: Math.max(from, resetFrom),
    resetBy: Math.max(from, resetBy + quota.padMs),
    resetAt: reading.resetAt,
  };
}
