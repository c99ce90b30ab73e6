import { inspect } from 'node:util';
import { Redis } from 'ioredis';
import { ConfigurationError } from 'paceline';
import { RedisStore } from 'paceline/redis';
import { claimOn, HOUR_MS, times, userOf, windowOf } from '../exchanges';
import { commandCounts, describeRedis, useRedis, withClock } from '../redis-clients';
import { START } from '../reference';

const claim = claimOn(windowOf(3));

describe('RedisStore options', () => {
  const client = { eval: jest.fn(), evalsha: jest.fn() };
  it.each([
    [undefined, 'options'],
    [{}, 'client'],
    [{ client: Promise.resolve(client) }, 'client'],
    [{ client, prefix: '{app}:' }, 'prefix'],
    [{ client, url: 'redis://' }, 'url'],
  ])('refuses %j', (options, option) => {
    const create = () => new RedisStore(options as never);
    expect(create).toThrow(ConfigurationError);
    expect(create).toThrow(new RegExp(`^${option} `));
  });
});

describeRedis('RedisStore', () => {
  const redis = useRedis();
  const user = () => userOf(new RedisStore({ client: redis.client }));
  const userAt = (clock: { now: number }, key?: string) =>
    userOf(new RedisStore({ client: withClock(redis.client, clock) }), key);
  const keys = async () => (await redis.client.keys('*')).sort();
  beforeEach(() => redis.client.flushall());

  it('names its keys by prefix, version and one hash tag', async () => {
    await userOf(new RedisStore({ client: redis.client, prefix: 'app:' }), 'a{b}').ask(claim);
    expect(await keys()).toEqual([
      'app:v1:{a%7Bb%7D}:account:default',
      'app:v1:{a%7Bb%7D}:ledger',
      'app:v1:{a%7Bb%7D}:window:default:3600000',
    ]);
  });

  it('leaves no key after an empty exchange', async () => {
    await user().ask();
    expect(await keys()).toEqual([]);
  });

  it('keeps a pause for as long as it lasts', async () => {
    await user().send(claim, { refusal: { pauseMs: 24 * HOUR_MS } });
    const ttlMs = await redis.client.pttl('paceline:v1:{key}:account:default');
    expect(ttlMs / (24 * HOUR_MS)).toBeCloseTo(1, 1);
  });

  it('sends the script once, and again when Redis has lost it', async () => {
    await redis.client.script('FLUSH');
    await redis.client.config('RESETSTAT');
    await user().ask(claim);
    await user().ask(claim);
    await redis.client.script('FLUSH');
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
    expect(await commandCounts(redis.server)).toMatchObject({ evalsha: 3, eval: 2 });
  });

  describe.each(['ledger', 'account:default', 'window:default:3600000'])('a damaged %s', (part) => {
    const key = `paceline:v1:{key}:${part}`;
    it.each<[string, () => Promise<unknown>]>([
      ['missing', () => redis.client.del(key)],
      ['garbage', () => redis.client.set(key, '{"expiresAt":')],
      ['a list', () => redis.client.multi().del(key).rpush(key, 'x').exec()],
      ['a foreign set', () => redis.client.multi().del(key).zadd(key, 1, 'x').exec()],
    ])('heals when it is %s', async (_, damage) => {
      await user().ask(claim);
      await damage();
      const outcomes = await user().tryAll(...times(5, claim));
      expect(outcomes.slice(0, 2)).toEqual(['go', 'go']);
      expect(await user().tryAll(claim)).toEqual(['limit']);
      expect(await redis.client.pttl(key)).toBeGreaterThan(0);
    });
  });

  it("goes on from where it was when Redis's clock is set back", async () => {
    const clock = { now: START };
    const { ask, tryAll } = userAt(clock);
    await ask(claim, claim, claim);
    clock.now -= 24 * HOUR_MS;
    await ask();
    clock.now += 60_000;
    expect(await ask(claim)).toMatchObject([{ waitMs: HOUR_MS + 1000 - 60_000 }]);
    clock.now += HOUR_MS;
    expect(await tryAll(claim)).toEqual(['go']);
  });

  it('does the same work in a large window as in a small one', async () => {
    async function workAt(size: number) {
      const clock = { now: START };
      const { ask, tryAll } = userAt(clock, `size${size}`);
      const each = claimOn(windowOf(size), { budgets: [] });
      await ask();
      await Promise.all(times(size, each).map(() => (clock.now++, ask(each))));
      await redis.client.config('RESETSTAT');
      expect(await tryAll(each)).toEqual(['limit']);
      // Every send has now left the window, and the key has not yet expired.
      clock.now += HOUR_MS + 2000;
      expect(await tryAll(each)).toEqual(['go']);
      const left = await redis.client.zcard(`paceline:v1:{size${size}}:window:default:${HOUR_MS}`);
      return { dropped: size + 1 - left, commands: await commandCounts(redis.server) };
    }
    expect(await workAt(2000)).toEqual(await workAt(100));
  });

  it("keeps Redis's password out of its errors", async () => {
    const { host, port } = redis.server;
    const client = new Redis({ host, port, username: 'nobody', password: 'hunter2' });
    client.on('error', () => undefined);
    const error = await userOf(new RedisStore({ client }))
      .ask(claim)
      .catch((thrown) => thrown);
    client.disconnect();
    expect(error.message).toContain('WRONGPASS');
    expect(inspect(error, { depth: null })).not.toContain('hunter2');
  });
});
