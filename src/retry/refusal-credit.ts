import type { Acceptances } from '../rate-limit/gate/feedback';
import { now } from '../support/clock';

/** A call that the server singles out for refusal must still end. */
const MAX_FORGIVEN = 20;
const TESTS_EACH = 4;
const SINGLED_OUT_AFTER = 2;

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

  /** Whether this call has done its share of testing the server for those behind it. */
  get hasTestedEnough(): boolean {
    return this.#forgiven >= TESTS_EACH;
  }

  /** Notes a refusal. Gives how many of the retries that earlier ones used are to be given back. */
  forgive({ accepted, lastAcceptedSentAt }: Acceptances): number {
    const given =
      accepted > this.#accepted ? Math.min(this.#owed, MAX_FORGIVEN - this.#forgiven) : 0;
    // A slow reply to an earlier request does not show that others pass where this call does not.
    if (lastAcceptedSentAt >= this.#refusedAt) this.#timesPassed++;
    this.#refusedAt = now();
    this.#accepted = accepted;
    this.#forgiven += given;
    this.#owed += 1 - given;
    return given;
  }
}
