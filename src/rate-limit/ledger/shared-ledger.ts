import { BoundedMap } from '../../support/bounded-map';
import type { Meter } from '../limiters/meter';
import { TokenMeter } from '../limiters/token-meter';
import { WindowMeter } from '../limiters/window-meter';
import { budgetExpiresAt, IDLE_MS } from './budget';
import { Ledger } from './ledger';
import {
  isHold,
  type Claim,
  type Exchange,
  type Hold,
  type LimitSpec,
  type Verdict,
} from './protocol';
import { Reservations } from './reservations';
import { SharedRoutes } from './shared-routes';
import { FIRST_WAVE_MS } from './slow-start';

/**
 * Names the rules by which a ledger decides and learns. A release takes the next number if the same
 * exchanges could give other verdicts, or if a `Budget` changes its shape.
 */
export const RULES: number = 1;

/** A settlement that is sent again is known for what it is unless this many others have sent since. */
const MAX_SENDERS = 512;
const FIRST_RECHECK_MS = 10;
const LAST_RECHECK_MS = 1000;
/** How long an answer is expected from a server whose speed is not known yet. */
const FIRST_ANSWER_MS = 30_000;

/** The number after that of a sender's last settlement, and when it came. */
export type SenderState = [nextSerial: number, heardAt: number];

/** Users of one key who disagree on a bucket's kind or length cannot share its log. */
export function meterId({ bucket, windowMs }: LimitSpec): string {
  return `${bucket}:${windowMs ?? 'tokens'}`;
}

/** The state of one key of a store. The same exchanges at the same times give the same verdicts. */
export class SharedLedger {
  readonly meters = new Map<string, Meter>();
  /** A process may end before it has settled, so here requests count as lost as soon as may be. */
  readonly ledger = new Ledger((limit) => this.#meterFor(limit), 0);
  readonly reservations = new Reservations();
  readonly routes = new SharedRoutes();
  readonly senders = new BoundedMap<string, SenderState>(MAX_SENDERS);
  /** When nothing in it matters any more, and the store may drop it. */
  expiresAt = 0;
  #lastUsed: { id: string; bucket: string; windowMs: number | undefined } | undefined;

  exchange(exchange: Exchange, now: number): Verdict[] {
    const { claims, routesTold } = exchange;
    this.#settle(exchange, now);
    const routes = this.routes.after(routesTold);
    // The claims may name the wrong budgets.
    if (routes) {
      return claims.map(({ budgets: [bucket = ''] }, index) => ({
        ...{ bucket, reason: 'probe' as const, waitMs: 0 },
        ...(index === 0 && { routes }),
      }));
    }
    const held = new Map<string, Hold>();
    return claims.map((claim) => {
      this.#extendLife(claim, now);
      const isClear = held.size === 0 && this.reservations.isEmpty;
      const lines = isClear ? [] : this.ledger.linesOf(claim, now);
      for (const line of lines) if (held.has(line)) return held.get(line)!;
      const reserved = this.reservations.holdOn(claim, lines, now);
      const verdict = reserved ?? this.ledger.decide(claim, now);
      if (!isHold(verdict)) {
        this.reservations.admit(claim, lines);
        if (this.#hasAnswered(claim, now)) verdict.hasAnswered = true;
        return verdict;
      }
      const line = this.ledger.lineOf(verdict, claim, now);
      if (!reserved) this.reservations.hold(claim, line, verdict, now);
      verdict.waitMs = Math.min(verdict.waitMs, this.#recheckMs(claim, verdict, now));
      held.set(line, verdict);
      return verdict;
    });
  }

  /** Applies an exchange that other rules have decided, and that let through the claims `admitted`. */
  follow(exchange: Exchange, admitted: (index: number) => boolean, now: number): Verdict[] {
    this.#settle(exchange, now);
    return exchange.claims.map((claim, index) => {
      this.#extendLife(claim, now);
      if (admitted(index)) return this.ledger.record(claim, now);
      return { bucket: claim.budgets[0] ?? '', reason: 'probe', waitMs: 0 };
    });
  }

  #settle({ settlements, from, routes = [] }: Exchange, now: number): void {
    const [sender, first = 0] = from ?? [];
    const [next = 0] = this.senders.get(sender!) ?? [];
    if (from && first + settlements.length > next)
      this.senders.set(sender!, [first + settlements.length, now]);
    for (const settlement of next > first ? settlements.slice(next - first) : settlements) {
      const budget = this.ledger.settle(settlement, now);
      if (budget) this.expiresAt = Math.max(this.expiresAt, budgetExpiresAt(budget));
      this.#extendLife(settlement.claim, now);
    }
    this.routes.add(routes);
  }

  #hasAnswered({ budgets: [name = ''] }: Claim, now: number): boolean {
    return now < this.ledger.reportsUntil || !!this.ledger.find(name, now)?.network.replies;
  }

  /**
   * An answer to someone else's request may end a hold early, and nobody would be told. So while
   * one is due, waiters ask again at doubling intervals, and at least once a second.
   */
  #recheckMs(claim: Claim, { reason }: Hold, now: number): number {
    let recheckMs = Infinity;
    claim.budgets.forEach((_, index) => {
      const { out, lastSentAt, network, cap } = this.ledger.budgetOf(claim, index, now);
      if (out.calls === 0 || reason === 'pause' || (reason === 'pace' && !cap)) return;
      const ageMs = now - lastSentAt;
      const dueMs =
        network.replies > 0 ? Math.max(FIRST_WAVE_MS, 3 * network.meanMs) : FIRST_ANSWER_MS;
      if (ageMs < dueMs)
        recheckMs = Math.min(recheckMs, Math.max(FIRST_RECHECK_MS, ageMs), LAST_RECHECK_MS);
    });
    return recheckMs;
  }

  #extendLife({ limits }: Claim, now: number): void {
    let lifeMs = 0;
    for (const limit of limits) {
      const refillMs = (): number => (this.#meterFor(limit).size * 1000) / limit.refillPerSecond!;
      lifeMs = Math.max(lifeMs, limit.windowMs ?? refillMs());
    }
    this.expiresAt = Math.max(this.expiresAt, now + lifeMs + IDLE_MS);
  }

  #meterFor(limit: LimitSpec): Meter {
    const { size, windowMs, refillPerSecond = 1 } = limit;
    const last = this.#lastUsed;
    // Most claims name the same limit, and making its id for each would be much of the work.
    const id =
      last?.bucket === limit.bucket && last.windowMs === windowMs ? last.id : meterId(limit);
    if (id !== last?.id) this.#lastUsed = { id, bucket: limit.bucket, windowMs };
    let meter = this.meters.get(id);
    if (!meter) {
      meter = windowMs ? new WindowMeter(size, windowMs) : new TokenMeter(size, refillPerSecond);
      this.meters.set(id, meter);
    }
    meter.configured = size;
    if (meter instanceof TokenMeter) meter.refillPerSecond = refillPerSecond;
    return meter;
  }
}
