import { now } from '../../support/clock';
import type { RateLimitReport } from '../headers/report';
import type { Budget } from '../ledger/budget';
import type { Refusal } from '../ledger/protocol';
import { isClosedAsBefore } from '../silent/guesses';
import { REQUESTS } from '../units';

/** More refusals in a row than this look like a ban. With the default backoff they take about 3 minutes. */
const MOST_ROUNDS_WHILE_FULL = 12;

/** One who joins late may get nothing through, and sees others only as a quota that is always spent. */
function showsSpentQuota({ quotas = [], retryAfterMs = 0 }: RateLimitReport): boolean {
  return quotas.some(
    ({ unit, limit = 0, remaining, resetInMs = 0 }) =>
      unit === REQUESTS && limit > 0 && remaining === 0 && resetInMs + retryAfterMs > 0,
  );
}

/** The signs that the server accepts requests, so that a refused call has a chance if it waits. */
export class Acceptances {
  /** How many responses have shown it, of our requests or of others'. */
  accepted = 0;
  /** When the newest of our accepted requests was sent. */
  lastAcceptedSentAt = -Infinity;
  /** When a call last passed after a refusal, which shows that refusals are not about the call. */
  retryPassedAt = -Infinity;

  noteAcceptance(sentAt: number): void {
    this.accepted++;
    this.lastAcceptedSentAt = Math.max(this.lastAcceptedSentAt, sentAt);
  }

  /** A refusal counts too, if it shows a server that is full and not one that is shut to us. */
  noteRefusal(
    report: RateLimitReport,
    refusal: Refusal,
    budget: Budget,
    othersWait: boolean,
  ): void {
    const { quotas, strays, out, closure } = budget;
    // Until a refused call has passed, a lone call that is refused may be one that never will.
    const hasReopened = this.retryPassedAt > -Infinity;
    const isCrowdedOut = (othersWait || hasReopened) && showsSpentQuota(report);
    const isShared = quotas.some(({ sharing }) => sharing?.isSure);
    // Slow work that is still under way may be what fills the server, or what our test for strays let in.
    const isBusy = (refusal.mayBeOutage || strays?.ignored) && out.calls > 0;
    const isAsBefore = hasReopened && isClosedAsBefore(budget, now());
    const hasFilledUp =
      othersWait &&
      !refusal.singledOut &&
      this.lastAcceptedSentAt > -Infinity &&
      closure !== undefined &&
      !closure.isOver &&
      closure.rounds <= MOST_ROUNDS_WHILE_FULL;
    if (isCrowdedOut || isShared || isBusy || isAsBefore || hasFilledUp) this.accepted++;
  }
}
