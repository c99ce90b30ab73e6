import type { Mark, QuotaReading, Refusal } from '../ledger/protocol';
import { ROUNDING_MS } from '../limiters/meter';
import { arrivedBy, JUST_BEFORE_MS, type History } from './history';
import { fixedDelayMs, type Network } from './network';
import type { Sample } from './sample';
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
  const overtakenUntil = Math.min(by + delayMs, Math.max(from, now - network.shortestMs));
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
    isShared: sharing !== undefined,
    resetFrom: Math.max(from, resetFrom),
    resetBy: Math.max(from, resetBy + quota.padMs),
    resetAt: reading.resetAt,
  };
}
