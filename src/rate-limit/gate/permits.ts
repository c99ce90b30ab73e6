import { now } from '../../support/clock';
import type { Ledger } from '../ledger/ledger';
import {
  costOn,
  isHold,
  nothingUsed,
  weightOf,
  type Claim,
  type Exchange,
  type Hold,
  type RouteFact,
  type Settlement,
  type Ticket,
  type Verdict,
} from '../ledger/protocol';
import { REQUESTS } from '../units';
import type { SleepWatch } from './sleep-watch';
import type { StoreLink } from './store-link';

/** Leave to send one request. One with no ticket skipped the gate. */
export interface Permit {
  claim: Claim;
  ticket?: Ticket;
  storeTicket?: Ticket;
  /** Gives a promise if the call must stay until the store has its settlement. */
  flush?: () => Promise<void> | undefined;
}

/** How far a request got: `unreached` is one whose connection never opened. */
export type Reach = 'unsent' | 'unreached' | 'sent';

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
  return weightOf(claims[first]!) > weightOf(claims[index]!);
}

/**
 * Gets permits from the process's own ledger, or from a shared store. The own ledger then notes all
 * that this process does, so that calls can go on under it when the store is down.
 */
export class Permits {
  readonly #ledger: Ledger;
  readonly #sleep: SleepWatch;
  readonly #link: StoreLink | undefined;
  readonly #unsent: Settlement[] = [];
  readonly #unsentRoutes: RouteFact[] = [];
  /** Requests that went while the store was down and are still out. It learns of them when they end. */
  readonly #unknownToStore = new Set<Ticket | undefined>();
  #routesTold = 0;

  constructor(ledger: Ledger, link: StoreLink | undefined, sleep: SleepWatch) {
    this.#sleep = sleep;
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

  askLocally(claim: Claim): Permit | Hold {
    const verdict = this.#ledger.decide(claim, now());
    if (!isHold(verdict)) return { claim, ticket: verdict };
    if (!this.#sleep.excuses(verdict)) return verdict;
    const hold = this.#ledger.holdOn({ ...claim, limits: [] }, now());
    return hold ?? { claim, ticket: this.#ledger.record(claim, now()) };
  }

  /** Sends waiting settlements, and decides the first of `claims` and as many more as it can. */
  async askStore(claims: Claim[], hasNewRoute: boolean): Promise<(Permit | Hold | undefined)[]> {
    const { asked, hold } = this.#withinOwnLimits(claims);
    if (hold && !this.hasUnsentSettlements) return [hold];
    const exchange: Exchange = { settlements: this.#unsent.splice(0), claims: asked };
    if (this.#unsentRoutes.length > 0) exchange.routes = this.#unsentRoutes.splice(0);
    if (hasNewRoute) exchange.routesTold = this.#routesTold;
    const verdicts = await this.#link!.exchange(exchange);
    if (!verdicts) return asked.slice(0, 1).map((claim) => this.#askInstead(claim));
    return verdicts.map((verdict, index) => {
      if (isHold(verdict)) {
        this.#routesTold = verdict.routes?.told ?? this.#routesTold;
        return isForDearerClaim(index, verdict, asked, verdicts) ? undefined : verdict;
      }
      const claim = asked[index]!;
      return { claim, ticket: this.#ledger.record(claim, now()), storeTicket: verdict };
    });
  }

  /** Keeps a settlement for the next trip to the store. */
  tellStore(
    { claim, ticket: own, storeTicket: ticket }: Permit,
    answer: Settlement['answer'],
  ): void {
    this.#unknownToStore.delete(own);
    if (this.#link && (ticket || answer)) this.#unsent.push({ claim, ticket, answer });
  }

  /** Keeps what was learned of a route for the next trip. */
  tellRoute(fact: RouteFact | undefined): void {
    if (fact) this.#unsentRoutes.push(fact);
  }

  /** Ends a request that brought no answer. One that was tried still counts as a request. */
  giveBack({ claim, ticket, storeTicket }: Permit, reach: Reach = 'unsent'): void {
    this.#unknownToStore.delete(ticket);
    const used =
      reach === 'unsent'
        ? { ...nothingUsed(claim), [REQUESTS]: 0 }
        : reach === 'sent'
          ? undefined
          : nothingUsed(claim);
    const correction = ticket && used && { used, agoMs: 0 };
    if (storeTicket) this.#unsent.push({ claim, ticket: storeTicket, correction });
    this.#ledger.settle({ claim, ticket, correction }, now());
  }

  /** Changes the charge of a request that has been settled. */
  correct(claim: Claim, correction: Settlement['correction']): void {
    if (this.#link) this.#unsent.push({ claim, correction });
    this.#ledger.settle({ claim, correction }, now());
  }

  close(): void {
    this.#link?.close();
  }

  #askInstead(claim: Claim): Permit | Hold {
    const permit = this.askLocally(claim);
    if (!isHold(permit)) this.#unknownToStore.add(permit.ticket);
    return permit;
  }

  /** A store that was down or has restarted does not know all that this process has sent. */
  #withinOwnLimits(claims: Claim[]): { asked: Claim[]; hold?: Hold } {
    const ledger = this.#ledger;
    const time = now();
    if (this.#unknownToStore.size > 0 && claims[0]) {
      const hold = ledger.holdOn(claims[0], time);
      return { asked: hold ? [] : claims.slice(0, 1), hold };
    }
    const ahead = new Map<string, number>();
    for (const [index, claim] of claims.entries()) {
      const hold = ledger.pauseHold(claim, time) ?? ledger.limitHold(claim, time, ahead);
      if (hold && index === 0 && this.#sleep.excuses(hold)) return { asked: [claim] };
      if (hold) return { asked: claims.slice(0, index), hold: index === 0 ? hold : undefined };
      for (const limit of claim.limits) {
        const total = (ahead.get(limit.bucket) ?? 0) + costOn(limit, claim);
        if (index > 0 && total > (ledger.sizeOf(limit, time) || Infinity))
          return { asked: claims.slice(0, index) };
        ahead.set(limit.bucket, total);
      }
    }
    return { asked: claims };
  }
}
