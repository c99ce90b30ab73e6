import { PluginError } from '../../errors';
import { messageOf } from '../../errors/local-errors';
import { wallNow } from '../../support/clock';
import { Scope } from '../../support/scope';
import type { MaybePromise } from '../../support/values';
import { isEntry } from './entry';
import { ALL_TAGS, Invalidations } from './invalidations';
import type { CacheSettings } from './options';
import type { CacheEntry } from './store';

/** Each call that is served can add its tags to an entry. */
const MAX_TAGS = 1000;

/** The user's store, made safe to lean on: it cannot fail a call, hang one or undo an invalidation. */
export class Storage {
  readonly invalidations: Invalidations;
  readonly #settings: CacheSettings;
  readonly #failing = new Set<string>();

  constructor(settings: CacheSettings) {
    this.#settings = settings;
    this.invalidations = Invalidations.of(settings.store);
  }

  /** @param version - That of the invalidations when the lookup began. */
  async read(key: string, version: number): Promise<CacheEntry | undefined> {
    const entry = await this.#tolerate('get', () => this.#settings.store.get(key));
    return isEntry(entry) && !this.invalidations.touched(entry.tags, version) ? entry : undefined;
  }

  /** @param version - That of the invalidations before the answer was asked for. */
  async write(key: string, entry: CacheEntry, version: number): Promise<void> {
    const { store, keepStaleMs } = this.#settings;
    if (this.invalidations.touched(entry.tags, version)) return;
    const keepMs = Math.ceil(
      entry.freshUntilMs - wallNow() + (entry.headers.etag ? keepStaleMs : 0),
    );
    if (keepMs <= 0 || entry.tags.length > MAX_TAGS) return this.remove(key);
    const write = this.#tolerate('set', async (limit) => {
      await store.set(key, entry, keepMs);
      // No invalidation has waited for a write that lands this late.
      if (limit.aborted) await store.delete(key);
    });
    await this.invalidations.track(write);
  }

  async remove(key: string): Promise<void> {
    await this.#tolerate('delete', () => this.#settings.store.delete(key));
  }

  /** Rejects if the store fails, as the caller must know that the old answers are still there. */
  async invalidate(tag: string): Promise<void> {
    const { store } = this.#settings;
    const remove = (): unknown => (tag === ALL_TAGS ? store.clear() : store.deleteByTag(tag));
    try {
      await this.invalidations.run(tag, () => this.#inTime(remove));
    } catch (cause) {
      throw new PluginError('cache', 'invalidate', cause);
    }
  }

  async #inTime<T>(operation: (limit: Scope) => MaybePromise<T>): Promise<T> {
    const { storeTimeoutMs } = this.#settings;
    const limit = new Scope().abortAfter(
      storeTimeoutMs,
      () => new Error(`the store took over ${storeTimeoutMs} ms`),
    );
    try {
      return await limit.race(operation(limit));
    } finally {
      limit.close();
    }
  }

  /** Warns once for each run of failures of one method. */
  async #tolerate(method: string, operation: (limit: Scope) => unknown): Promise<unknown> {
    try {
      const result = await this.#inTime(operation);
      this.#failing.delete(method);
      return result;
    } catch (error) {
      if (this.#failing.has(method)) return undefined;
      this.#failing.add(method);
      this.#settings.logger.warn?.(
        `Paceline: the cache store failed in ${method}: ${messageOf(error)}`,
      );
      return undefined;
    }
  }
}
