import { EPSILON, Meter } from './meter';

/** A token bucket, kept as what has been spent and not yet refilled. */
export class TokenMeter extends Meter {
  refillPerSecond: number;
  spent = 0;
  /** When `spent` was true. It lies ahead while the first request is on its way. */
  asOf = 0;

  constructor(capacity: number, refillPerSecond: number) {
    super(capacity);
    this.refillPerSecond = refillPerSecond;
  }

  get msPerToken(): number {
    return 1000 / this.refillPerSecond;
  }

  get periodMs(): number {
    return this.configured * this.msPerToken;
  }

  used(now: number): number {
    return Math.max(0, this.spent - Math.max(0, now - this.asOf) / this.msPerToken);
  }

  waitMs(cost: number, now: number, size = this.size): number {
    const excess = this.used(now) + Math.min(cost, size) - size;
    if (size === 0 || excess <= EPSILON) return 0;
    return Math.max(0, this.asOf - now) + excess * this.msPerToken;
  }

  take(cost: number, now: number, delayMs: number): void {
    if (this.size === 0) return;
    const used = this.used(now);
    // A full bucket at the server starts to refill only when the request gets there.
    this.asOf = used <= EPSILON ? now + delayMs : Math.max(this.asOf, now);
    this.spent = used + cost;
  }

  confirm(_cost: number, _sentAt: number, now: number): void {
    this.asOf = Math.min(this.asOf, now);
  }

  ageLater(now: number): (ms: number) => void {
    const used = this.used(now);
    return (ms) => {
      this.spent = Math.max(0, this.spent - Math.min(used, ms / this.msPerToken));
      this.notify();
    };
  }

  correct(by: number, _sentAt: number, now: number): void {
    this.take(Math.max(by, -this.used(now)), now, 0);
  }
}
