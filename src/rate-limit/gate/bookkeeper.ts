import { now } from '../../support/clock';
import type { Ledger } from '../ledger/ledger';
import {
  isHold,
  type Answer,
  type Claim,
  type Hold,
  type Settlement,
  type Ticket,
  type Verdict,
} from '../ledger/protocol';
import type { StoreLink } from './store-link';

/** An admission, as booked in this process and in the shared store. */
export interface Booking {
  claim: Claim;
  own?: Ticket;
  shared?: Ticket;
}

/** Claims in one trip to a store. */
const STORE_BATCH = 64;

/**
 * A store repeats a hold for those behind it. One that costs less may fit, and so must not fail or
 * wait on that hold if the first leaves the queue.
 */
function isForDearerClaim(
  index: number,
  hold: Hold,
  claims: Claim[],
  verdicts: Verdict[],
): boolean {
  const first = verdicts.findIndex(
    (other) => isHold(other) && other.bucket === hold.bucket && other.reason === hold.reason,
  );
  return claims[first]!.cost > claims[index]!.cost;
}

/**
 * Books claims in the process's own ledger, or in a shared store with the own ledger as a mirror.
 * The mirror is what calls go on under when the store is down.
 */
export class Bookkeeper {
  readonly #ledger: Ledger;
  readonly #link: StoreLink | undefined;
  #unsent: Settlement[] = [];

  constructor(ledger: Ledger, link: StoreLink | undefined) {
    this.#ledger = ledger;
    this.#link = link;
  }

  get isShared(): boolean {
    return this.#link !== undefined;
  }

  get batchSize(): number {
    return this.#link ? STORE_BATCH : 1;
  }

  get hasUnsentSettlements(): boolean {
    return this.#unsent.length > 0;
  }

  bookLocally(claim: Claim): Booking | Hold {
    const verdict = this.#ledger.decide(claim, now());
    return isHold(verdict) ? verdict : { claim, own: verdict };
  }

  /** Sends waiting settlements, and decides the first of `claims` and as many more as it can. */
  async bookShared(claims: Claim[]): Promise<(Booking | Hold | undefined)[]> {
    const { asked, hold } = this.#withinOwnLimits(claims);
    if (hold && !this.hasUnsentSettlements) return [hold];
    const settlements = this.#unsent;
    this.#unsent = [];
    const verdicts = await this.#link!.exchange({ settlements, claims: asked });
    if (!verdicts) return asked.slice(0, 1).map((claim) => this.bookLocally(claim));
    return verdicts.map((verdict, index) => {
      if (isHold(verdict))
        return isForDearerClaim(index, verdict, asked, verdicts) ? undefined : verdict;
      const claim = asked[index]!;
      return { claim, own: this.#ledger.record(claim, now()), shared: verdict };
    });
  }

  settle({ claim, own, shared }: Booking, answer: Answer | undefined): void {
    if (this.#link && (shared || answer)) this.#unsent.push({ claim, ticket: shared, answer });
    this.#ledger.settle({ claim, ticket: own, answer }, now());
  }

  close(): void {
    this.#link?.close();
  }

  /** A store that was down or has restarted does not know all that this process has sent. */
  #withinOwnLimits(claims: Claim[]): { asked: Claim[]; hold?: Hold } {
    let cost = 0;
    for (const [index, claim] of claims.entries()) {
      const hold = this.#ledger.ownHold(claim, (cost += claim.cost), now());
      const overflows =
        index > 0 && claim.limits.some((limit) => cost > this.#ledger.sizeOf(limit));
      if (hold && index === 0) return { asked: [], hold };
      if (hold || overflows) return { asked: claims.slice(0, index) };
    }
    return { asked: claims };
  }
}
