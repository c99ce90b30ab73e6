import type { Meter } from '../limiters/meter';
import { MAX_STALL_MS } from '../quota/network';
import { costOf, noteTrueCost, spend } from '../quota/quota';
import { logSend } from '../silent/pass-log';
import { REQUESTS } from '../units';
import { admit, budgetExpiresAt, createBudget, IDLE_MS, writeOffLost, type Budget } from './budget';
import { countOut } from './out';
import {
  costOn,
  toldCost,
  type Answer,
  type Claim,
  type Hold,
  type LimitSpec,
  type Settlement,
  type Ticket,
  type Verdict,
} from './protocol';
import { readingsOf, settle } from './settle';
import { budgetWait, pauseWait } from './waits';

/** Past this, the tenth that has been idle longest is dropped. */
export const MAX_BUDGETS = 10_000;
const MAX_POLICIES = 8;

function longer(a: Hold | undefined, b: Hold): Hold {
  return a && a.waitMs >= b.waitMs ? a : b;
}

/** Decides claims against the configured limits and the server's budgets. It never waits. */
export class Ledger {
  readonly budgets = new Map<string, Budget>();
  /** The names of the budgets in use that belong to no partition. They are few among thousands. */
  readonly commonBudgets = new Set<string>();
  /** Until then the server counts as one that reports figures, and a provisional limit is off. */
  reportsUntil = 0;
  readonly #meterFor: (limit: LimitSpec) => Meter;
  readonly #lostAfterMs: number;
  #sweepAt = 0;

  /** @param lostAfterMs - The least time that a request is out before it counts as lost. */
  constructor(meterFor: (limit: LimitSpec) => Meter, lostAfterMs = MAX_STALL_MS) {
    this.#lostAfterMs = lostAfterMs;
    this.#meterFor = meterFor;
  }

