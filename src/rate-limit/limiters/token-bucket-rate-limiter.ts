import { nonNegative, positive } from '../../checks/checks';
import { now } from '../../support/clock';
import { RateLimiter } from './rate-limiter';
import { TokenMeter } from './token-meter';

function checkRate(capacity: number, refillPerSecond: number): void {
  nonNegative(capacity, 'capacity');
  positive(refillPerSecond, 'refillPerSecond');
}

/** Admits a burst of `capacity`, then `refillPerSecond`. It starts full. */
export class TokenBucketRateLimiter extends RateLimiter {
  readonly #tokens: TokenMeter;

  /** @param capacity - 0 turns the limiter off. */
  constructor(capacity: number, refillPerSecond: number) {
    checkRate(capacity, refillPerSecond);
    const tokens = new TokenMeter(capacity, refillPerSecond);
    super(tokens);
    this.#tokens = tokens;
  }

  /** The largest burst, with any rise from a server's limit. */
  getCapacity(): number {
    return this.#tokens.size;
  }

  /** The sustained rate. */
  getRefillPerSecond(): number {
    return this.#tokens.refillPerSecond;
  }

  /** Sets both figures, up or down. What has been spent stays spent. */
  setRate(capacity: number, refillPerSecond: number): void {
    checkRate(capacity, refillPerSecond);
    // Settle the refill so far at the old rate.
    this.#tokens.take(0, now(), 0);
    this.#tokens.refillPerSecond = refillPerSecond;
    this.#tokens.resize(capacity);
  }
}
