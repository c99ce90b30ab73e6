import type { Meter } from '../limiters/meter';
import {
  accountExpiresAt,
  accountWait,
  admit,
  charge,
  createAccount,
  IDLE_MS,
  land,
  learn,
  markCold,
  pauseWait,
  strayFlight,
  type Account,
} from './account';
import type { Claim, Hold, LimitSpec, Settlement, Ticket, Verdict } from './protocol';

function longer(a: Hold | undefined, b: Hold): Hold {
  return a && a.waitMs >= b.waitMs ? a : b;
}

/** Decides claims against the configured limits and the server's accounts. It never waits. */
export class Ledger {
  readonly accounts = new Map<string, Account>();
  readonly #meterFor: (limit: LimitSpec) => Meter;
  #sweepAt = 0;

  constructor(meterFor: (limit: LimitSpec) => Meter) {
    this.#meterFor = meterFor;
  }

  account(name: string, now: number): Account {
    let account = this.accounts.get(name);
    if (!account || accountExpiresAt(account) <= now) {
      if (now >= this.#sweepAt) this.sweep(now);
      this.accounts.set(name, (account = createAccount(now)));
    }
    return account;
  }

  sweep(now: number): void {
    this.#sweepAt = now + IDLE_MS / 10;
    for (const [name, account] of this.accounts) {
      if (accountExpiresAt(account) <= now) this.accounts.delete(name);
    }
  }

  sizeOf(limit: LimitSpec): number {
    return limit.ratchet ? this.#meterFor(limit).size : limit.size;
  }

  decide(claim: Claim, now: number): Verdict {
    let hold = this.#limitHold(claim.limits, claim.cost, now);
    for (const bucket of claim.budgets) {
      const wait = accountWait(this.account(bucket, now), claim, now);
      if (wait) hold = longer(hold, { bucket, ...wait });
    }
    return hold ?? this.record(claim, now);
  }

  /** What binds this process whatever a shared store says: its own sends, and a pause. */
  ownHold({ limits, budgets }: Claim, cost: number, now: number): Hold | undefined {
    let hold = this.#limitHold(limits, cost, now);
    for (const bucket of budgets) {
      const wait = pauseWait(this.account(bucket, now), now);
      if (wait) hold = longer(hold, { bucket, ...wait });
    }
    return hold;
  }

  /** Books a claim without asking. */
  record({ cost, limits, budgets }: Claim, now: number): Ticket {
    for (const limit of limits) this.#meterFor(limit).book(cost, now);
    return { sentAt: now, marks: budgets.map((name) => admit(this.account(name, now), cost, now)) };
  }

  settle({ claim, ticket, answer }: Settlement, now: number): void {
    const { cost, limits, budgets } = claim;
    const expected = ticket && answer && budgets.includes(answer.bucket);
    if (ticket) {
      for (const limit of limits) {
        // Where the budget allows for the trip to the server, doing so here too would add up.
        const countedAt = answer?.enforces === limit.bucket ? ticket.sentAt : now;
        this.#meterFor(limit).confirm(cost, ticket.sentAt, now, countedAt);
      }
      budgets.forEach((name, index) => {
        const account = this.account(name, now);
        const flight = land(account, cost, ticket.sentAt, ticket.marks[index]!);
        if (!answer) charge(account, cost);
        else if (expected) learn(account, name === answer.bucket ? answer : {}, flight, now);
        else markCold(account);
      });
    }
    if (answer && !expected && (answer.reading || answer.refusal)) {
      const account = this.account(answer.bucket, now);
      learn(account, answer, strayFlight(account, cost, now - answer.flightMs), now);
    }
    if (answer?.raise) this.#meterFor(answer.raise.limit).raise(answer.raise.size);
  }

  #limitHold(limits: LimitSpec[], cost: number, now: number): Hold | undefined {
    let hold: Hold | undefined;
    for (const limit of limits) {
      const waitMs = this.#meterFor(limit).waitMs(cost, now, this.sizeOf(limit));
      if (waitMs > 0) hold = longer(hold, { bucket: limit.bucket, reason: 'limit', waitMs });
    }
    return hold;
  }
}
