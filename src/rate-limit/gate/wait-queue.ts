import { Heap } from '../../support/heap';
import type { Hold } from '../ledger/protocol';
import { Turns, type Sharer } from './turns';

/** What decides an attempt's place in the queue. */
export interface Rank {
  priority: number;
  /** Retries and urgent polls go before the others of their priority. */
  goesFirst: boolean;
  /** From this time it goes first, and among those that do, the earliest leads. */
  urgentAt?: number | undefined;
}

/** What an attempt brings to the queue. */
export interface Joiner extends Rank {
  tenant: string;
  isPoll: boolean;
  weight: number;
}

export interface Entry<T> extends Rank, Sharer {
  readonly value: T;
  readonly arrival: number;
  lane: Lane<T>;
  /** -1 while it is out of the queue. */
  heapIndex: number;
}

/**
 * One share's entries in one lane. Only the first of them has a turn, so a backlog in a lane that
 * is held costs its tenant nothing in the others.
 */
interface Flow<T> {
  leader: Entry<T>;
  readonly behind: Heap<Entry<T>>;
}

/** Those who draw on the same limits and budgets. A lane that is held does not hold the others. */
export interface Lane<T> {
  readonly key: string;
  /** Those who have a turn, or need none. */
  readonly entries: Heap<Entry<T>>;
  readonly flows: Map<string, Flow<T>>;
  size: number;
  /** The line that it waits in, if it has been held. */
  line: Line<T> | undefined;
  heapIndex: number;
}

/** The lanes that wait for one limit or budget. While it has a hold, nobody asks it again. */
interface Line<T> {
  readonly name: string;
  readonly lanes: Heap<Lane<T>>;
  hold: Hold | undefined;
  until: number;
  heapIndex: number;
}

/** The turn of an entry that waits behind others of its flow, or that goes first. */
const NO_TURN = -1;

function compare<T>(a: Entry<T>, b: Entry<T>, byTurn: boolean): number {
  const order = b.priority - a.priority || Number(b.goesFirst) - Number(a.goesFirst);
  const within = a.goesFirst ? (a.urgentAt ?? 0) - (b.urgentAt ?? 0) : byTurn && a.turn - b.turn;
  return order || within || a.arrival - b.arrival;
}

function entryPrecedes<T>(a: Entry<T>, b: Entry<T>): boolean {
  return compare(a, b, true) < 0;
}

/**
 * Orders waiters by priority, then retries, then turns, then arrival. Tenants take turns, and so do
 * calls and polls.
 */
export class WaitQueue<T> {
  readonly lanes = new Map<string, Lane<T>>();
  /** Until a tenant is seen, every turn is of one call, and lanes go in the order of arrival. */
  #hasTenants = false;
  readonly #lanePrecedes = (a: Lane<T>, b: Lane<T>): boolean =>
    compare(a.entries.first!, b.entries.first!, this.#hasTenants) < 0;
  readonly #turns = new Turns();
  readonly #lines = new Map<string, Line<T>>();
  readonly #ready = new Heap<Lane<T>>(this.#lanePrecedes);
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
      if (!best || this.#lanePrecedes(lanes.first!, best)) best = lanes.first;
    }
    return best?.entries.first;
  }

  /** When the first hold ends. */
  get opensAt(): number {
    return this.#held.first?.until ?? Infinity;
  }

  /** In the order of arrival. */
  all(): Entry<T>[] {
    const heaps = [...this.lanes.values()].flatMap(({ entries, flows }) => [
      entries,
      ...Array.from(flows.values(), ({ behind }) => behind),
    ]);
    return heaps.flatMap(({ items }) => items).sort((a, b) => a.arrival - b.arrival);
  }

