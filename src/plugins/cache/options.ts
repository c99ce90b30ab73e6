import * as is from '../../checks/checks';
import type { RequestContext } from '../../http/request';
import type { HttpMethod } from '../../http/types';
import { safeLogger, type Logger } from '../../support/logger';
import { withOverrides } from '../../support/values';
import { MemoryStore } from './memory-store';
import type { CacheStore } from './store';

/** Options of {@link createCachePlugin}. */
export interface CachePluginOptions {
  /** Default: a new {@link MemoryStore}. */
  store?: CacheStore | undefined;
  /** How long an answer is served without asking. Default 60,000. */
  ttlMs?: number | undefined;
  /** How long an expired answer with an ETag is kept, to revalidate. Default 3,600,000. */
  keepStaleMs?: number | undefined;
  /** The methods to cache. Default: GET. */
  methods?: readonly HttpMethod[] | undefined;
  /**
   * Names a call that has no `cacheKey`, in place of its path, query and body. Answers are still
   * kept apart by method, headers and credential.
   */
  generateKey?: ((request: RequestContext) => string | undefined) | undefined;
  /** Headers that differ between equal requests, such as a nonce. Never name a credential. */
  ignoreHeaders?: readonly string[] | undefined;
  /** The same for query parameters. */
  ignoreQuery?: readonly string[] | undefined;
  /** How long one operation of the store may take. Default 1,000. */
  storeTimeoutMs?: number | undefined;
  /** Told when the store starts to fail. Default `console`. */
  logger?: Logger | undefined;
  /** What that warning begins with. Default `Paceline`. */
  productName?: string | undefined;
}

export type CacheSettings = {
  [Name in Exclude<keyof CachePluginOptions, 'productName'>]-?: NonNullable<
    CachePluginOptions[Name]
  >;
};

const checkOptions = /* @__PURE__ */ is.shape<CachePluginOptions>({
  store: /* @__PURE__ */ is.withMethods('get', 'set', 'delete', 'deleteByTag', 'clear'),
  ttlMs: is.bound,
  keepStaleMs: is.bound,
  methods: /* @__PURE__ */ is.listOf(
    /* @__PURE__ */ is.oneOf('GET', 'HEAD', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'DELETE'),
  ),
  generateKey: is.callable,
  ignoreHeaders: /* @__PURE__ */ is.listOf(is.text),
  ignoreQuery: /* @__PURE__ */ is.listOf(is.text),
  storeTimeoutMs: is.positive,
  logger: is.object,
  productName: is.text,
});

export function resolveCacheSettings(options: CachePluginOptions): CacheSettings {
  checkOptions(options, 'createCachePlugin');
  const defaults: CacheSettings = {
    store: options.store ?? new MemoryStore(),
    ttlMs: 60_000,
    keepStaleMs: 3_600_000,
    methods: ['GET'],
    generateKey: () => undefined,
    ignoreHeaders: [],
    ignoreQuery: [],
    storeTimeoutMs: 1000,
    logger: console,
  };
  const ignoreHeaders = options.ignoreHeaders?.map((name) => name.toLowerCase());
  const logger = safeLogger(options.logger, options.productName);
  return withOverrides(defaults, options, { ignoreHeaders, logger });
}
