import type { CacheStore } from './store';

/** Stands for every tag. */
export const ALL_TAGS = '*';
const REMEMBERED_TAGS = 1000;

const byStore = new WeakMap<CacheStore, Invalidations>();

/** Orders one store's invalidations against its writes, so that no older answer undoes one. */
export class Invalidations {
  #version = 0;
  /** The latest version whose tag has been forgotten, and so may have been any tag. */
  #forgotten = 0;
  /** By tag, the oldest first. */
  readonly #versions = new Map<string, number>();
  readonly #writes = new Set<Promise<unknown>>();

  /** The same for every plugin that uses this store. */
  static of(store: CacheStore): Invalidations {
    if (!byStore.has(store)) byStore.set(store, new Invalidations());
    return byStore.get(store)!;
  }

  /** Marks the present, for `touched`. */
  get version(): number {
    return this.#version;
  }

  /** Whether any of `tags` is being invalidated, or has been since `version`. */
  touched(tags: Iterable<string>, version: number): boolean {
    if (this.#forgotten > version) return true;
    return [ALL_TAGS, ...tags].some((tag) => (this.#versions.get(tag) ?? 0) > version);
  }

  /** Makes later invalidations wait for `write`. */
  async track(write: Promise<unknown>): Promise<void> {
    this.#writes.add(write);
    await write.finally(() => this.#writes.delete(write));
  }

  async run(tag: string, remove: () => Promise<unknown>): Promise<void> {
    this.#note(tag, Infinity);
    try {
      if (this.#writes.size > 0) await Promise.allSettled(this.#writes);
      await remove();
    } finally {
      this.#note(tag, ++this.#version);
    }
  }

  #note(tag: string, version: number): void {
    this.#versions.delete(tag);
    if (this.#versions.set(tag, version).size <= REMEMBERED_TAGS) return;
    const [oldest, itsVersion] = this.#versions.entries().next().value!;
    this.#versions.delete(oldest);
    this.#forgotten = Math.max(this.#forgotten, Math.min(itsVersion, ++this.#version));
  }
}
