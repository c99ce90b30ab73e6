/*
 * A refused call goes first. But a server may refuse some calls at any pace, and a row of those at the
 * front of the queue looks just like a server that is full. So once a retry is refused too, all who
 * were refused let the others lead, until one of them has passed. That also spares a call from
 * spending all its retries on finding out whether the server is ready.
 */

/** One of them tries again after this many acceptances in a row, which show that there is room. */
const ROOM_SHOWN_BY = 2;

/** Orders the waiting calls whose last attempt was refused. */
export class RefusedCalls<Entry> {
  readonly #ahead = new Map<Entry, number>();
  readonly #behind = new Map<Entry, number>();
  readonly #place: (entry: Entry, goesFirst: boolean) => void;
  #accepted = 0;

  constructor(place: (entry: Entry, goesFirst: boolean) => void) {
    this.#place = place;
  }

  /** @param refusals - How often its call has been refused. */
  add(entry: Entry, refusals: number): void {
    this.#ahead.set(entry, refusals);
    this.#accepted = 0;
    if (refusals > 1) this.#move(this.#ahead, false);
  }

  delete(entry: Entry): void {
    if (!this.#ahead.delete(entry)) this.#behind.delete(entry);
  }

  noteAcceptance(): void {
    if (++this.#accepted % ROOM_SHOWN_BY !== 0 || this.#behind.size === 0) return;
    // The same call again is the soonest to show whether the server singles it out.
    this.#move([[...this.#behind].reduce((most, next) => (next[1] > most[1] ? next : most))], true);
  }

  noteRetryPassed(): void {
    this.#move(this.#behind, true);
  }

  #move(entries: Iterable<[Entry, number]>, goesFirst: boolean): void {
    for (const [entry, refusals] of entries) {
      this.delete(entry);
      (goesFirst ? this.#ahead : this.#behind).set(entry, refusals);
      this.#place(entry, goesFirst);
    }
  }
}
