import * as is from '../checks/checks';
import { DisposedError } from '../errors';
import { now } from '../support/clock';
import { Scope } from '../support/scope';
import { pollUntil } from '../support/workers';

/** Options of `dispose()`. */
export interface DisposeOptions {
  /** How long the calls, jobs and streams that have begun may go on, waits included. Default 0. */
  drainMs?: number | undefined;
}

const checkOptions = /* @__PURE__ */ is.shape<DisposeOptions>(
  { drainMs: is.bound },
  { open: true },
);

/** Aborts when a client is disposed. It counts the work that has begun, so that this can finish first. */
export class Lifetime extends Scope {
  #open = 0;
  #isDraining = false;

  get isDraining(): boolean {
    return this.#isDraining;
  }

  /** Refuses a new call, also while earlier ones are being drained. */
  throwIfClosed(): void {
    this.throwIfAborted();
    if (this.#isDraining) throw new DisposedError();
  }

  /** Notes a call, a job or a stream. Each must be followed by one `leave`. */
  enter(): void {
    this.#open++;
  }

  leave(): void {
    this.#open--;
  }

  /**
   * Aborts, and then runs `close`. Without `drainMs` both happen at once, which also ends a drain
   * that is under way.
   *
   * @param isBusy - Whether there is work to wait for that could not be counted.
   */
  async end(
    options: DisposeOptions | undefined,
    close: () => Promise<unknown>,
    isBusy?: () => boolean,
  ): Promise<void> {
    // A signal's name or an event lands here when `dispose` is given as a listener.
    const { drainMs = 0 } = options && typeof options === 'object' ? checkOptions(options, '') : {};
    const endsAt = now() + drainMs;
    const isOver = (): boolean =>
      (this.#open === 0 && !isBusy?.()) || this.aborted || now() >= endsAt;
    this.#isDraining = true;
    // The caller may begin to read a body right after this call.
    if (drainMs > 0) await Promise.resolve();
    if (!isOver()) await pollUntil(isOver, () => Math.min(50, endsAt - now()));
    this.abort(new DisposedError());
    await close();
  }
}
