import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { RedisStore, type NodeRedisClient, type RedisClient } from 'paceline/redis';
import { startRedis } from '../../../helpers/redis-server';
import { sized } from '../../../helpers/soak';
import { startProxy } from '../../../helpers/tcp-proxy';
import { claimOn, userOf, windowOf } from '../exchanges';
import { describeRedis, type Connection } from '../redis-clients';

const claim = claimOn(windowOf(3));
const ignore = () => undefined;

/** Each is set up as in docs/stores.md. */
const connect = {
  async ioredis(url: string): Promise<Connection> {
    const client = new Redis(url, {
      reconnectOnError: (error) => (error.message.includes('READONLY') ? 2 : false),
    });
    return { client: client.on('error', ignore), close: () => client.disconnect() };
  },
  async 'node-redis'(url: string): Promise<Connection> {
    const { createClient } = jest.requireActual<typeof import('redis')>('redis');
    const redis = await createClient({ url }).on('error', ignore).connect();
    function reconnectIfDemoted(error: Error): never {
      if (error.message.includes('READONLY') && redis.isReady) {
        redis.destroy();
        redis.connect().catch(ignore);
      }
      throw error;
    }
    const client: NodeRedisClient = {
      evalSha: (sha1, options) => redis.evalSha(sha1, options).catch(reconnectIfDemoted),
      eval: (script, options) => redis.eval(script, options).catch(reconnectIfDemoted),
    };
    return { client, close: () => redis.destroy() };
  },
};

describeRedis('a failover behind one address', () => {
  const undo: (() => unknown)[] = [];
  afterEach(async () => {
    for (const step of undo.splice(0).reverse()) await step();
  });

  it.each(sized(['ioredis'], Object.keys(connect)))('keeps the budget on %s', async (kind) => {
    const [primary, replica] = await Promise.all([startRedis(), startRedis()]);
    const endpoint = await startProxy(primary.port);
    undo.push(primary.stop, replica.stop, endpoint.close);
    await primary.cli('CONFIG', 'SET', 'repl-diskless-sync-delay', '0');
    const prepared = await connect[kind](endpoint.url);
    const plain = new Redis(endpoint.url).on('error', ignore);
    undo.push(prepared.close, () => plain.disconnect());
    const [moving, staying] = [prepared.client, plain].map((client: RedisClient) =>
      userOf(new RedisStore({ client })),
    );
    await moving.ask(claim);
    await staying.ask(claim);

    await replica.cli('REPLICAOF', primary.host, `${primary.port}`);
    while ((await replica.cli('DBSIZE')) !== '1') await sleep(10);
    await replica.cli('REPLICAOF', 'NO', 'ONE');
    await primary.cli('REPLICAOF', replica.host, `${replica.port}`);
    endpoint.targetPort = replica.port;

    // Its checks fail too, so that the outage is one long one.
    await expect(staying.ask(claim)).rejects.toThrow('READONLY');
    await expect(staying.ask()).rejects.toThrow('READONLY');
    if (kind === 'node-redis') await expect(moving.ask(claim)).rejects.toThrow('READONLY');
    expect(await moving.tryAll(claim, claim)).toEqual(['go', 'limit']);
  });
});
