export { MemoryStore, type MemoryStoreOptions } from './cache/memory-store';
export type { CachePluginOptions } from './cache/options';
export { createCachePlugin, type CachePlugin } from './cache/plugin';
export type * from './cache/store';
export * from './logger';
export type * from './plugin';
export * from './settings-plugins';
