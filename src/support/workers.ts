/*
 * On Cloudflare Workers, timers and promises belong to the incoming request that made them, and
 * stop without notice when it ends. A client at module level serves many requests, so there each
 * wait runs on a timer of its own, and whatever a request holds is on a lease.
 */
import { now, startTimer } from './clock';

export const ON_WORKERS: boolean = 'WebSocketPair' in globalThis;

/** How often a lease is renewed, and the longest that a waiter sleeps. */
export const BEAT_MS = 250;
const SILENCE_MS = 1000;

interface Lease {
  renewedAt: number;
  /** When it was first seen to be overdue. */
  missedAt?: number | undefined;
  onLost(): void;
}

const leases = new Set<Lease>();
let sweepAt = 0;

/** Runs only from a timer, so that `onLost` never interrupts other work of ours. */
function sweep(): void {
  const time = now();
  if (time < sweepAt) return;
  sweepAt = time + BEAT_MS / 5;
  for (const lease of leases) {
    if (time - lease.renewedAt < SILENCE_MS) continue;
    // After a busy spell every timer is late, so its holder gets one more beat.
    if (time - (lease.missedAt ??= time) < BEAT_MS) continue;
    leases.delete(lease);
    lease.onLost();
  }
}

/**
 * Has another request call `onLost` if this one ends before it has called the function that is
 * returned. On other runtimes there is no need, and it returns nothing.
 */
export function takeLease(onLost: () => void): (() => void) | undefined {
  if (!ON_WORKERS) return undefined;
  const lease: Lease = { renewedAt: now(), onLost };
  const renew = (): void => {
    if (!leases.has(lease)) return;
    Object.assign(lease, { renewedAt: now(), missedAt: undefined });
    cancel = startTimer(BEAT_MS, renew);
    sweep();
  };
  let cancel = startTimer(0, renew);
  leases.add(lease);
  return () => {
    leases.delete(lease);
    cancel();
  };
}

/** Waits on this request's own timers. It looks often at first, and then less and less. */
export async function pollUntil(
  isDone: () => boolean,
  longestMs = (): number => 50,
): Promise<void> {
  for (let delayMs = 1; !isDone(); delayMs = Math.min(BEAT_MS, delayMs * 2)) {
    const waitMs = Math.max(1, Math.min(delayMs, longestMs()));
    await new Promise<void>((resolve) => startTimer(waitMs, resolve));
    sweep();
  }
}

/**
 * axios would copy its default `env` for each request. On Workers it must stay: without it axios
 * uses the adapter that it made outside a request, which found no support for streams.
 */
export function dropAxiosEnv(defaults: { env?: unknown }): void {
  if (!ON_WORKERS) delete defaults.env;
}

/**
 * Has `finish` run once `work` is done, though nobody waits for it. On Workers it would be lost, so
 * there it returns nothing, and the caller must wait for the work itself.
 */
export function finishInBackground<T>(
  work: Promise<T>,
  finish: (result: T) => void,
): Promise<void> | undefined {
  return ON_WORKERS ? undefined : work.then(finish);
}

/** Where calls find work to join that has no lease. On Workers it could be lost, so there is none. */
export function joinableWork<Work>(): Map<string, Work> | undefined {
  return ON_WORKERS ? undefined : new Map();
}

/** Work that one call starts and others wait for. */
export class SharedWork<T> {
  readonly #promise: Promise<T>;
  #result: (() => T) | undefined;
  #isLost = false;

  constructor(promise: Promise<T>) {
    this.#promise = promise;
    const endLease = takeLease(() => (this.#isLost = true));
    if (!endLease) return;
    const rethrow = (error: unknown) => (): never => {
      throw error;
    };
    void promise
      .then((value) => () => value, rethrow)
      .then((result) => {
        this.#result = result;
        endLease();
      });
  }

  /** Whether the request that started it has ended, so that it will never finish. */
  get isLost(): boolean {
    return this.#isLost && !this.#result;
  }

  /** Settles as the work does, or as `startAgain` does if the work is lost. */
  join(startAgain: () => Promise<T>): Promise<T> {
    if (!ON_WORKERS) return this.#promise;
    return pollUntil(() => this.#isLost || this.#result !== undefined).then(() =>
      (this.#result ?? startAgain)(),
    );
  }
}
