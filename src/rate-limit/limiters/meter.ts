/** Absorbs the rounding of fractional costs. */
export const EPSILON = 1e-9;

/** The longest that a request is taken to need to reach the server and be counted. */
export const MAX_TRANSIT_MS = 1000;

/** Servers round times to this. */
export const ROUNDING_MS = 1000;

/** How long Node keeps an idle connection. */
export const KEEP_ALIVE_MS = 5000;

/**
 * The arithmetic of a limit. It neither waits nor reads a clock, so the limiters and the stores
 * can all use it, each with its own time.
 */
export abstract class Meter {
  /** Told when the size changes, so that whoever waits can look again. */
  readonly watchers = new Set<() => void>();
  /** The size that the user chose. 0 turns the limit off. */
  configured: number;
  /** The largest size that a server has announced. */
  learned = 0;
  /** Whether `configured` is only the default, which gives way to the server's own figures. */
  provisional = false;
  /** Sends before this time may have had to open a connection. */
  coldUntil = 0;
  /** When the connections will have closed, if nothing more is sent. */
  warmUntil = 0;

  constructor(size: number) {
    this.configured = size;
  }

  get size(): number {
    return this.configured === 0 ? 0 : Math.max(this.configured, this.learned);
  }

  /** The time in which a whole allowance comes back. */
  abstract get periodMs(): number;

  /**
   * The server counts a request when it arrives, which is somewhere between the send and the
   * answer. Until the answer comes, a request is booked this far ahead: further after a lull, when
   * connections must be opened first.
   */
  transitMs(sentAt: number): number {
    return Math.min(MAX_TRANSIT_MS, sentAt < this.coldUntil ? this.periodMs : this.periodMs / 10);
  }

  /** Spends `cost` for a request that is about to be sent. */
  book(cost: number, now: number): void {
    if (now >= this.warmUntil) this.coldUntil = now + Math.min(MAX_TRANSIT_MS, this.periodMs);
    this.warmUntil = now + KEEP_ALIVE_MS;
    this.take(cost, now, this.transitMs(now));
  }

  abstract used(now: number): number;

  /** The wait until `cost` fits in `size`. */
  abstract waitMs(cost: number, now: number, size?: number): number;

  /** Spends `cost`, as of `delayMs` from now. */
  abstract take(cost: number, now: number, delayMs: number): void;

  /** Brings a request that was booked `transitMs` ahead forward to `countedAt`. */
  abstract confirm(cost: number, sentAt: number, now: number, countedAt: number): void;

  /** Changes what a request that was sent at `sentAt` is counted as, once its true cost is known. */
  abstract correct(by: number, sentAt: number, now: number): void;

  /** Gives a function that makes what has been spent so far older, by the time that a sleep hid. */
  abstract ageLater(now: number): (ms: number) => void;

  resize(size: number): void {
    this.configured = size;
    this.learned = 0;
    this.provisional = false;
    this.notify();
  }

  /** The one-way ratchet. */
  raise(size: number): void {
    if (!(size > this.learned && size < Infinity)) return;
    this.learned = size;
    this.notify();
  }

  protected notify(): void {
    for (const watcher of [...this.watchers]) watcher();
  }
}
