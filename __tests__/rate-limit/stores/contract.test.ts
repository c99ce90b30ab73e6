import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { MemoryRateLimitStore, type Hold, type RateLimitStore } from 'paceline';
import { FileStore } from 'paceline/file';
import { RedisStore } from 'paceline/redis';
import { sized } from '../../helpers/soak';
import { claimOn, HOUR_MS, outcomes, times, userOf, windowOf } from './exchanges';
import { connect, describeRedis, useRedis } from './redis-clients';
import { useTempFolder } from './temp-folder';

/** @param open - Gives a handle on the same state each time, as another process would have. */
function keepsTheContract(open: () => RateLimitStore) {
  let key: string;
  let a: ReturnType<typeof userOf>;
  let b: ReturnType<typeof userOf>;
  beforeEach(() => {
    key = randomUUID();
    [a, b] = [userOf(open(), key), userOf(open(), key)];
  });
  const reading = {
    remaining: 2,
    limit: 9,
    resetInMs: HOUR_MS,
    resetSlackMs: 0,
    windowMs: HOUR_MS,
  };

  it('answers an empty exchange with an empty array', async () => {
    expect(await a.ask()).toEqual([]);
  });

  it('gives a ticket with one mark for each budget', async () => {
    const verdicts = await a.ask(
      claimOn([], { budgets: [] }),
      claimOn([], { cost: 0.1, budgets: ['x'] }),
      claimOn([], { cost: 0.2, budgets: ['x', 'y'] }),
    );
    expect(verdicts).toEqual(
      [[], [0.1], [0.1 + 0.2, 0.2]].map((totals) => ({
        sentAt: expect.any(Number),
        marks: totals.map((sent) => ({ sent, settled: 0 })),
      })),
    );
  });

  it('shares a window', async () => {
    const claim = claimOn(windowOf(3));
    await a.send(claim);
    await a.send(claim);
    await b.send(claim);
    const [hold] = (await b.ask(claim)) as Hold[];
    expect(hold).toEqual({ bucket: 'default', reason: 'limit', waitMs: expect.any(Number) });
    expect(hold.waitMs / HOUR_MS).toBeCloseTo(1, 1);
  });

  it('gives a slot back when its window has passed', async () => {
    const claim = claimOn(windowOf(1, { windowMs: 50 }), { budgets: [] });
    const verdicts = await a.ask(claim, claim);
    expect(outcomes(verdicts)).toEqual(['go', 'limit']);
    await sleep((verdicts[1] as Hold).waitMs + 60);
    expect(await b.tryAll(claim)).toEqual(['go']);
  });

  it('shares a token bucket', async () => {
    const tokens = { bucket: 'default', size: 5, ratchet: true, refillPerSecond: 0.001 };
    await a.send(claimOn(tokens, { cost: 4 }));
    await b.send(claimOn(tokens));
    const [hold] = (await b.ask(claimOn(tokens, { cost: 2 }))) as Hold[];
    expect(hold.waitMs / 2_000_000).toBeCloseTo(1, 1);
  });

  it('admits no more than the limit when many ask at once', async () => {
    const claim = claimOn(windowOf(10));
    const all = await Promise.all(
      times(15, [a, b]).flatMap((both) => both.map((u) => u.tryAll(claim))),
    );
    expect(all.flat().filter((outcome) => outcome === 'go')).toHaveLength(10);
  });

  it('draws on several buckets, all or none', async () => {
    const [wide, narrow] = [windowOf(3), windowOf(1, { bucket: 'narrow' })];
    const both = claimOn([narrow, wide]);
    expect(await a.tryAll(both, both)).toEqual(['go', 'limit']);
    expect(await b.tryAll(...times(3, claimOn(wide)))).toEqual(['go', 'go', 'limit']);
  });

  it('holds those behind a held claim, but only in its bucket', async () => {
    const limit = windowOf(3);
    const [dear, other] = [claimOn(limit, { cost: 2 }), claimOn(windowOf(1, { bucket: 'other' }))];
    expect(await a.tryAll(dear, dear, claimOn(limit), other)).toEqual([
      'go',
      'limit',
      'limit',
      'go',
    ]);
  });

  it('shares the learned limit with those whose ratchet is on', async () => {
    const limit = windowOf(1);
    await a.send(claimOn(limit), { raise: { limit, size: 3 } });
    expect(await b.tryAll(claimOn({ ...limit, ratchet: false }))).toEqual(['limit']);
    expect(await b.tryAll(...times(3, claimOn(limit)))).toEqual(['go', 'go', 'limit']);
  });

  it("shares the server's budget, less what is in flight", async () => {
    await a.send(claimOn([]), { reading });
    expect(await a.tryAll(claimOn([]))).toEqual(['go']);
    expect(await b.tryAll(claimOn([]), claimOn([]))).toEqual(['go', 'budget']);
  });

  it('shares a pause, and says that the server ordered it', async () => {
    await a.send(claimOn([]), { refusal: { pauseMs: HOUR_MS / 2 } });
    const [hold] = (await b.ask(claimOn([]))) as Hold[];
    expect(hold).toMatchObject({ reason: 'pause', orderedMs: hold.waitMs });
    expect(hold.waitMs / HOUR_MS).toBeCloseTo(0.5, 1);
  });

  it('keeps an endless pause, and checks it after an hour', async () => {
    await a.send(claimOn([]), { refusal: { pauseMs: Infinity } });
    const [hold] = (await b.ask(claimOn([]))) as Hold[];
    expect(hold).toMatchObject({ reason: 'pause', orderedMs: Infinity });
    expect(hold.waitMs / HOUR_MS).toBeCloseTo(1, 1);
  });

  it('lets one probe go ahead on a cold bucket', async () => {
    const claim = claimOn([], { probe: true });
    const verdicts = await a.ask(claim, claim);
    expect(outcomes(verdicts)).toEqual(['go', 'probe']);
    await a.settle(claim, verdicts[0], { reading });
    expect(await b.tryAll(claim, claim)).toEqual(['go', 'go']);
  });

  it('keeps keys and buckets apart, whatever their names', async () => {
    const names = ['__proto__', 'ledger', '{a}', '%7Ba%7D', '}{', 'a b\n"c"', 'ключ🔑', '1'];
    for (const expected of ['go', 'limit']) {
      for (const name of names) {
        const named = claimOn(windowOf(1, { bucket: name }), { budgets: [name] });
        expect(await a.tryAll(named)).toEqual([expected]);
        expect(await userOf(open(), name).tryAll(claimOn(windowOf(1)))).toEqual([expected]);
      }
    }
  });
}

describe('MemoryRateLimitStore', () => {
  const store = new MemoryRateLimitStore();
  keepsTheContract(() => store);
});

describe('FileStore', () => {
  const temp = useTempFolder();
  keepsTheContract(() => new FileStore({ path: temp.path }));
});

const kinds = sized(['ioredis'], Object.keys(connect)) as (keyof typeof connect)[];

describeRedis.each(kinds)('RedisStore on %s', (kind) => {
  const redis = useRedis(kind);
  keepsTheContract(() => new RedisStore({ client: redis.client }));
});
