import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import type { RateLimitStore } from 'paceline';
import { FileStore } from 'paceline/file';
import { RedisStore } from 'paceline/redis';
import { claimOn, HOUR_MS, userOf, windowOf } from './exchanges';
import { describeRedis, useRedis, withClock } from './redis-clients';
import { useTempFolder } from './temp-folder';

/*
 * The samples are what version 1 stored, and must never be regenerated. Both hold the same state:
 * a window of 2 a minute, raised to 3 and full; a token bucket of 10 with 8 spent; and the
 * accounts `default` (1 of 3 in flight), `spent`, `paused` and `paced`. A second key has one send.
 */
const SAVED_AT = 1_800_000_000_000;
const KEY = 'https://api.example.com#0123456789abcdef0123456789abcdef';
const sample = (name: string) => join(__dirname, '../../fixtures/formats', name);

async function expectWhole(store: RateLimitStore) {
  const minute = (size: number) => windowOf(size, { windowMs: 60_000 });
  const tokens = { bucket: 'search', size: 10, ratchet: true, refillPerSecond: 0.5 };
  const ask = async (claim, key = KEY) => (await userOf(store, key).ask(claim))[0];
  const hold = (bucket: string, reason: string, waitMs: number) => ({ bucket, reason, waitMs });
  const drawOn = (name: string) => claimOn([], { budgets: [name] });

  expect(await ask(claimOn(minute(2), { budgets: [] }))).toEqual(hold('default', 'limit', 58_000));
  expect(await ask(claimOn(tokens, { cost: 5, budgets: [] }))).toEqual(
    hold('search', 'limit', 6000),
  );
  expect(await ask(drawOn('default'))).toEqual({
    sentAt: SAVED_AT,
    marks: [{ sent: 4, settled: 2 }],
  });
  expect(await ask(drawOn('spent'))).toEqual({
    ...hold('spent', 'budget', 30_000),
    orderedMs: 30_000,
  });
  expect(await ask(drawOn('paused'))).toEqual({
    ...hold('paused', 'pause', 5000),
    orderedMs: 5000,
  });
  expect(await ask(drawOn('paced'))).toEqual(hold('paced', 'pace', 100));
  expect(await ask(claimOn(minute(1)), 'second')).toEqual(hold('default', 'limit', 60_000));
}

/*
 * The version 2 samples hold the same window, token bucket and second key, and the buckets `spent`
 * and `paused`. In Redis, part of that is in a snapshot and part in the entries after it. Those
 * of version 3 hold that too, under rules that no release has, so only their facts can be read.
 */
async function expectVersion2Whole(store: RateLimitStore) {
  const minute = (size: number) => claimOn(windowOf(size, { windowMs: 60_000 }), { budgets: [] });
  const tokens = { bucket: 'search', size: 10, ratchet: true, refillPerSecond: 0.5 };
  const { ask, tryAll } = userOf(store, KEY);

  expect(await ask(minute(2))).toMatchObject([{ reason: 'limit', waitMs: 60_000 }]);
  expect(await tryAll(minute(4), minute(4))).toEqual(['go', 'limit']);
  const search = (cost: number) => claimOn(tokens, { cost, budgets: [] });
  expect(await tryAll(search(2), search(1))).toEqual(['go', 'limit']);
  expect(
    await ask(claimOn([], { budgets: ['spent'] }), claimOn([], { budgets: ['paused'] })),
  ).toMatchObject([{ reason: 'budget' }, { reason: 'pause', waitMs: 5000 }]);
  expect(await userOf(store, 'second').tryAll(minute(1))).toEqual(['limit']);
}

describe('the file format', () => {
  const temp = useTempFolder();
  afterEach(() => jest.restoreAllMocks());

  it.each([
    [1, expectWhole],
    [2, expectVersion2Whole],
    [3, expectVersion2Whole],
  ])('opens version %d whole', async (version, check) => {
    fs.copyFileSync(sample(`file-store-v${version}.json`), temp.path);
    jest.spyOn(Date, 'now').mockReturnValue(SAVED_AT);
    jest.spyOn(os, 'uptime').mockReturnValue(1000);
    await check(new FileStore({ path: temp.path }));
    expect(JSON.parse(fs.readFileSync(temp.path, 'utf8')).version).toBe(3);
  });
});

describeRedis('the Redis format', () => {
  const redis = useRedis();
  const storeAt = (now: number) => new RedisStore({ client: withClock(redis.client, { now }) });
  beforeEach(() => redis.client.flushall());

  async function load(name: string): Promise<string[]> {
    const contents = JSON.parse(fs.readFileSync(sample(name), 'utf8'));
    for (const [key, value] of Object.entries<string | [number, string][]>(contents)) {
      if (typeof value === 'string') await redis.client.set(key, value);
      else await redis.client.zadd(key, ...value.flat());
    }
    return Object.keys(contents);
  }

  it.each([2, 3])('opens version %d whole', async (version) => {
    await load(`redis-store-v${version}.json`);
    await expectVersion2Whole(storeAt(SAVED_AT));
    // The last statement must not reach the next test's Redis.
    for (let trip = 0; trip < 3; trip++) await redis.client.ping();
  });

  it('carries version 2 over once, and leaves its keys as they were', async () => {
    const keys = await load('redis-store-v2.json');
    const dump = () => Promise.all(keys.map((key) => redis.client.dumpBuffer(key)));
    const before = await dump();
    await expectVersion2Whole({ exchange: (...args) => storeAt(SAVED_AT).exchange(...args) });
    expect(await dump()).toEqual(before);
  });

  it('opens version 1 whole, and leaves its keys as they were', async () => {
    const keys = await load('redis-store-v1.json');
    const dump = () => Promise.all(keys.map((key) => redis.client.dumpBuffer(key)));
    const before = await dump();
    await expectWhole(storeAt(SAVED_AT));
    expect(await dump()).toEqual(before);
  });

  it('opens version 1 whole when each exchange comes from a new process', async () => {
    await load('redis-store-v1.json');
    await expectWhole({ exchange: (key, exchange) => storeAt(SAVED_AT).exchange(key, exchange) });
  });

  it("goes on from version 1's time if Redis's clock was set back", async () => {
    await load('redis-store-v1.json');
    await expectWhole(storeAt(SAVED_AT - HOUR_MS));
  });

  it('carries version 1 over once, and does not need it afterwards', async () => {
    const keys = await load('redis-store-v1.json');
    const claim = claimOn(windowOf(4, { windowMs: 60_000 }));
    const tryOne = () => userOf(storeAt(SAVED_AT), 'second').tryAll(claim);
    expect([await tryOne(), await tryOne()]).toEqual([['go'], ['go']]);
    await redis.client.del(keys);
    expect([await tryOne(), await tryOne()]).toEqual([['go'], ['limit']]);
  });

  it('does not take a denied read of version 1 for an empty window', async () => {
    await load('redis-store-v1.json');
    const { tryAll } = userOf(storeAt(SAVED_AT), 'second');
    const claim = claimOn(windowOf(1, { windowMs: 60_000 }));
    await redis.client.call('ACL', 'SETUSER', 'default', '-zrange');
    await expect(tryAll(claim)).rejects.toThrow(/can't run this command|NOPERM/);
    await redis.client.call('ACL', 'SETUSER', 'default', '+zrange');
    expect(await tryAll(claim)).toEqual(['limit']);
  });
});
