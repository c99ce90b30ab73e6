import { Cluster, Redis } from 'ioredis';
import type { RedisClient } from 'paceline/redis';
import { hasRedis, startRedis, type RedisServer } from '../../helpers/redis-server';

export const describeRedis = hasRedis ? describe : describe.skip;

export interface Connection {
  client: RedisClient;
  close(): void;
}

// Both libraries emit an error for each failed attempt to reconnect.
const ignore = () => undefined;

export const connect = {
  async ioredis({ host, port }: RedisServer): Promise<Connection> {
    const client = new Redis({ host, port, lazyConnect: true }).on('error', ignore);
    await client.connect();
    return { client, close: () => client.disconnect() };
  },
  async 'node-redis'({ url }: RedisServer): Promise<Connection> {
    // Only here, as it is slow to load.
    const { createClient } = jest.requireActual<typeof import('redis')>('redis');
    const client = await createClient({ url }).on('error', ignore).connect();
    return { client, close: () => client.destroy() };
  },
  async 'ioredis cluster'({ host, port }: RedisServer): Promise<Connection> {
    const client = new Cluster([{ host, port }], { lazyConnect: true }).on('error', ignore);
    await client.connect();
    return { client, close: () => client.disconnect() };
  },
  async 'node-redis cluster'({ url }: RedisServer): Promise<Connection> {
    const { createCluster } = jest.requireActual<typeof import('redis')>('redis');
    const client = createCluster({ rootNodes: [{ url }] }).on('error', ignore);
    await client.connect();
    return { client, close: () => client.destroy() };
  },
};

/** A server and a client for the enclosing `describe`. The fields are set once its tests run. */
export function useRedis<Client extends RedisClient = Redis>(
  kind: keyof typeof connect = 'ioredis',
) {
  const redis = {} as { server: RedisServer; client: Client; close(): void };
  beforeAll(async () => {
    redis.server = await startRedis({ cluster: kind.endsWith('cluster') });
    Object.assign(redis, await connect[kind](redis.server));
  });
  afterAll(async () => {
    redis.close?.();
    await redis.server?.stop();
  });
  return redis;
}

/** The commands that the server has run, those inside scripts included, by name. */
export async function commandCounts(server: RedisServer): Promise<Record<string, number>> {
  const lines = (await server.cli('INFO', 'commandstats')).matchAll(/cmdstat_(\w+):calls=(\d+)/g);
  return Object.fromEntries(Array.from(lines, ([, name, calls]) => [name, Number(calls)]));
}

/** A client whose scripts read `clock.now`, in whole microseconds, where they would read TIME. */
export function withClock(client: Redis, clock: { now: number }): RedisClient {
  return {
    evalsha: () => Promise.reject(new Error('NOSCRIPT')),
    eval(script: string, keyCount: number, ...rest: string[]) {
      const timed = script.replace(
        "redis.call('TIME')",
        '{ table.remove(ARGV, #ARGV - 1), table.remove(ARGV) }',
      );
      expect(timed).not.toBe(script);
      const micros = Math.round(clock.now * 1000);
      return client.eval(timed, keyCount, ...rest, Math.floor(micros / 1e6), micros % 1e6);
    },
  };
}
