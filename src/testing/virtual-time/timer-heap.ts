/** One scheduled firing of a timer. */
export interface Firing {
  dueMs: number;
  /** Breaks ties, so that timers due together fire in the order they were set. */
  order: number;
  /** None once the timer was cleared. */
  run?: () => void;
}

const isBefore = (a: Firing, b: Firing): boolean => (a.dueMs - b.dueMs || a.order - b.order) < 0;

/** A binary heap that gives the earliest firing first. */
export class TimerHeap {
  readonly #items: Firing[] = [];

  /** Adds `firing`. */
  push(firing: Firing): void {
    const items = this.#items;
    let index = items.length;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (!isBefore(firing, items[parent]!)) break;
      items[index] = items[parent]!;
      index = parent;
    }
    items[index] = firing;
  }

  /** Removes and gives the earliest firing. */
  pop(): Firing | undefined {
    const items = this.#items;
    const first = items[0];
    const last = items.pop();
    if (!last || last === first) return first;
    let index = 0;
    for (let child = 1; child < items.length; child = 2 * index + 1) {
      if (child + 1 < items.length && isBefore(items[child + 1]!, items[child]!)) child += 1;
      if (!isBefore(items[child]!, last)) break;
      items[index] = items[child]!;
      index = child;
    }
    items[index] = last;
    return first;
  }
}
