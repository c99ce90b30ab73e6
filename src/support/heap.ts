/** A binary heap whose items know their own index, so that any of them can leave in O(log n). */
export class Heap<T extends { heapIndex: number }> {
  readonly #items: T[] = [];
  readonly #precedes: (a: T, b: T) => boolean;

  constructor(precedes: (a: T, b: T) => boolean) {
    this.#precedes = precedes;
  }

  get first(): T | undefined {
    return this.#items[0];
  }

  /** In no order. */
  get items(): readonly T[] {
    return this.#items;
  }

  push(item: T): void {
    this.#place(item, this.#items.length);
  }

  remove(item: T): void {
    const last = this.#items.pop()!;
    if (last !== item) this.#place(last, item.heapIndex);
    item.heapIndex = -1;
  }

  /** Moves the hole at `index` up or down to where `item` belongs, and fills it. */
  #place(item: T, index: number): void {
    const items = this.#items;
    const fill = (filler: T): void => {
      const vacated = filler.heapIndex;
      items[(filler.heapIndex = index)] = filler;
      index = vacated;
    };
    while (index > 0 && this.#precedes(item, items[(index - 1) >> 1]!)) {
      fill(items[(index - 1) >> 1]!);
    }
    for (;;) {
      const left = items[2 * index + 1];
      const right = items[2 * index + 2];
      const child = left && right && this.#precedes(right, left) ? right : left;
      if (!child || !this.#precedes(child, item)) break;
      fill(child);
    }
    fill(item);
  }
}
