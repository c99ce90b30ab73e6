import { startTimer } from '../../support/clock';

/** One request's time with the API, which the client or the API may end at any point. */
export class Exchange {
  readonly #cleanups: (() => void)[] = [];
  #isOver = false;

  /** Whether it has ended. */
  get isOver(): boolean {
    return this.#isOver;
  }

  /** Calls `cleanup` when it ends, or now if it has. */
  onEnd(cleanup: () => void): void {
    if (this.#isOver) cleanup();
    else this.#cleanups.push(cleanup);
  }

  /** Ends it. Later calls do nothing. */
  end(): void {
    this.#isOver = true;
    for (const cleanup of this.#cleanups.splice(0)) cleanup();
  }

  /** Waits for `delayMs` or the end. A delay of 0 takes no timer, so fake timers need no push. */
  async wait(delayMs: number): Promise<void> {
    if (delayMs === 0) return;
    await new Promise<void>((resolve) => {
      this.onEnd(startTimer(delayMs, resolve));
      this.onEnd(resolve);
    });
  }
}
