import type { MaybePromise } from '../../support/values';

/** One cached answer. It holds no credential and no cookie. */
export interface CacheEntry {
  /** The HTTP status. */
  status: number;
  /** The reason phrase. */
  statusText: string;
  /** The URL that answered, if a redirect led there. */
  url?: string;
  /** The response's headers, by lower-case name. */
  headers: Record<string, string>;
  /** The result: JSON values, and maybe a bigint, `Date`, `ArrayBuffer` or `Blob`. */
  data: unknown;
  /** The parsed body, if a plugin put another result in its place. */
  body?: unknown;
  /** The digits of numbers in `data` that a double cannot hold, each with the keys that lead to it. */
  longNumbers?: (readonly [keys: readonly string[], digits: string])[];
  /** When it expires, in milliseconds since 1970. */
  freshUntilMs: number;
  /** What `deleteByTag` finds it by. */
  tags: readonly string[];
}

/** Where the cache keeps its entries. Any method may be async, and a store may forget at will. */
export interface CacheStore {
  /** The entry, or nothing. */
  get(key: string): MaybePromise<CacheEntry | null | undefined>;
  /** Keeps the entry for `keepMs`, a whole number above 0 or `Infinity`. */
  set(key: string, entry: CacheEntry, keepMs: number): MaybePromise<unknown>;
  /** Removes one entry. */
  delete(key: string): MaybePromise<unknown>;
  /** Removes every entry that has `tag` among its `tags`. */
  deleteByTag(tag: string): MaybePromise<unknown>;
  /** Removes every entry. */
  clear(): MaybePromise<unknown>;
}
