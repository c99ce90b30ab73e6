import type { RateLimitPolicy } from '../headers/report';

/** The limit and remaining count as the server last gave them, for users to read. */
export class ReportedFigures {
  limit: number | null = null;
  remaining: number | null = null;
  /** When `remaining` stops being true. */
  expiresAt = Infinity;
  #sentAt = -Infinity;

  update(policy: RateLimitPolicy, windowMs: number, sentAt: number, now: number): void {
    const { limit, remaining, resetInMs } = policy;
    if (limit !== undefined) this.limit = limit;
    // A slow answer to an earlier request is older news.
    if (remaining === undefined || sentAt < this.#sentAt) return;
    this.#sentAt = sentAt;
    this.remaining = remaining;
    this.expiresAt = now + (resetInMs ?? policy.windowMs ?? windowMs);
  }

  remainingAt(now: number): number | null {
    return now < this.expiresAt ? this.remaining : null;
  }
}
