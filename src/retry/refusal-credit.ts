import type { Acceptances } from '../rate-limit/gate/acceptances';
import { now } from '../support/clock';

/** A call that keeps being refused must still end, and sooner if others pass each time. */
const MAX_FORGIVEN = 20;
const MAX_PASSED_OVER = 6;
/** Being passed over this often suggests that a call is singled out, and this often proves it. */
const SINGLED_OUT_AFTER = 2;
const PROVEN_AFTER = 4;

/**
 * While the server accepts other calls, a refusal is the gate's misjudgement and not this call's
 * fault, so it should not use up the call's retries.
 */
export class RefusalCredit {
  #accepted: number;
  #owed = 0;
  #forgiven = 0;
  #timesPassed = 0;
  #refusedAt = Infinity;

  /** @param accepted - The gate's count of accepted requests. */
  constructor(accepted: number) {
    this.#accepted = accepted;
  }

  /** Whether the server keeps refusing this call while it accepts others. */
  get isSingledOut(): boolean {
    return this.#timesPassed >= SINGLED_OUT_AFTER;
  }

  /** Whether that is beyond the bad luck that a call can have under a real limit. */
  get isProven(): boolean {
    return this.#timesPassed >= PROVEN_AFTER;
  }

  /** A slow reply to an earlier request does not show that others pass where this call does not. */
  wasPassedOver({ lastAcceptedSentAt }: Acceptances): boolean {
    return lastAcceptedSentAt >= this.#refusedAt;
  }

  /** Whether another refused call has passed since this one's last refusal, as under a real limit. */
  hasHope({ retryPassedAt }: Acceptances): boolean {
    return retryPassedAt >= this.#refusedAt;
  }

  /**
   * Notes a refusal. Gives how many of the retries that earlier ones used are to be given back.
   *
   * @param isExplained - Whether its figures show a spent quota, which says nothing of this call.
   */
  forgive(acceptances: Acceptances, isExplained: boolean): number {
    const { accepted } = acceptances;
    const isPassed = this.wasPassedOver(acceptances);
    if (this.hasHope(acceptances)) this.#timesPassed = 0;
    else if (isPassed && !isExplained) this.#timesPassed++;
    const mayForgive =
      this.isSingledOut && !isExplained
        ? isPassed && this.#timesPassed <= MAX_PASSED_OVER
        : accepted > this.#accepted;
    const given = mayForgive ? Math.min(this.#owed, MAX_FORGIVEN - this.#forgiven) : 0;
    this.#refusedAt = now();
    this.#accepted = accepted;
    this.#forgiven += given;
    this.#owed += 1 - given;
    return given;
  }
}
