import { BoundedMap } from '../../support/bounded-map';

/** One that is forgotten takes its next turn as a newcomer would. */
const MAX_SHARES = 20_000;

/** What takes a turn. */
export interface Sharer {
  priority: number;
  /** Whose turn it uses: that of its tenant's calls or polls, at its priority. */
  share: string;
  /** How long its turn is. */
  weight: number;
  turn: number;
}

/**
 * Start-time fair queueing. A turn starts where the last one of its share ends, and the lowest turn
 * goes first. So each share gets the same cost through, and none saves up turns while it is idle.
 */
export class Turns {
  /** Where each share's last turn ends, and by priority, the last turn that was served. */
  readonly #ends = new BoundedMap<string | number, number>(MAX_SHARES);

  give(sharer: Sharer): void {
    sharer.turn = Math.max(this.#endOf(sharer.priority), this.#endOf(sharer.share));
    this.#ends.set(sharer.share, sharer.turn + sharer.weight);
  }

  /** Returns a turn that was not used. */
  refund({ share, weight }: Sharer): void {
    this.#ends.set(share, this.#endOf(share) - weight);
  }

  use({ priority, turn }: Sharer): void {
    this.#ends.set(priority, Math.max(this.#endOf(priority), turn));
  }

  #endOf(key: string | number): number {
    return this.#ends.get(key) ?? 0;
  }
}
