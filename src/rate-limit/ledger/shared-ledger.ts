import type { Meter } from '../limiters/meter';
import { TokenMeter } from '../limiters/token-meter';
import { WindowMeter } from '../limiters/window-meter';
import { accountExpiresAt, IDLE_MS, PROBE_HOLD_MS } from './account';
import { Ledger } from './ledger';
import {
  isHeldBy,
  isHold,
  type Claim,
  type Exchange,
  type Hold,
  type LimitSpec,
  type Verdict,
} from './protocol';

export const FIRST_RECHECK_MS = 10;

/** Users of one key who disagree on a bucket's kind or length cannot share its log. */
export function meterId({ bucket, windowMs }: LimitSpec): string {
  return `${bucket}:${windowMs ?? 'tokens'}`;
}

/** The state of one key in a store that runs in JavaScript. */
export class SharedLedger {
  readonly meters = new Map<string, Meter>();
  readonly ledger = new Ledger((limit) => this.#meterFor(limit));
  /** When nothing in it matters any more, and the store may drop it. */
  expiresAt = 0;

  exchange({ settlements, claims }: Exchange, now: number): Verdict[] {
    for (const settlement of settlements) this.ledger.settle(settlement, now);
    const holds: Hold[] = [];
    const verdicts = claims.map((claim) => {
      const earlier = holds.find((hold) => isHeldBy(claim, hold));
      if (earlier) return earlier;
      const verdict = this.ledger.decide(claim, now);
      if (isHold(verdict)) {
        verdict.waitMs = Math.min(verdict.waitMs, this.#recheckMs(claim, verdict, now));
        holds.push(verdict);
      }
      return verdict;
    });
    this.#extendLife([...claims, ...settlements.map(({ claim }) => claim)], now);
    return verdicts;
  }

  /**
   * An answer to someone else's request may end a hold early, and nobody would be told. So while
   * one is due, waiters ask again at doubling intervals: at most eight times a second.
   */
  #recheckMs({ budgets }: Claim, { reason }: Hold, now: number): number {
    let recheckMs = Infinity;
    if (reason === 'pause' || reason === 'pace') return recheckMs;
    for (const name of budgets) {
      const { inFlight, lastSentAt } = this.ledger.account(name, now);
      const ageMs = now - lastSentAt;
      if (inFlight > 0 && ageMs < PROBE_HOLD_MS) {
        recheckMs = Math.min(recheckMs, Math.max(FIRST_RECHECK_MS, ageMs));
      }
    }
    return recheckMs;
  }

  #extendLife(claims: Claim[], now: number): void {
    const ends = [this.expiresAt, ...[...this.ledger.accounts.values()].map(accountExpiresAt)];
    for (const limit of claims.flatMap(({ limits }) => limits)) {
      const periodMs =
        limit.windowMs ?? (this.#meterFor(limit).size * 1000) / limit.refillPerSecond!;
      ends.push(now + periodMs + IDLE_MS);
    }
    this.expiresAt = ends.reduce((latest, end) => Math.max(latest, end));
  }

  #meterFor(limit: LimitSpec): Meter {
    const { size, windowMs, refillPerSecond = 1 } = limit;
    const id = meterId(limit);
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
