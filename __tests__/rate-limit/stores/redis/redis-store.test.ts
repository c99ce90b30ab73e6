import { inspect } from 'node:util';
import { Redis } from 'ioredis';
import { ConfigurationError } from 'paceline';
import { RedisStore } from 'paceline/redis';
import { claimOn, HOUR_MS, times, userOf, windowOf } from '../exchanges';
import { commandCounts, describeRedis, useRedis, withClock } from '../redis-clients';
import { START } from '../reference';

const claim = claimOn(windowOf(3));
const LOG = 'paceline:v3:{key}:log';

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
    expect(await keys()).toEqual(['app:v3:{a%7Bb%7D}:log']);
  });

  it('leaves no key after an empty exchange', async () => {
    await user().ask();
    expect(await keys()).toEqual([]);
  });

  it('keeps a pause for as long as it lasts', async () => {
    await user().send(claim, { refusal: { pauseMs: 24 * HOUR_MS } });
    const ttlMs = await redis.client.pttl(LOG);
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

  it.each<[string, () => Promise<unknown>]>([
    ['missing', () => redis.client.del(LOG)],
    ['a string', () => redis.client.set(LOG, '{"expiresAt":')],
    ['a list', () => redis.client.multi().del(LOG).rpush(LOG, 'x').exec()],
    ['a foreign set', () => redis.client.multi().del(LOG).zadd(LOG, -1, 'x').exec()],
    ['without its head', () => redis.client.zremrangebyscore(LOG, -1, -1)],
    ['short of an entry', () => redis.client.zremrangebyscore(LOG, 1, 1)],
  ])('starts afresh, for old and new readers alike, when the log is %s', async (_, damage) => {
    const old = user();
    await old.ask(claim);
    await old.ask(claim);
    await damage();
    expect(await user().tryAll(claim)).toEqual(['go']);
    expect(await old.tryAll(...times(3, claim))).toEqual(['go', 'go', 'limit']);
    expect(await redis.client.pttl(LOG)).toBeGreaterThan(0);
  });

  it("goes on from where it was when Redis's clock is set back", async () => {
    const clock = { now: START };
    const { ask, tryAll } = userAt(clock);
    await ask(claim, claim, claim);
    clock.now -= 24 * HOUR_MS;
    await ask(claim);
    clock.now += 60_000;
    expect(await ask(claim)).toMatchObject([{ waitMs: HOUR_MS + 1000 - 60_000 }]);
    clock.now += HOUR_MS;
    expect(await tryAll(claim)).toEqual(['go']);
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
