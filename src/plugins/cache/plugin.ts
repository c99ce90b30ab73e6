import * as is from '../../checks/checks';
import type { ApiPlugin } from '../plugin';
import { Cache } from './cache';
import { ALL_TAGS } from './invalidations';
import { tagForName, tagForTag } from './keys';
import { resolveCacheSettings, type CachePluginOptions } from './options';
import { Storage } from './storage';

/** The cache. Each way to empty it works for every credential, and rejects if the store fails. */
export interface CachePlugin extends ApiPlugin {
  /** Drops the answers for `GET:<url>`, its query included, or for a `cacheKey`. */
  invalidate(name: string): Promise<void>;
  /** Drops the answers of calls that had this among their `tags`. */
  invalidateByTag(tag: string): Promise<void>;
  /** Drops every answer. */
  clear(): Promise<void>;
}

/**
 * Serves repeated calls from a store, and lets equal calls in flight share one request. Answers are
 * kept apart by credential.
 *
 * @example
 * ```ts
 * const cache = createCachePlugin({ ttlMs: 60_000 });
 * const client = createClient({ baseUrl, plugins: [cache] });
 * await client.get('/users/1', { tags: ['user'] });
 * await cache.invalidateByTag('user');
 * ```
 */
export function createCachePlugin(options: CachePluginOptions = {}): CachePlugin {
  const settings = resolveCacheSettings(options);
  const storage = new Storage(settings);
  const cache = new Cache(settings, storage);
  return {
    name: 'cache',
    // Innermost, so that it sees what other wrappers add, and they see what it serves.
    priority: Number.MAX_SAFE_INTEGER,
    aroundCall: (context, chain) => cache.call(context, chain),
    aroundAttempt: (context, chain) => cache.attempt(context, chain),
    onError: (error, context) => cache.failed(error, context),
    async invalidate(name) {
      is.text(name, 'The name to invalidate');
      await storage.invalidate(await tagForName(name));
    },
    async invalidateByTag(tag) {
      is.text(tag, 'The tag to invalidate');
      await storage.invalidate(tagForTag(tag));
    },
    clear: () => storage.invalidate(ALL_TAGS),
  };
}
