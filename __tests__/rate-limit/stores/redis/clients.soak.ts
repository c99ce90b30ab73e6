/* The clients that have the right method names but behave otherwise. They are slow to load. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis as Upstash } from '@upstash/redis';
import { ConfigurationError } from 'paceline';
import { RedisStore } from 'paceline/redis';
import { createClient } from 'redis';
import * as redis4 from 'redis-4';
import { startRedis, type RedisServer } from '../../../helpers/redis-server';
import { claimOn, userOf, windowOf } from '../exchanges';
import { connect, describeRedis, useRedis } from '../redis-clients';

const claim = claimOn(windowOf(1));

async function expectToWork(client: unknown, key: string) {
  const { tryAll } = userOf(new RedisStore({ client: client as never }), key);
  expect(await tryAll(claim, claim)).toEqual(['go', 'limit']);
}

it.each([
  ['Upstash', () => new Upstash({ url: 'http://127.0.0.1:1', token: 'none' })],
  ['legacy mode', () => createClient().legacy()],
])('refuses %s by name', (name, create) => {
  const open = () => new RedisStore({ client: create() as never });
  expect(open).toThrow(ConfigurationError);
  expect(open).toThrow(name);
});

describeRedis('node-redis 4', () => {
  const redis = useRedis();

  it.each([false, true])('works with legacyMode: %s', async (legacyMode) => {
    const client = redis4.createClient({ url: redis.server.url, legacyMode });
    await client.connect();
    await expectToWork(client, `${legacyMode}`).finally(() => client.disconnect());
  });
});

describeRedis('a cluster of two nodes', () => {
  let nodes: RedisServer[] = [];
  beforeAll(async () => {
    nodes = await Promise.all(
      ['0 8191', '8192 16383'].map((slots) => startRedis({ cluster: true, slots })),
    );
    const [, busPort] = (await nodes[1].cli('CONFIG', 'GET', 'cluster-port')).split('\n');
    await nodes[0].cli('CLUSTER', 'MEET', nodes[1].host, `${nodes[1].port}`, busPort);
    for (const node of nodes) {
      while (!(await node.cli('CLUSTER', 'INFO')).includes('cluster_state:ok')) await sleep(100);
    }
  });
  afterAll(() => Promise.all(nodes.map((node) => node.stop())));

  const connectors = {
    'ioredis cluster': connect['ioredis cluster'],
    'node-redis cluster': connect['node-redis cluster'],
    async 'node-redis 4 cluster'({ url }: RedisServer) {
      const client = redis4.createCluster({ rootNodes: [{ url }] });
      await client.connect();
      return { client, close: () => client.disconnect() };
    },
  };

  it.each(Object.keys(connectors))('gets each script at the right node from %s', async (kind) => {
    const { client, close } = await connectors[kind](nodes[0]);
    try {
      for (let key = 0; key < 20; key++) await expectToWork(client, `${kind} ${key}`);
    } finally {
      await close();
    }
    for (const node of nodes) {
      expect(await node.cli('INFO', 'errorstats')).not.toContain('MOVED');
      expect(await node.cli('DBSIZE')).not.toBe('0');
    }
  });
});
