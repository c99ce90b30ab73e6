import { LRUCache } from 'lru-cache';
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
  readonly #versions = new LRUCache<string, number>({
    max: REMEMBERED_TAGS,
    dispose: (version, _tag, reason) => {
      if (reason !== 'evict') return;
      this.#forgotten = Math.max(this.#forgotten, Math.min(version, ++this.#version));
    },
  });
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
    return [ALL_TAGS, ...tags].some((tag) => (this.#versions.peek(tag) ?? 0) > version);
  }

  /** Makes later invalidations wait for `write`. */
  async track(write: Promise<unknown>): Promise<void> {
    this.#writes.add(write);
    await write.finally(() => this.#writes.delete(write));
  }

  async run(tag: string, remove: () => Promise<unknown>): Promise<void> {
    this.#versions.set(tag, Infinity);
    try {
      if (this.#writes.size > 0) await Promise.allSettled(this.#writes);
      await remove();
    } finally {
      this.#versions.set(tag, ++this.#version);
    }
  }
}
