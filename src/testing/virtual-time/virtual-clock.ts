import { TimerHeap, type Firing } from './timer-heap';

/** Node waits 1 ms in place of any delay over this, or under 1. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** Far above the ids of real timers, so that the two cannot be confused. */
const FIRST_ID = 2 ** 40;

/** What `setTimeout` gives in virtual time: the useful part of Node's `Timeout`. */
export class VirtualTimer {
  readonly #id: number;
  readonly #restart: () => void;
  #hasRef = true;

  constructor(id: number, restart: () => void) {
    this.#id = id;
    this.#restart = restart;
  }

  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  refresh(): this {
    this.#restart();
    return this;
  }

  [Symbol.toPrimitive](): number {
    return this.#id;
  }
}

/** A clock that moves only from one timer to the next. */
export class VirtualClock {
  readonly #heap = new TimerHeap();
  readonly #pending = new Map<number, Firing>();
  readonly #cleared = new WeakSet<VirtualTimer>();
  #elapsedMs = 0;
  #nextId = FIRST_ID;

  /** The virtual time that has passed. */
  get elapsedMs(): number {
    return this.#elapsedMs;
  }

  /** Whether any timer is set. */
  get hasTimers(): boolean {
    return this.#pending.size > 0;
  }

  /** Sets a timer, reading the delay as Node does. */
  set(callback: () => void, delayMs: number, repeats: boolean): VirtualTimer {
    const waitMs = delayMs >= 1 && delayMs <= MAX_DELAY_MS ? Math.trunc(delayMs) : 1;
    const id = this.#nextId++;
    const run = (): void => {
      this.#pending.delete(id);
      if (repeats) schedule();
      callback();
    };
    const schedule = (): void => {
      if (this.#cleared.has(timer)) return;
      this.#unschedule(id);
      const firing = { dueMs: this.#elapsedMs + waitMs, order: this.#nextId++, run };
      this.#pending.set(id, firing);
      this.#heap.push(firing);
    };
    const timer = new VirtualTimer(id, schedule);
    schedule();
    return timer;
  }

  /** Clears a timer, given as itself or as its id. Gives `false` for one that is not virtual. */
  clear(timer: unknown): boolean {
    if (timer instanceof VirtualTimer) this.#cleared.add(timer);
    else if (typeof timer !== 'number' || timer < FIRST_ID) return false;
    this.#unschedule(Number(timer));
    return true;
  }

  /** Jumps to the next timer and fires it. */
  fireNext(): void {
    let firing = this.#heap.pop();
    while (firing && !firing.run) firing = this.#heap.pop();
    if (!firing?.run) return;
    this.#elapsedMs = firing.dueMs;
    firing.run();
  }

  #unschedule(id: number): void {
    const firing = this.#pending.get(id);
    if (firing) firing.run = undefined;
    this.#pending.delete(id);
  }
}
