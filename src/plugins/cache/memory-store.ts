import * as is from '../../checks/checks';
import { now } from '../../support/clock';
import { sizeOf } from './data';
import type { CacheEntry, CacheStore } from './store';

/** The bounds of a {@link MemoryStore}. */
export interface MemoryStoreOptions {
  /** Default 1,000. */
  maxEntries?: number | undefined;
  /** The estimated size of all entries. A larger entry is not kept. Default 50 MiB. */
  maxBytes?: number | undefined;
}

const checkOptions = /* @__PURE__ */ is.shape<MemoryStoreOptions>({
  maxEntries: is.positiveCount,
  maxBytes: is.positiveCount,
});

/** A cache store in this process. When full, it drops the entry that was used least recently. */
export class MemoryStore implements CacheStore {
  /** In the order of their last use. */
  readonly #entries = new Map<string, { entry: CacheEntry; keepUntil: number; bytes: number }>();
  readonly #maxEntries: number;
  readonly #maxBytes: number;
  #bytes = 0;

  constructor(options: MemoryStoreOptions = {}) {
    checkOptions(options, 'MemoryStore');
    this.#maxEntries = options.maxEntries ?? 1000;
    this.#maxBytes = options.maxBytes ?? 50 * 1024 * 1024;
  }

  /** How many entries it holds. */
  get size(): number {
    return this.#entries.size;
  }

  /** The entry, or nothing. */
  get(key: string): CacheEntry | undefined {
    const kept = this.#entries.get(key);
    if (!kept || kept.keepUntil <= now()) return void this.delete(key);
    this.#entries.delete(key);
    this.#entries.set(key, kept);
    return kept.entry;
  }

  /** Keeps the entry for `keepMs`, or until its room is needed. */
  set(key: string, entry: CacheEntry, keepMs = Infinity): void {
    this.delete(key);
    const bytes = sizeOf(entry);
    if (bytes > this.#maxBytes) return;
    this.#entries.set(key, { entry, keepUntil: now() + keepMs, bytes });
    this.#bytes += bytes;
    for (const oldest of this.#entries.keys()) {
      if (this.size <= this.#maxEntries && this.#bytes <= this.#maxBytes) break;
      this.delete(oldest);
    }
  }

  /** Removes one entry. */
  delete(key: string): void {
    this.#bytes -= this.#entries.get(key)?.bytes ?? 0;
    this.#entries.delete(key);
  }

  /** Removes every entry that has `tag`. */
  deleteByTag(tag: string): void {
    for (const [key, { entry }] of this.#entries) {
      if (entry.tags.includes(tag)) this.delete(key);
    }
  }

  /** Removes every entry. */
  clear(): void {
    this.#entries.clear();
    this.#bytes = 0;
  }
}