  add(value: T, joiner: Joiner, laneKey: string): Entry<T> {
    const { priority, goesFirst, urgentAt, tenant, isPoll, weight } = joiner;
    if (tenant && !this.#hasTenants) this.#orderLanesByTurn();
    const entry = {
      value,
      priority,
      goesFirst,
      urgentAt,
      share: `${priority}${isPoll ? '?' : ':'}${tenant}`,
      weight: weight || 1,
      arrival: this.#arrivals++,
      turn: NO_TURN,
      lane: this.#lane(laneKey),
      heapIndex: -1,
    };
    this.putBack(entry);
    return entry;
  }

  /** Takes an entry out while it asks. It keeps its turn. */
  take(entry: Entry<T>): void {
    if (entry.heapIndex < 0) return;
    const { lane, share } = entry;
    const flow = entry.goesFirst ? undefined : lane.flows.get(share);
    lane.size--;
    this.#size--;
    if (flow && entry !== flow.leader) return flow.behind.remove(entry);
    const lanes = this.#heapOf(lane);
    lanes.remove(lane);
    lane.entries.remove(entry);
    const next = flow?.behind.first;
    if (next) {
      flow.behind.remove(next);
      this.#lead((flow.leader = next));
    } else if (flow) lane.flows.delete(share);
    if (lane.entries.first) return lanes.push(lane);
    this.lanes.delete(lane.key);
    this.#leaveLine(lane);
  }

  /** Returns an entry that was taken to the place it had. */
  putBack(entry: Entry<T>): void {
    // Its lane was dropped if it emptied meanwhile.
    if (!this.lanes.has(entry.lane.key)) this.lanes.set(entry.lane.key, entry.lane);
    const lane = (entry.lane = this.#lane(entry.lane.key));
    lane.size++;
    this.#size++;
    const flow = entry.goesFirst ? undefined : lane.flows.get(entry.share);
    if (flow && flow.leader.arrival < entry.arrival) return this.#follow(entry, flow);
    const lanes = this.#heapOf(lane);
    if (lane.heapIndex >= 0) lanes.remove(lane);
    if (flow) {
      lane.entries.remove(flow.leader);
      this.#follow(flow.leader, flow);
      flow.leader = entry;
    } else if (!entry.goesFirst) {
      lane.flows.set(entry.share, { leader: entry, behind: new Heap(entryPrecedes) });
    }
    this.#lead(entry);
    lanes.push(lane);
  }

  /** Takes an entry out for good. */
  remove(entry: Entry<T>, wasServed = false): void {
    if (entry.turn !== NO_TURN) this.#turns[wasServed ? 'use' : 'refund'](entry);
    this.take(entry);
  }

  /** Puts an entry in another lane, or ahead in its own. */
  move(entry: Entry<T>, laneKey: string, goesFirst = entry.goesFirst): void {
    this.remove(entry);
    Object.assign(entry, { goesFirst, turn: NO_TURN, lane: this.#lane(laneKey) });
    this.putBack(entry);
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
      this.#heapOf(lane).remove(lane);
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

  /** Lifts each hold that the server has not ordered. */
  liftGuesses(): void {
    for (const { name, hold } of this.#lines.values()) if (!hold?.orderedMs) this.lift(name);
  }

  #leaveLine(lane: Lane<T>): void {
    const { line } = lane;
    lane.line = undefined;
    if (!line || line.lanes.first) return;
    if (line.hold) this.#held.remove(line);
    this.#open.delete(line);
    this.#lines.delete(line.name);
  }

  #heapOf(lane: Lane<T>): Heap<Lane<T>> {
    return lane.line?.lanes ?? this.#ready;
  }

  #lead(entry: Entry<T>): void {
    if (!entry.goesFirst && entry.turn === NO_TURN) {
      if (!this.#hasTenants) entry.weight = 1;
      this.#turns.give(entry);
    }
    entry.lane.entries.push(entry);
  }

  #follow(entry: Entry<T>, { behind }: Flow<T>): void {
    if (entry.turn !== NO_TURN) this.#turns.refund(entry);
    entry.turn = NO_TURN;
    behind.push(entry);
  }

  #orderLanesByTurn(): void {
    for (const lane of this.lanes.values()) this.#heapOf(lane).remove(lane);
    this.#hasTenants = true;
    for (const lane of this.lanes.values()) this.#heapOf(lane).push(lane);
  }

  #lane(key: string): Lane<T> {
    let lane = this.lanes.get(key);
    if (!lane) {
      const entries = new Heap<Entry<T>>(entryPrecedes);
      lane = { key, entries, flows: new Map(), size: 0, line: undefined, heapIndex: -1 };
      this.lanes.set(key, lane);
    }
    return lane;
  }

  #line(name: string): Line<T> {
    let line = this.#lines.get(name);
    if (!line) {
      line = {
        name,
        lanes: new Heap(this.#lanePrecedes),
        hold: undefined,
        until: 0,
        heapIndex: -1,
      };
      this.#lines.set(name, line);
    }
    return line;
  }
}
