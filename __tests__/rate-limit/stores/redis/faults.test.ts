import { Redis, type RedisOptions } from 'ioredis';
import { CoreService, StoreUnavailableError } from 'paceline';
import { RedisStore } from 'paceline/redis';
import { createTestApi } from 'paceline/testing';
import { startProxy } from '../../../helpers/tcp-proxy';
import { claimOn, HOUR_MS, userOf, windowOf } from '../exchanges';
import { describeRedis, useRedis } from '../redis-clients';

class Things extends CoreService {}

const claim = claimOn(windowOf(3));
/** What docs/stores.md says to allow, less those that only a damaged log or version 1 needs. */
const COMMANDS = ['time', 'get', 'zcard', 'zrangebyscore', 'zadd', 'zrem', 'pexpire'];

describeRedis('RedisStore under faults', () => {
  const redis = useRedis();
  const clients: Redis[] = [];
  const user = (client = redis.client) => userOf(new RedisStore({ client }));
  const open = (options: RedisOptions) => {
    const { host, port } = redis.server;
    clients.push(new Redis({ host, port, ...options }).on('error', () => undefined));
    return clients.at(-1);
  };
  async function openWith(...rules: string[]) {
    await redis.client.call('ACL', 'SETUSER', 'app', 'reset', 'on', '>pw', '~paceline:*', ...rules);
    return open({ username: 'app', password: 'pw', enableReadyCheck: false });
  }
  beforeEach(() => redis.client.flushall());
  afterEach(() => clients.splice(0).forEach((client) => client.disconnect()));

  it('needs no more commands than the docs list', async () => {
    const client = await openWith(...['eval', 'evalsha', ...COMMANDS].map((name) => `+${name}`));
    expect(await user(client).tryAll(claim, claim, claim, claim)).toContain('limit');
  });

  it.each(COMMANDS)('fails, and changes nothing, when an ACL denies %s', async (command) => {
    await user().ask(claim, claim);
    const denied = user(await openWith('+@all', `-${command}`));
    await expect(denied.ask(claim)).rejects.toThrow(/can't run this command|NOPERM/);
    await expect(denied.ask()).rejects.toThrow(/can't run this command|NOPERM/);
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('lets no call through a denied read when it fails closed', async () => {
    const api = createTestApi({});
    const store = new RedisStore({ client: await openWith('+@all', '-zcard') });
    const things = new Things({
      baseUrl: api.url,
      logger: {},
      axios: { adapter: api.adapter },
      rateLimit: { requests: 3, windowMs: HOUR_MS, store, failClosed: true },
    });
    await expect(things.get('/')).rejects.toThrow(StoreUnavailableError);
    await things.dispose();
    expect([api.stats.received, things.getStats().storeOutages]).toEqual([0, 1]);
  });

  it('fails its checks too for as long as Redis is out of memory', async () => {
    const { ask, tryAll } = user();
    await ask(claim, claim);
    await redis.client.config('SET', 'maxmemory', '1');
    try {
      await expect(ask(claim)).rejects.toThrow('OOM');
      await expect(ask()).rejects.toThrow('OOM');
    } finally {
      await redis.client.config('SET', 'maxmemory', '0');
    }
    expect(await ask()).toEqual([]);
    expect(await tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('books once when ioredis resends a script whose reply was lost', async () => {
    const proxy = await startProxy(redis.server.port);
    try {
      const { tryAll } = user(open({ port: proxy.port, retryStrategy: () => 1 }));
      await tryAll(claim);
      proxy.loseNextReply();
      expect(await tryAll(claim)).toEqual(['go']);
      expect(await redis.client.zcount('paceline:v3:{key}:log', 1, '+inf')).toBe(3);
      expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
    } finally {
      await proxy.close();
    }
  });
});
