/** A value's place in a {@link LinkedQueue}. */
export interface QueueLink<T> {
  readonly value: T;
  previous: QueueLink<T> | undefined;
  next: QueueLink<T> | undefined;
}

/** First in, first out, and any entry can leave early. Every operation is O(1). */
export class LinkedQueue<T> {
  #first: QueueLink<T> | undefined;
  #last: QueueLink<T> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get first(): QueueLink<T> | undefined {
    return this.#first;
  }

  push(value: T): QueueLink<T> {
    const link: QueueLink<T> = { value, previous: this.#last, next: undefined };
    if (this.#last) this.#last.next = link;
    else this.#first = link;
    this.#last = link;
    this.#size++;
    return link;
  }

  remove(link: QueueLink<T>): void {
    if (link.previous) link.previous.next = link.next;
    else this.#first = link.next;
    if (link.next) link.next.previous = link.previous;
    else this.#last = link.previous;
    link.previous = link.next = undefined;
    this.#size--;
  }
}
