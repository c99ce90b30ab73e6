/** A map that drops the entry that was set longest ago when it would pass its size. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  readonly #maxSize: number;

  constructor(maxSize: number) {
    super();
    this.#maxSize = maxSize;
  }

  override set(key: Key, value: Value): this {
    if (!this.delete(key) && this.size >= this.#maxSize) this.delete(this.keys().next().value!);
    return super.set(key, value);
  }
}
