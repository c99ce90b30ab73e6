import { CoreService, StoreUnavailableError, type RateLimitOptions } from 'paceline';
import { RedisStore } from 'paceline/redis';
import { createTestApi } from 'paceline/testing';
import { itInSoak, sized } from '../../../helpers/soak';
import { HOUR_MS, times } from '../exchanges';
import { commandCounts, describeRedis, useRedis } from '../redis-clients';

class Things extends CoreService {}

const next = (things: Things, name: 'queued' | 'storeUp') =>
  new Promise((resolve) => things.on(name, resolve));

describeRedis.each(sized<('ioredis' | 'node-redis')[]>(['ioredis'], ['ioredis', 'node-redis']))(
  'services that share Redis by %s',
  (kind) => {
    const redis = useRedis(kind);
    const services: Things[] = [];
    let api: ReturnType<typeof createTestApi>;

    function service(rateLimit: RateLimitOptions = {}, apiKey = 'sk-secret') {
      const store = new RedisStore({ client: redis.client });
      const things = new Things({
        baseUrl: api.url,
        logger: {},
        apiKey,
        axios: { adapter: api.adapter },
        rateLimit: { requests: 10, windowMs: HOUR_MS, store, storeTimeoutMs: 20_000, ...rateLimit },
      });
      const events: string[] = [];
      for (const name of ['storeDown', 'storeUp'] as const)
        things.on(name, () => events.push(name));
      services.push(things);
      return Object.assign(things, { seen: events });
    }

    const call = (things: Things, count = 1) =>
      Promise.all(times(count, '/things').map((path) => things.get(path)));

    /** Another service uses up the shared window, and `things` then has to wait. */
    async function expectSharing(things: Things) {
      const other = service();
      let queued = false;
      other.on('queued', ({ reason }) => (queued ||= reason === 'limit'));
      while (!queued) await Promise.race([call(other), next(other, 'queued')]);
      const sent = api.stats.received;
      const held = next(things, 'queued');
      call(things).catch(() => undefined);
      expect(await held).toMatchObject({ reason: 'limit' });
      expect(api.stats.received).toBe(sent);
    }

    beforeEach(async () => {
      api = createTestApi({});
      await redis.server.cli('FLUSHALL');
    });
    afterEach(async () => {
      redis.server.resume();
      await Promise.all(services.splice(0).map((things) => things.dispose()));
    });

    it('shares by credential, in keys that expire and do not hold it', async () => {
      await call(service(), 10);
      await call(service({}, 'sk-another'), 10);
      await expectSharing(service());
      const keys = (await redis.server.cli('KEYS', '*')).split('\n');
      expect(keys).toHaveLength(2);
      for (const key of keys) {
        expect(key + (await redis.server.cli('ZRANGE', key, '0', '-1'))).not.toContain('sk-');
        const ttlMs = Number(await redis.server.cli('PTTL', key));
        expect(ttlMs).toBeGreaterThan(0);
        expect(ttlMs).toBeLessThanOrEqual(HOUR_MS + 300_001);
      }
    });

    itInSoak('does not spin while it waits', async () => {
      const first = service();
      await call(first, 10);
      await first.dispose();
      await redis.server.cli('CONFIG', 'RESETSTAT');
      const things = service();
      call(things, 500).catch(() => undefined);
      await next(things, 'queued');
      await new Promise((resolve) => setTimeout(resolve, 700));
      expect((await commandCounts(redis.server)).evalsha).toBeLessThanOrEqual(2);
    });

    it('does not notice that Redis has lost its scripts', async () => {
      const things = service();
      await call(things);
      await redis.server.cli('SCRIPT', 'FLUSH');
      await call(things);
      await expectSharing(things);
      expect(things.seen).toEqual([]);
    });

    itInSoak('goes on while Redis hangs, and shares again by itself', async () => {
      const things = service({ storeTimeoutMs: 500 });
      redis.server.hang();
      for (let count = 0; count < 4; count++) await call(things);
      expect(things.seen).toEqual(['storeDown']);
      redis.server.resume();
      await next(things, 'storeUp');
      await expectSharing(things);
    });

    itInSoak('rejects while Redis hangs if it fails closed', async () => {
      const things = service({ storeTimeoutMs: 500, failClosed: true });
      redis.server.hang();
      await expect(call(things)).rejects.toThrow(StoreUnavailableError);
      await expect(call(things)).rejects.toThrow('no answer in 500 ms');
      expect(api.stats.received).toBe(0);
      redis.server.resume();
      await next(things, 'storeUp');
      await call(things);
      expect(api.stats.received).toBe(1);
    });

    itInSoak('goes on while Redis is gone, and shares again after its restart', async () => {
      const things = service({ storeTimeoutMs: 500 });
      await redis.server.kill();
      await call(things, 3);
      expect(things.seen).toEqual(['storeDown']);
      const up = next(things, 'storeUp');
      await redis.server.restart();
      await up;
      await expectSharing(things);
    });
  },
);