  budget(name: string, now: number): Budget {
    let budget = this.find(name, now);
    if (!budget) {
      if (now >= this.#sweepAt || this.budgets.size >= MAX_BUDGETS) this.sweep(now);
      this.budgets.set(name, (budget = createBudget(now)));
      if (!name.includes('@')) this.commonBudgets.add(name);
    }
    return budget;
  }

  find(name: string, now: number): Budget | undefined {
    const budget = this.budgets.get(name);
    const isLive = budget && (now < budget.usedAt + IDLE_MS || now < budgetExpiresAt(budget));
    return isLive ? budget : undefined;
  }

  /** The first policy that a bucket reports keeps its name, and each other gets a budget apart. */
  nameOf(bucket: string, policy: string | undefined, now: number): string {
    if (policy === undefined) return bucket;
    const apart = `${bucket}~${policy}`;
    const first = this.find(bucket, now)?.policies ?? [];
    if (first.includes(policy)) return bucket;
    return first.length > 0 || this.find(apart, now) ? apart : bucket;
  }

  /** The budget at `index` of a claim. Only the first is told of the server's figures. */
  budgetOf({ budgets, policy }: Claim, index: number, now: number): Budget {
    return this.budget(this.nameOf(budgets[index]!, index === 0 ? policy : undefined, now), now);
  }

  /**
   * Names all that a claim draws on: its budgets, then its limits. Claims that share a name must
   * queue behind each other. Those that leave a reserve have further names, which hold only them.
   */
  linesOf(claim: Claim, now: number, reserve = claim.reserve): string[] {
    const lines = claim.budgets
      .map((name, index) => (index === 0 ? this.nameOf(name, claim.policy, now) : name))
      .concat(claim.limits.map(({ bucket }) => `\n${bucket}`));
    return reserve ? lines.concat(lines.map((line) => `${line}\r`)) : lines;
  }

  /** Which of `linesOf(claim)` a hold is about. */
  lineOf({ bucket, reason }: Hold, { budgets, policy, reserve }: Claim, now: number): string {
    const budget = bucket === budgets[0] ? this.nameOf(bucket, policy, now) : bucket;
    return (reason === 'limit' ? `\n${bucket}` : budget) + (reserve ? '\r' : '');
  }

  sweep(now: number): void {
    this.#sweepAt = now + IDLE_MS / 10;
    for (const name of this.budgets.keys()) if (!this.find(name, now)) this.budgets.delete(name);
    for (const name of this.commonBudgets)
      if (!this.budgets.has(name)) this.commonBudgets.delete(name);
    if (this.budgets.size < MAX_BUDGETS) return;
    const byAge = [...this.budgets].sort(
      ([x, a], [y, b]) => budgetExpiresAt(a) - budgetExpiresAt(b) || (x < y ? -1 : 1),
    );
    for (const [name] of byAge.slice(0, MAX_BUDGETS / 10)) this.budgets.delete(name);
  }

  /** Has one request check each wait at once, as more time may have passed than our clock shows. */
  doubt(now: number): void {
    for (const budget of this.budgets.values()) budget.checkAt = Math.min(budget.checkAt, now);
  }

  /** A limit's size now, or 0 while it holds nothing back. */
  sizeOf(limit: LimitSpec, now: number): number {
    if (limit.provisional && now < this.reportsUntil) return 0;
    return limit.ratchet ? this.#meterFor(limit).size : limit.size;
  }

  decide(claim: Claim, now: number): Verdict {
    return this.holdOn(claim, now) ?? this.record(claim, now);
  }

  holdOn(claim: Claim, now: number): Hold | undefined {
    let hold = this.limitHold(claim, now);
    claim.budgets.forEach((bucket, index) => {
      const budget = this.budgetOf(claim, index, now);
      writeOffLost(budget, this.#lostAfterMs, now);
      const wait = budgetWait(budget, claim, now);
      if (wait) hold = longer(hold, { bucket, ...wait });
    });
    return hold;
  }

  /** @param ahead - By bucket, what other claims will take first. */
  limitHold(claim: Claim, now: number, ahead?: ReadonlyMap<string, number>): Hold | undefined {
    let hold: Hold | undefined;
    for (const limit of claim.limits) {
      const size = this.sizeOf(limit, now);
      const cost = costOn(limit, claim) + (ahead?.get(limit.bucket) ?? 0);
      const waitMs = this.#meterFor(limit).waitMs(cost + size * (claim.reserve ?? 0), now, size);
      if (waitMs > 0) hold = longer(hold, { bucket: limit.bucket, reason: 'limit', waitMs });
    }
    return hold;
  }

  pauseHold(claim: Claim, now: number): Hold | undefined {
    let hold: Hold | undefined;
    claim.budgets.forEach((bucket, index) => {
      const wait = pauseWait(this.budgetOf(claim, index, now), now);
      if (wait) hold = longer(hold, { bucket, ...wait });
    });
    return hold;
  }

  /** Admits a claim without asking. */
  record(claim: Claim, now: number): Ticket {
    for (const limit of claim.limits) this.#meterFor(limit).book(costOn(limit, claim), now);
    const marks = claim.budgets.map((_, index) =>
      admit(this.budgetOf(claim, index, now), claim, now),
    );
    return { sentAt: now, marks };
  }

  /** Gives the budget that the answer speaks of. */
  settle({ claim, ticket, answer, correction }: Settlement, now: number): Budget | undefined {
    const budgets = ticket ? claim.budgets.map((_, index) => this.budgetOf(claim, index, now)) : [];
    const hasFigures = answer !== undefined && readingsOf(answer).length > 0;
    const isNews =
      answer && (hasFigures || answer.refusal || claim.budgets.includes(answer.bucket));
    const subject = isNews ? this.#subjectOf(claim, answer, now) : undefined;
    const isStray = answer !== undefined && subject !== undefined && !budgets.includes(subject);
    if (ticket) {
      this.#settleLimits(claim, ticket, answer, now);
      budgets.forEach((budget, index) => {
        const request = { claim, sentAt: ticket.sentAt, mark: ticket.marks[index]!, now };
        const isElsewhere = !answer || isStray;
        settle(budget, request, isElsewhere ? undefined : budget === subject ? answer : {});
        // The next route that lands here is as unknown as this one was.
        if (isStray && budget.quotas.length === 0 && budget.out.calls === 0)
          budget.slowStart = undefined;
      });
    }
    if (isStray && (hasFigures || answer.refusal))
      this.#settleStray(subject, budgets[0], claim, answer, now);
    if (correction)
      this.#correct(claim, correction.used, ticket?.sentAt ?? now - correction.agoMs, now);
    if (answer?.raise) this.#meterFor(answer.raise.limit).raise(answer.raise.size);
    if (hasFigures) this.reportsUntil = Math.max(this.reportsUntil, budgetExpiresAt(subject!));
    else if (subject?.policies.length && subject.quotas.length === 0) this.reportsUntil = 0;
    return subject;
  }

  #subjectOf(claim: Claim, { bucket, policy, policyChanged }: Answer, now: number): Budget {
    const expected = bucket === claim.budgets[0] ? claim.policy : undefined;
    const name = this.nameOf(bucket, policyChanged ? expected : (policy ?? expected), now);
    const budget = this.budget(name, now);
    if (policy !== undefined && !budget.policies.includes(policy)) {
      budget.policies = [...budget.policies, policy].slice(-MAX_POLICIES);
    }
    return budget;
  }

  #settleLimits(claim: Claim, { sentAt }: Ticket, answer: Answer | undefined, now: number): void {
    for (const limit of claim.limits) {
      const meter = this.#meterFor(limit);
      const cost = costOn(limit, claim);
      // Where the budget allows for the trip to the server, doing so here too would add up.
      meter.confirm(cost, sentAt, now, answer?.enforces === limit.bucket ? sentAt : now);
    }
    if (answer?.used) this.#correctLimits(claim, answer.used, sentAt, now);
  }

