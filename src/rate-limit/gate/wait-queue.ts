import { Heap } from '../../support/heap';

/** An attempt's standing in the queue. */
export interface Standing {
  priority: number;
  isRetry: boolean;
  isPoll: boolean;
}

export interface Entry<T> extends Standing {
  readonly value: T;
  readonly arrival: number;
  /** Calls and polls number their turns apart, so that the two take turns. */
  turn: number;
  lane: Lane<T>;
  /** -1 while it is out of the queue. */
  heapIndex: number;
}

/** Those who draw on the same buckets. A lane that is held does not hold the others. */
interface Lane<T> {
  readonly key: string;
  readonly heap: Heap<Entry<T>>;
  servedTurn: number;
  lastCallTurn: number;
  lastPollTurn: number;
}

function rank(a: Standing, b: Standing): number {
  return b.priority - a.priority || Number(b.isRetry) - Number(a.isRetry);
}

function precedesInLane<T>(a: Entry<T>, b: Entry<T>): boolean {
  return (rank(a, b) || a.turn - b.turn || a.arrival - b.arrival) < 0;
}

/** Orders waiters by priority, then retries, then turns between calls and polls, then arrival. */
export class WaitQueue<T> {
  readonly #lanes = new Map<string, Lane<T>>();
  #arrivals = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  add(value: T, { priority, isRetry, isPoll }: Standing, laneKey: string): Entry<T> {
    const lane = this.#lane(laneKey);
    const arrival = this.#arrivals++;
    const entry = { value, priority, isRetry, isPoll, arrival, turn: 0, lane, heapIndex: -1 };
    this.#giveTurn(entry);
    this.putBack(entry);
    return entry;
  }

  /** Returns an entry that was removed to the place it had. */
  putBack(entry: Entry<T>): void {
    // Its lane was dropped if it emptied meanwhile.
    if (!this.#lanes.has(entry.lane.key)) this.#lanes.set(entry.lane.key, entry.lane);
    entry.lane = this.#lane(entry.lane.key);
    entry.lane.heap.push(entry);
    this.#size++;
  }

  remove(entry: Entry<T>): void {
    if (entry.heapIndex < 0) return;
    const { heap, key } = entry.lane;
    heap.remove(entry);
    this.#size--;
    if (!heap.first) this.#lanes.delete(key);
  }

  move(entry: Entry<T>, laneKey: string): void {
    this.remove(entry);
    entry.lane = this.#lane(laneKey);
    this.#giveTurn(entry);
    this.putBack(entry);
  }

  markServed({ lane, turn }: Entry<T>): void {
    lane.servedTurn = Math.max(lane.servedTurn, turn);
  }

  /** The first of each lane, in the order in which they should be served. */
  heads(): Entry<T>[] {
    return Array.from(this.#lanes.values(), ({ heap }) => heap.first!).sort(
      (a, b) => rank(a, b) || a.arrival - b.arrival,
    );
  }

  #giveTurn(entry: Entry<T>): void {
    const { lane, isPoll, isRetry, priority } = entry;
    const last = isPoll ? 'lastPollTurn' : 'lastCallTurn';
    // Those who jump the queue must not move the turn on for the rest.
    entry.turn =
      isRetry || priority !== 0 ? 0 : (lane[last] = Math.max(lane[last], lane.servedTurn) + 1);
  }

  #lane(key: string): Lane<T> {
    let lane = this.#lanes.get(key);
    if (!lane) {
      const heap = new Heap<Entry<T>>(precedesInLane);
      this.#lanes.set(key, (lane = { key, heap, servedTurn: 0, lastCallTurn: 0, lastPollTurn: 0 }));
    }
    return lane;
  }
}
