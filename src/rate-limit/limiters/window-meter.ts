import { EPSILON, Meter } from './meter';

/** When, and at what total cost. */
export type Send = [at: number, cost: number];

const COMPACT_AFTER = 1024;

/**
 * An exact sliding window. Sends of the same millisecond share an entry, so a window of a minute
 * never holds more than 60,000.
 */
export class WindowMeter extends Meter {
  windowMs: number;
  #sends: Send[] = [];
  #head = 0;
  #used = 0;

  constructor(size: number, windowMs: number) {
    super(size);
    this.windowMs = windowMs;
  }

  get periodMs(): number {
    return this.windowMs;
  }

  used(now: number): number {
    const sends = this.#sends;
    for (let send; (send = sends[this.#head]) && send[0] + this.windowMs <= now; this.#head++) {
      this.#used -= send[1];
    }
    if (this.#head === sends.length) this.#used = 0;
    if (this.#head > COMPACT_AFTER && this.#head * 2 > sends.length) {
      this.#sends = sends.slice(this.#head);
      this.#head = 0;
    }
    return this.#used;
  }

  waitMs(cost: number, now: number, size = this.size): number {
    if (size === 0) return 0;
    let excess = this.used(now) + Math.min(cost, size) - size;
    let freeAt = now;
    for (let index = this.#head, send; excess > EPSILON && (send = this.#sends[index]); index++) {
      excess -= send[1];
      freeAt = send[0] + this.windowMs;
    }
    return freeAt - now;
  }

  take(cost: number, now: number, delayMs: number): void {
    if (this.size === 0) return;
    this.used(now);
    this.add(cost, now + delayMs);
  }

  confirm(cost: number, sentAt: number, _now: number, countedAt: number): void {
    const bookedAt = Math.ceil(sentAt + this.transitMs(sentAt));
    if (Math.ceil(countedAt) >= bookedAt) return;
    const index = this.#indexAfter(bookedAt) - 1;
    const send = this.#sends[index];
    if (index < this.#head || send?.[0] !== bookedAt) return;
    const moved = Math.min(cost, send[1]);
    this.#used -= moved;
    send[1] -= moved;
    if (send[1] <= EPSILON) this.#sends.splice(index, 1);
    this.add(moved, countedAt);
  }

  correct(by: number, sentAt: number, now: number): void {
    if (by > 0) return this.take(by, now, 0);
    this.used(now);
    // A refund comes off the entries that the request can be in, the earliest first.
    const latest = Math.ceil(sentAt + this.transitMs(sentAt));
    let refund = sentAt + this.windowMs > now ? -by : 0;
    for (let index = this.#indexAfter(Math.ceil(sentAt) - 1); refund > 0; index++) {
      const send = this.#sends[index];
      if (!send || send[0] > latest) return;
      const taken = Math.min(refund, send[1]);
      send[1] -= taken;
      this.#used -= taken;
      refund -= taken;
    }
  }

  ageLater(now: number): (ms: number) => void {
    return (ms) => {
      for (const send of this.#sends) if (send[0] < now) send[0] -= ms;
      this.notify();
    };
  }

  /** The sends still in the window, oldest first. */
  sends(now: number): Send[] {
    this.used(now);
    return this.#sends.slice(this.#head).map(([at, cost]) => [at, cost]);
  }

  add(cost: number, time: number): void {
    if (cost <= 0) return;
    // Rounding up keeps the window exact: a slot never comes back early.
    const at = Math.ceil(time);
    const index = this.#indexAfter(at);
    const previous = index > this.#head ? this.#sends[index - 1] : undefined;
    if (previous?.[0] === at) previous[1] += cost;
    else this.#sends.splice(index, 0, [at, cost]);
    this.#used += cost;
  }

  /** Searches from the end: only the sends of the last moments can lie past a new one. */
  #indexAfter(at: number): number {
    let index = this.#sends.length;
    while (index > this.#head && this.#sends[index - 1]![0] > at) index--;
    return index;
  }
}
