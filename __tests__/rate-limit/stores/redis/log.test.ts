import { readFileSync } from 'node:fs';
import type { Claim, Ticket } from 'paceline';
import { RedisStore, type IoRedisClient } from 'paceline/redis';
import { SharedLedger } from '../../../../src/rate-limit/ledger/shared-ledger';
import {
  MAX_LOG_BYTES,
  SNAPSHOT_EVERY_BYTES,
} from '../../../../src/rate-limit/stores/redis/scripts';
import { seal, unseal } from '../../../../src/rate-limit/stores/json';
import { claimOn, HOUR_MS, outcomes, times, userOf, windowOf } from '../exchanges';
import { describeRedis, useRedis, withClock } from '../redis-clients';
import { forEachScenario, START } from '../reference';

const LOG = 'paceline:v3:{key}:log';
const claim = claimOn(windowOf(3));
/** Draws on nothing, and fills a quarter of the room between two snapshots. */
const filler = { ...claimOn([], { budgets: [] }), note: 'x'.repeat(SNAPSHOT_EVERY_BYTES / 4) };

it('keeps its Lua within 150 lines', () => {
  const file = require.resolve('../../../../src/rate-limit/stores/redis/scripts');
  expect(readFileSync(file, 'utf8').split('\n').length).toBeLessThanOrEqual(150);
});

