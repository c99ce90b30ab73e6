import { startTimer } from './clock';
import type { MaybePromise } from './values';

type AbortListener = (reason: unknown) => void;

const followersBySignal = new WeakMap<AbortSignal, { followers: Set<Scope>; relay: () => void }>();

/** One listener per signal however many calls share it, so that Node never warns of a leak. */
function followSignal(signal: AbortSignal, scope: Scope): () => void {
  let entry = followersBySignal.get(signal);
  if (!entry) {
    const followers = new Set<Scope>();
    const relay = (): void => followers.forEach((follower) => follower.abort(signal.reason));
    followersBySignal.set(signal, (entry = { followers, relay }));
    signal.addEventListener('abort', relay);
  }
  const { followers, relay } = entry;
  followers.add(scope);
  return () => {
    followers.delete(scope);
    if (followers.size > 0) return;
    signal.removeEventListener('abort', relay);
    followersBySignal.delete(signal);
  };
}

/**
 * A stretch of work that a signal, a parent scope or a time limit can end. It is far cheaper than
 * an `AbortController`, and `close()` leaves no timer or listener behind.
 */
export class Scope {
  #aborted = false;
  #reason: unknown;
  #listeners: Set<AbortListener> | undefined;
  #cleanups: (() => void)[] = [];
  #controller: AbortController | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(...parents: (Scope | AbortSignal | undefined)[]) {
    for (const parent of parents) {
      if (!parent) continue;
      if (parent.aborted) this.abort(parent.reason);
      else if (parent instanceof Scope) this.#cleanups.push(parent.onAbort((r) => this.abort(r)));
      else this.#cleanups.push(followSignal(parent, this));
    }
  }

  get aborted(): boolean {
    return this.#aborted;
  }

  get reason(): unknown {
    return this.#reason;
  }

  /** A real signal for code outside the package, made on first use. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#aborted) this.#controller.abort(this.#reason);
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    if (this.#aborted) return;
    this.#aborted = true;
    this.#reason = reason;
    this.#listeners?.forEach((listener) => listener(reason));
    this.#listeners = undefined;
    this.#controller?.abort(reason);
  }

  /** Sets the time limit, in place of any earlier one. */
  abortAfter(delayMs: number, reason: () => unknown): this {
    this.#cancelTimer?.();
    if (delayMs < Infinity && !this.#aborted) {
      this.#cancelTimer = startTimer(delayMs, () => this.abort(reason()));
    }
    return this;
  }

  throwIfAborted(): void {
    if (this.#aborted) throw this.#reason;
  }

  /** Returns a function that removes the listener. */
  onAbort(listener: AbortListener): () => void {
    (this.#listeners ??= new Set()).add(listener);
    return () => this.#listeners?.delete(listener);
  }

  /** Settles as `work` does, or rejects at once on abort, even if `work` ignores it. */
  race<T>(work: MaybePromise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.#aborted) reject(this.#reason);
      const forget = this.onAbort(reject);
      void Promise.resolve(work).then(resolve, reject).then(forget);
    });
  }

  close(): void {
    this.#cancelTimer?.();
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }
}

/** Waits `delayMs`, or rejects as soon as one of `endedBy` aborts. */
export async function sleep(delayMs: number, ...endedBy: Scope[]): Promise<void> {
  const scope = new Scope(...endedBy);
  let cancel: (() => void) | undefined;
  try {
    await scope.race(new Promise<void>((resolve) => (cancel = startTimer(delayMs, resolve))));
  } finally {
    cancel?.();
    scope.close();
  }
}
