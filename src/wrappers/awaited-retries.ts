import type { Outage } from '../rate-limit/gate/outage';
import { now, startTimer } from '../support/clock';

/** openai's and Anthropic's clients number their attempts in `x-stainless-retry-count`. */
const RETRY_COUNT = /-retry-count$/;
/** A little over their wait before the first and the second retry. By default there is no third. */
const BACKOFFS_MS = [600, 1200];

/** How often the client says that it has sent this request before. */
export function retryCountOf(headers: Readonly<Record<string, string>>): number {
  const name = Object.keys(headers).find((header) => RETRY_COUNT.test(header));
  return name ? Number(headers[name]) : NaN;
}

/**
 * Failed calls that the user's client is about to send again. The gate is told that they are still
 * under way, or it would take each attempt for a lone call and never notice an outage.
 */
export class AwaitedRetries {
  readonly #outage: Outage;
  /** For each retry count, the functions that end its waits, oldest first. */
  readonly #waits = BACKOFFS_MS.map(() => new Set<() => void>());

  constructor(outage: Outage) {
    this.#outage = outage;
  }

  noteFailure(retryCount: number): void {
    const waits = this.#waits[retryCount];
    if (!waits) return;
    const end = (): void => {
      cancel();
      waits.delete(end);
      this.#outage.leave();
    };
    const cancel = startTimer(BACKOFFS_MS[retryCount]!, end, { background: true });
    waits.add(end);
    this.#outage.join(0);
  }

  /** How long an outage may hold this attempt, if it is such a retry: as long as a backlog. */
  holdMs(retryCount: number, longestMs: number): number | undefined {
    const leftMs = (this.#outage.current?.since ?? -Infinity) + longestMs - now();
    return leftMs > 0 && this.#waits[retryCount - 1]?.size ? leftMs : undefined;
  }

  /** A retry takes the place of its failed attempt, so that a lone call stays one. */
  noteStart(retryCount: number): void {
    const [end] = this.#waits[retryCount - 1] ?? [];
    end?.();
  }
}
