import { ConfigurationError } from '../../errors';
import { nonNegative } from '../../checks/checks';
import { now, startTimer } from '../../support/clock';
import { LinkedQueue, type QueueLink } from '../../support/linked-queue';
import { Scope } from '../../support/scope';
import { EPSILON, type Meter } from './meter';

/** Options of {@link RateLimiter.waitIfNeeded}. */
export interface WaitOptions {
  /** Ends the wait with the signal's reason, and gives up the place in the queue. */
  signal?: AbortSignal | undefined;
  /** How many slots to take. Default 1. */
  cost?: number | undefined;
}

interface SlotRequest {
  readonly cost: number;
  readonly since: number;
  readonly resolve: (seconds: number) => void;
  readonly scope: Scope | undefined;
}

/** What the two limiters share: waiters leave in order, on one timer that runs only for them. */
export abstract class RateLimiter {
  readonly #meter: Meter;
  readonly #waiters = new LinkedQueue<SlotRequest>();
  #cancelTimer: (() => void) | undefined;

  /** @internal */
  constructor(meter: Meter) {
    this.#meter = meter;
  }

  /** @internal */
  get meter(): Meter {
    return this.#meter;
  }

  /** Whether a request could go now, without taking a slot. */
  canProceed(cost = 1): boolean {
    return this.#waiters.size === 0 && this.#meter.waitMs(cost, now()) === 0;
  }

  /** How many slots are free now. `Infinity` when the limiter is off. */
  remaining(): number {
    const meter = this.#meter;
    if (meter.size === 0) return Infinity;
    return Math.max(0, Math.floor(meter.size - meter.used(now()) + EPSILON));
  }

  /** Takes a slot, waiting for one if need be, and gives the seconds waited. */
  waitIfNeeded(options: AbortSignal | WaitOptions = {}): Promise<number> {
    return new Promise((resolve, reject) => {
      const { signal, cost = 1 }: WaitOptions =
        'aborted' in options ? { signal: options } : options;
      nonNegative(cost, 'cost');
      const { size } = this.#meter;
      if (size > 0 && cost > size)
        throw new ConfigurationError('cost', `is ${cost}, but the limiter holds only ${size}`);
      signal?.throwIfAborted();
      if (this.canProceed(cost)) {
        this.#meter.take(cost, now(), 0);
        return resolve(0);
      }
      const scope = signal && new Scope(signal);
      const link = this.#waiters.push({ cost, since: now(), resolve, scope });
      scope?.onAbort((reason) => {
        const wasFirst = link === this.#waiters.first;
        this.#remove(link);
        reject(reason);
        // A shared signal is still aborting the waiters behind: do not admit them meanwhile.
        if (wasFirst) this.#schedule();
      });
      if (this.#waiters.size === 1) this.#schedule();
    });
  }

  /** Raises the size to a server's limit. It never lowers it, nor turns the limiter back on. */
  adaptFromServerLimit(limit: number): void {
    this.#meter.raise(Math.floor(limit));
  }

  readonly #release = (): void => {
    const time = now();
    for (let link; (link = this.#waiters.first);) {
      const { cost, since, resolve } = link.value;
      if (this.#meter.waitMs(cost, time) > 0) break;
      this.#meter.take(cost, time, 0);
      this.#remove(link);
      resolve((time - since) / 1000);
    }
    this.#schedule();
  };

  #remove(link: QueueLink<SlotRequest>): void {
    this.#waiters.remove(link);
    link.value.scope?.close();
  }

  #schedule(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    const first = this.#waiters.first?.value;
    if (first) {
      this.#cancelTimer = startTimer(this.#meter.waitMs(first.cost, now()), this.#release);
      this.#meter.watchers.add(this.#release);
    } else {
      this.#meter.watchers.delete(this.#release);
    }
  }
}