describeRedis('the log in Redis', () => {
  const redis = useRedis();
  const user = (client: IoRedisClient = redis.client) => userOf(new RedisStore({ client }));
  const members = (score: number) => redis.client.zrangebyscore(LOG, score, score);
  beforeEach(() => redis.client.flushall());
  afterEach(() => jest.restoreAllMocks());

  /** A client that runs each script through `around`. */
  const clientWith = (
    around: (run: () => Promise<unknown>) => Promise<unknown>,
  ): IoRedisClient => ({
    evalsha: () => Promise.reject(new Error('NOSCRIPT')),
    eval: (...args) => around(() => redis.client.eval(...args)),
  });

  async function forceSnapshot(writer = user()) {
    const [before] = await members(0);
    for (let count = 0; count < 6; count++) await writer.ask(filler);
    expect((await members(0))[0]).not.toBe(before);
  }

  it('gives three processes the verdicts of one ledger, across snapshots', async () => {
    const clock = { now: START };
    const stores = [0, 1, 2].map(() => new RedisStore({ client: withClock(redis.client, clock) }));
    let runs = 0;
    await forEachScenario(async (moves) => {
      const key = `run${runs++}`;
      let count = 0;
      for (const { now, exchange, expected } of moves) {
        clock.now = now;
        const padded = { ...exchange, note: count % 3 ? undefined : filler.note };
        expect(await stores[(count++ % 5) % 3].exchange(key, padded)).toEqual(expected);
      }
    });
  }, 300_000);

  it('passes fields that it does not know to the ledger, infinities included', async () => {
    const more = { extra: { list: [Infinity, null, 'null\n'] } };
    const rich = { ...claim, ...more } as Claim;
    const [ticket] = (await user().ask(claim)) as Ticket[];
    const exchange = { claims: [rich], settlements: [{ claim: rich, ticket, ...more }], ...more };
    await new RedisStore({ client: redis.client }).exchange('key', exchange);
    const replayed = jest.spyOn(SharedLedger.prototype, 'exchange');
    await user().ask(claim);
    expect(replayed).toHaveBeenCalledWith(exchange, expect.any(Number));
  });

  it('takes one trip for an exchange, and one for many that come together', async () => {
    let trips = 0;
    const { tryAll } = user(clientWith((run) => (trips++, run())));
    const wide = claimOn(windowOf(50));
    await tryAll(wide);
    expect(trips).toBe(1);
    const all = await Promise.all(times(99, wide).map((each) => tryAll(each)));
    expect(all.flat()).toEqual([...times(49, 'go'), ...times(50, 'limit')]);
    expect(trips).toBe(2);
  });

  it('sends a process only the entries that it lacks', async () => {
    let reply: unknown;
    const { ask } = user(clientWith(async (run) => (reply = await run())));
    await ask(filler);
    await user().ask(claim);
    await ask(claim);
    expect(String(reply).match(/^\[\d+/gm)).toEqual(['[2', '[3']);
  });

  it('does not let a trip that is never answered hold up later ones', async () => {
    let trips = 0;
    const { tryAll } = user(clientWith((run) => (trips++ ? run() : new Promise(() => undefined))));
    void tryAll(claim);
    await redis.client.ping();
    jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 1000);
    expect(await tryAll(claim)).toEqual(['go']);
  });

  /** A user whose replies are held back until the test releases them. */
  function slowUser() {
    const replies: string[] = [];
    const releases: (() => void)[] = [];
    const { ask } = user(
      clientWith(async (run) => {
        const reply = String(await run());
        replies.push(reply);
        await new Promise<void>((resolve) => releases.push(resolve));
        return reply;
      }),
    );
    const time = jest.spyOn(performance, 'now').mockReturnValue(performance.now());
    return {
      ask,
      releases,
      pass: (ms: number) => time.mockReturnValue(performance.now() + ms),
      wholeReads: () => replies.filter((reply) => /^\[1,/m.test(reply)).length,
      async untilSent(count: number) {
        while (releases.length < count) await redis.client.ping();
      },
    };
  }

  it('reads the log once for each copy, and not for each trip, when every reply is late', async () => {
    await user().ask(claim);
    const { ask, releases, pass, wholeReads, untilSent } = slowUser();
    let earlier = ask(claim);
    await untilSent(1);
    for (let trip = 1; trip < 8; trip++) {
      pass(1300);
      const later = ask(claim);
      await untilSent(trip + 1);
      releases[trip - 1]();
      await earlier;
      earlier = later;
    }
    releases[7]();
    await earlier;
    expect(wholeReads()).toBe(2);
  });

  it('keeps to one copy when every trip takes 400 ms', async () => {
    await user().ask(claim);
    const { ask, releases, pass, wholeReads, untilSent } = slowUser();
    let earlier = ask(claim);
    for (let trip = 0; trip < 8; trip++) {
      await untilSent(trip + 1);
      pass(trip === 0 ? 100 : 300);
      const later = ask(claim);
      pass(trip === 0 ? 300 : 100);
      releases[trip]();
      await earlier;
      earlier = later;
    }
    await untilSent(9);
    releases[8]();
    await earlier;
    expect(wholeReads()).toBe(1);
  });

  it('stays bounded though each process makes one exchange and is gone', async () => {
    await user().ask(claim, claim);
    for (let count = 0; count < 20; count++) await user().ask(filler);
    const bytes = (await redis.client.zrange(LOG, '0', '-1')).join('').length;
    expect(bytes).toBeLessThan(1.5 * SNAPSHOT_EVERY_BYTES);
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('starts afresh rather than outgrow its cap', async () => {
    await user().ask(claim, claim, claim);
    const [head] = await members(-1);
    const grown = seal({ ...unseal<object>(head), bytes: MAX_LOG_BYTES, askAt: 2 * MAX_LOG_BYTES });
    await redis.client.multi().zrem(LOG, head).zadd(LOG, -1, grown).exec();
    expect(await user().tryAll(claim)).toEqual(['limit']);
    expect(await user().tryAll(claim)).toEqual(['go']);
  });

  it('brings a process that fell behind up to date from the snapshot', async () => {
    const sleeper = user();
    await sleeper.ask(claim);
    await user().ask(claim);
    await forceSnapshot();
    await forceSnapshot();
    expect(await sleeper.tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('lets go of an idle budget, and reads it again', async () => {
    let reply: unknown;
    const { tryAll } = user(clientWith(async (run) => (reply = await run())));
    await tryAll(claim, claim);
    jest.spyOn(performance, 'now').mockReturnValue(performance.now() + HOUR_MS);
    expect(await tryAll(claim, claim)).toEqual(['go', 'limit']);
    expect(String(reply).match(/^\[\d+/gm)).toEqual(['[1', '[2']);
  });

  it.each<[string, () => Promise<unknown>]>([
    ['at once', async () => undefined],
    ['after a snapshot', () => forceSnapshot()],
  ])('books once for a script that is resent %s', async (_, meanwhile) => {
    const resending = user(clientWith((run) => run().then(meanwhile).then(run)));
    expect(await resending.tryAll(claim, claim)).toEqual(['go', 'go']);
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('follows a log that was rolled back and has grown past the same point', async () => {
    const [a, b] = [user(), user()];
    await a.ask(claim);
    const copy = await redis.client.dumpBuffer(LOG);
    await a.ask(claim, claim);
    await redis.client.restore(LOG, HOUR_MS, copy, 'REPLACE');
    await b.ask(claim);
    await b.ask(claimOn([], { budgets: [] }));
    expect(await a.tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('drops a snapshot of a history that is gone', async () => {
    let trips = 0;
    let compacted: Promise<unknown>;
    const replaceLog = () => redis.client.del(LOG).then(() => user().ask(claim));
    const late = user(
      clientWith((run) => (trips++ ? (compacted = replaceLog().then(run)) : run())),
    );
    await late.ask(claim, claim, claim, { ...filler, note: filler.note.repeat(5) } as Claim);
    await compacted;
    expect(trips).toBe(2);
    expect(await user().tryAll(claim, claim, claim)).toEqual(['go', 'go', 'limit']);
  });

  it('brings a process with other rules back in line at the next snapshot', async () => {
    const odd = user();
    await user().ask(claim, claim, claim);
    const rules = jest.spyOn(SharedLedger.prototype, 'exchange').mockReturnValue([]);
    await odd.ask(claimOn([], { budgets: [] }));
    rules.mockRestore();
    await forceSnapshot();
    expect(await odd.tryAll(claim)).toEqual(['limit']);
  });

  it.each([0, 1])('rejects a malformed exchange alone, after %d good ones', async (count) => {
    const { ask } = user();
    if (count > 0) await ask(claim);
    const [bad, good] = await Promise.allSettled([ask({ cost: 1 } as Claim), ask(claim)]);
    expect([bad.status, good.status]).toEqual(['rejected', 'fulfilled']);
    expect(await user().tryAll(...times(3 - count, claim))).toEqual([
      ...times(2 - count, 'go'),
      'limit',
    ]);
  });

  it.each([
    'garbage',
    '[2,null,"x",1,[],[]]',
    '[2,NOW,"x",1,[{}],[{"claims":[0],"settlements":[0,{}]}]]',
  ])('reads on past the entry %s', async (poison) => {
    const writer = user();
    for (let count = 0; count < 3; count++) await writer.ask(claim);
    await redis.client
      .multi()
      .zremrangebyscore(LOG, 2, 2)
      .zadd(LOG, 2, poison.replace('NOW', `${Date.now()}`))
      .exec();
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('starts everyone afresh from a damaged snapshot', async () => {
    const old = user();
    await old.ask(claim, claim, claim);
    await forceSnapshot(old);
    const [snapshot] = await members(0);
    await redis.client.multi().zrem(LOG, snapshot).zadd(LOG, 0, `${snapshot} `).exec();
    expect(await user().tryAll(claim)).toEqual(['go']);
    expect(outcomes(await old.ask(claim, claim, claim))).toEqual(['go', 'go', 'limit']);
  });

  it('keeps the log for longer when the replay shows that it must', async () => {
    await user().send(claim, { refusal: { pauseMs: 24 * HOUR_MS } });
    await user().ask(claimOn([], { budgets: [] }));
    expect((await redis.client.pttl(LOG)) / HOUR_MS).toBeCloseTo(24, 0);
  });
});
