import {
  createCachePlugin,
  MemoryStore,
  type CachePluginOptions,
  type ClientConfig,
} from 'paceline';
import type { TestApiOptions, TestReply, TestRequest } from 'paceline/testing';
import { connect, pause } from '../harness';

type Handler = (request: TestRequest) => TestReply | Promise<TestReply>;

/** Each answer says which request it was, from 1. Answers take 100 ms. */
export function cached(
  options: CachePluginOptions = {},
  handler: Handler = ({ index }) => ({ body: { n: index + 1 } }),
  config: Partial<ClientConfig> = {},
  apiOptions: TestApiOptions = {},
) {
  const cache = createCachePlugin(options);
  const plugins = [cache, ...(config.plugins ?? [])];
  const routes = { '* /*': handler };
  return {
    cache,
    ...connect({ routes, latencyOutMs: 100, ...apiOptions }, { ...config, plugins }),
  };
}

/** A store that keeps JSON, as one over a network would, and notes all that it is given. */
export function remoteStore(delaysMs: { get?: number; set?: number; deleteByTag?: number } = {}) {
  const memory = new MemoryStore();
  const written: string[] = [];
  return {
    memory,
    written,
    async get(key) {
      const entry = memory.get(key);
      await pause(delaysMs.get ?? 1);
      return entry ? JSON.parse(JSON.stringify(entry)) : null;
    },
    async set(key, entry, keepMs) {
      written.push(JSON.stringify([key, entry]));
      await pause(delaysMs.set ?? 1);
      memory.set(key, entry, keepMs);
    },
    delete: async (key) => memory.delete(key),
    async deleteByTag(tag) {
      await pause(delaysMs.deleteByTag ?? 1);
      memory.deleteByTag(tag);
    },
    clear: async () => memory.clear(),
  };
}