  #correctLimits(claim: Claim, used: Record<string, number>, sentAt: number, now: number): void {
    for (const limit of claim.limits) {
      const { unit = REQUESTS } = limit;
      if (Object.hasOwn(used, unit))
        this.#meterFor(limit).correct(used[unit]! - costOn(limit, claim), sentAt, now);
    }
  }

  #correct(claim: Claim, used: Record<string, number>, sentAt: number, now: number): void {
    this.#correctLimits(claim, used, sentAt, now);
    for (const quota of this.budgetOf(claim, 0, now).quotas) {
      if (!Object.hasOwn(used, quota.unit)) continue;
      const told = toldCost(claim, quota.unit);
      const request = { cost: costOf(quota, told), isEstimate: told === undefined, now };
      // A reading taken since it was sent has counted it as the server does.
      noteTrueCost(quota, request, used[quota.unit]!, quota.readFrom >= sentAt);
    }
  }

  /** Counts a request in a budget that did not admit it: it skipped the gate, or its route was new. */
  #settleStray(
    budget: Budget,
    source: Budget | undefined,
    claim: Claim,
    answer: Answer,
    now: number,
  ): void {
    const sentAt = now - answer.flightMs;
    // Those that went out with it are as likely to belong here.
    if (budget.sent === 0 && source?.quotas.length === 0) {
      budget.adopted = { calls: source.out.calls + 1, before: now };
      budget.lastSentAt = source.lastSentAt;
    }
    const { adopted, quotas, network, out } = budget;
    if (adopted && adopted.calls > 0 && sentAt <= adopted.before) adopted.calls--;
    else for (const quota of quotas) spend(quota, toldCost(claim, quota.unit), network, sentAt);
    const isAlone = quotas.every(({ readBy }) => readBy <= sentAt);
    logSend(budget.pace.log, claim.cost, sentAt);
    const mark = { sent: (budget.sent += claim.cost), settled: isAlone ? budget.settled : -1 };
    if (out.calls === 0) out.since = sentAt;
    countOut(out, claim, 1, sentAt);
    settle(budget, { claim, sentAt, mark, now, isStray: true }, answer);
  }
}
