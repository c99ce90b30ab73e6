import { count, positive } from '../../checks/checks';
import { RateLimiter } from './rate-limiter';
import { WindowMeter } from './window-meter';

/**
 * Admits at most `maxRequests` in any span of `windowSeconds`, however many callers wait.
 *
 * @example
 * ```ts
 * const limiter = new SlidingWindowRateLimiter(60, 60);
 * const secondsWaited = await limiter.waitIfNeeded();
 * ```
 */
export class SlidingWindowRateLimiter extends RateLimiter {
  /** @param maxRequests - 0 turns the limiter off. */
  constructor(maxRequests = 60, windowSeconds = 60) {
    count(maxRequests, 'maxRequests');
    positive(windowSeconds, 'windowSeconds');
    // To the microsecond, so that 1.1 s is 1100 ms and not a hair more.
    super(new WindowMeter(maxRequests, Math.round(windowSeconds * 1e6) / 1e3));
  }

  /** The size of the window, with any rise from a server's limit. */
  getMaxRequests(): number {
    return this.meter.size;
  }

  /** Sets the size, up or down, and forgets what was learned. 0 turns the limiter off. */
  setMaxRequests(maxRequests: number): void {
    count(maxRequests, 'maxRequests');
    this.meter.resize(maxRequests);
  }

  /** The length of the window. */
  getWindowSeconds(): number {
    return this.meter.periodMs / 1000;
  }
}
