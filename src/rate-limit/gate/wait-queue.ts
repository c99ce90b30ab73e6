import { Heap } from '../../support/heap';
import type { Hold } from '../ledger/protocol';

/** An attempt's standing in the queue. */
export interface Standing {
  priority: number;
  /** Retries and urgent polls go before the others of their priority. */
  goesFirst: boolean;
  isPoll: boolean;
  /** From this time it goes first, and among those that do, the earliest leads. */
  urgentAt?: number | undefined;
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

/** Those who draw on the same limits and budgets. A lane that is held does not hold the others. */
interface Lane<T> {
  readonly key: string;
  readonly entries: Heap<Entry<T>>;
  /** The line that it waits in, if it has been held. */
  line: Line<T> | undefined;
  heapIndex: number;
  servedTurn: number;
  lastCallTurn: number;
  lastPollTurn: number;
}

/** The lanes that wait for one limit or budget. While it has a hold, nobody asks it again. */
interface Line<T> {
  readonly name: string;
  readonly lanes: Heap<Lane<T>>;
  hold: Hold | undefined;
  until: number;
  heapIndex: number;
}

function rank(a: Standing, b: Standing): number {
  const order = b.priority - a.priority || Number(b.goesFirst) - Number(a.goesFirst);
  return order || (a.goesFirst ? (a.urgentAt ?? 0) - (b.urgentAt ?? 0) : 0);
}

function entryPrecedes<T>(a: Entry<T>, b: Entry<T>): boolean {
  return (rank(a, b) || a.turn - b.turn || a.arrival - b.arrival) < 0;
}

function lanePrecedes<T>(
  { entries: { first: a } }: Lane<T>,
  { entries: { first: b } }: Lane<T>,
): boolean {
  return (rank(a!, b!) || a!.arrival - b!.arrival) < 0;
}

/** Orders waiters by priority, then retries, then turns between calls and polls, then arrival. */
export class WaitQueue<T> {
  readonly #lanes = new Map<string, Lane<T>>();
  readonly #lines = new Map<string, Line<T>>();
  readonly #ready = new Heap<Lane<T>>(lanePrecedes);
  readonly #held = new Heap<Line<T>>((a, b) => a.until < b.until);
  /** Lines of several lanes whose hold has ended. Their lanes stay, as it may soon be back. */
  readonly #open = new Set<Line<T>>();
  #arrivals = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  /** The next to ask, among those that no hold is known for. */
  get first(): Entry<T> | undefined {
    let best = this.#ready.first;
    for (const { lanes } of this.#open) {
      if (!best || lanePrecedes(lanes.first!, best)) best = lanes.first;
    }
    return best?.entries.first;
  }

  /** When the first hold ends. */
  get opensAt(): number {
    return this.#held.first?.until ?? Infinity;
  }

