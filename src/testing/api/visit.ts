import { startTimer } from '../../support/clock';

/** One request's time with the API, which the client or the API may end at any point. */
export class Visit {
  readonly #cleanups = new Set<() => void>();
  #isOver = false;

  /** Whether it has ended. */
  get isOver(): boolean {
    return this.#isOver;
  }

  /** Calls `cleanup` when it ends, or now if it has. */
  onEnd(cleanup: () => void): void {
    if (this.#isOver) cleanup();
    else this.#cleanups.add(cleanup);
  }

  /** Ends it. Later calls do nothing. */
  end(): void {
    this.#isOver = true;
    for (const cleanup of this.#cleanups) {
      this.#cleanups.delete(cleanup);
      cleanup();
    }
  }

  /** Waits for `delayMs` or the end. A delay of 0 takes no timer, so fake timers need no push. */
  async wait(delayMs: number): Promise<void> {
    if (delayMs === 0) return;
    await new Promise<void>((resolve) => {
      this.onEnd(startTimer(delayMs, resolve));
      this.onEnd(resolve);
    });
  }

  /** Waits for `delayMs`, if given, for the end, or for a call of what it adds to `sleepers`. */
  async waitOrWake(delayMs: number | undefined, sleepers: Set<() => void>): Promise<void> {
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        cancelTimer?.();
        sleepers.delete(wake);
        this.#cleanups.delete(wake);
        resolve();
      };
      const cancelTimer = delayMs === undefined ? undefined : startTimer(delayMs, wake);
      sleepers.add(wake);
      this.onEnd(wake);
    });
  }
}