  all(): Entry<T>[] {
    const entries = [...this.#lanes.values()].flatMap((lane) => lane.entries.items);
    return entries.sort((a, b) => a.arrival - b.arrival);
  }

  add(value: T, { priority, goesFirst, isPoll, urgentAt }: Standing, laneKey: string): Entry<T> {
    const lane = this.#lane(laneKey);
    const arrival = this.#arrivals++;
    const entry = {
      value,
      priority,
      goesFirst,
      isPoll,
      urgentAt,
      arrival,
      turn: 0,
      lane,
      heapIndex: -1,
    };
    this.#giveTurn(entry);
    this.putBack(entry);
    return entry;
  }

  /** Returns an entry that was removed to the place it had. */
  putBack(entry: Entry<T>): void {
    // Its lane was dropped if it emptied meanwhile.
    if (!this.#lanes.has(entry.lane.key)) this.#lanes.set(entry.lane.key, entry.lane);
    const lane = (entry.lane = this.#lane(entry.lane.key));
    const lanes = lane.line?.lanes ?? this.#ready;
    if (lane.heapIndex >= 0) lanes.remove(lane);
    lane.entries.push(entry);
    lanes.push(lane);
    this.#size++;
  }

  remove(entry: Entry<T>): void {
    if (entry.heapIndex < 0) return;
    const { lane } = entry;
    const lanes = lane.line?.lanes ?? this.#ready;
    lanes.remove(lane);
    lane.entries.remove(entry);
    this.#size--;
    if (lane.entries.first) return lanes.push(lane);
    this.#lanes.delete(lane.key);
    this.#leaveLine(lane);
  }

  /** Puts an entry in another lane, or in its own with the standing that `change` gives it. */
  move(entry: Entry<T>, laneKey: string, change?: Partial<Standing>): void {
    this.remove(entry);
    Object.assign(entry, change, { lane: this.#lane(laneKey) });
    this.#giveTurn(entry);
    this.putBack(entry);
  }

  markServed({ lane, turn }: Entry<T>): void {
    lane.servedTurn = Math.max(lane.servedTurn, turn);
  }

  /** The first of `names` that is held, with what is left of its wait. */
  holdOn(names: readonly string[], now: number): (Hold & { line: string }) | undefined {
    for (const name of names) {
      const { hold, until = now } = this.#lines.get(name) ?? {};
      if (hold) return { ...hold, line: name, waitMs: Math.max(0, until - now) };
    }
    return undefined;
  }

  /** Has an entry's lane wait in a line. A hold that the line has already stays. */
  hold({ lane }: Entry<T>, name: string, hold: Hold, now: number): void {
    if (lane.line?.name !== name) {
      (lane.line?.lanes ?? this.#ready).remove(lane);
      this.#leaveLine(lane);
      lane.line = this.#line(name);
      lane.line.lanes.push(lane);
    }
    const { line } = lane;
    if (line.hold) return;
    this.#open.delete(line);
    this.#held.push(Object.assign(line, { hold, until: now + hold.waitMs }));
  }

  /** Lets those who wait in a line ask again. */
  lift(name: string | undefined): void {
    const line = this.#lines.get(name!);
    if (!line?.hold) return;
    line.hold = undefined;
    this.#held.remove(line);
    if (line.lanes.items.length > 1) return void this.#open.add(line);
    const lane = line.lanes.first!;
    line.lanes.remove(lane);
    this.#leaveLine(lane);
    this.#ready.push(lane);
  }

  liftUntil(time: number): void {
    for (let line; (line = this.#held.first) && line.until <= time;) this.lift(line.name);
  }

  #leaveLine(lane: Lane<T>): void {
    const { line } = lane;
    lane.line = undefined;
    if (!line || line.lanes.first) return;
    if (line.hold) this.#held.remove(line);
    this.#open.delete(line);
    this.#lines.delete(line.name);
  }

  #giveTurn(entry: Entry<T>): void {
    const { lane, isPoll, goesFirst, priority } = entry;
    const last = isPoll ? 'lastPollTurn' : 'lastCallTurn';
    // Those who jump the queue must not move the turn on for the rest.
    entry.turn =
      goesFirst || priority !== 0 ? 0 : (lane[last] = Math.max(lane[last], lane.servedTurn) + 1);
  }

  #lane(key: string): Lane<T> {
    let lane = this.#lanes.get(key);
    if (!lane) {
      const entries = new Heap<Entry<T>>(entryPrecedes);
      lane = {
        key,
        entries,
        line: undefined,
        heapIndex: -1,
        servedTurn: 0,
        lastCallTurn: 0,
        lastPollTurn: 0,
      };
      this.#lanes.set(key, lane);
    }
    return lane;
  }

  #line(name: string): Line<T> {
    let line = this.#lines.get(name);
    if (!line) {
      line = {
        name,
        lanes: new Heap<Lane<T>>(lanePrecedes),
        hold: undefined,
        until: 0,
        heapIndex: -1,
      };
      this.#lines.set(name, line);
    }
    return line;
  }
}
