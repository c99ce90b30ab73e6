import { RedisStore } from 'paceline/redis';
import { RULES } from '../../../../src/rate-limit/ledger/shared-ledger';
import { SNAPSHOT_EVERY_BYTES } from '../../../../src/rate-limit/stores/redis/scripts';
import { nextRelease } from '../next-release';
import { claimOn, HOUR_MS, times, userOf, windowOf } from '../exchanges';
import { describeRedis, useRedis, withClock } from '../redis-clients';
import { START } from '../reference';

const claim = claimOn(windowOf(10));
const filler = { ...claimOn([], { budgets: [] }), note: 'x'.repeat(SNAPSHOT_EVERY_BYTES / 4) };
const goes = (verdicts: string[]) => verdicts.filter((verdict) => verdict === 'go').length;

describeRedis('two releases on one Redis', () => {
  const redis = useRedis();
  const next = nextRelease();
  const ours = (client = redis.client as never) => userOf(new RedisStore({ client }));
  const theirs = (client = redis.client as never) => userOf(new next.RedisStore({ client }));
  /** A statement follows its verdicts by a trip. */
  const stated = async () => {
    for (let trip = 0; trip < 3; trip++) await redis.client.ping();
  };
  beforeEach(() => redis.client.flushall());

  it('counts what the other let through, and not what it would have itself', async () => {
    const [a, b] = [ours(), theirs()];
    await a.send(claim);
    expect(goes(await b.tryAll(...times(8, claim)))).toBe(4);
    await stated();
    expect(goes(await a.tryAll(...times(8, claim)))).toBe(5);
    await stated();
    expect(goes(await ours().tryAll(claim))).toBe(0);
  });

  it('counts what the other let through though its own rules would have held it', async () => {
    const [a, b] = [ours(), theirs()];
    await b.send(claim);
    expect(goes(await a.tryAll(...times(7, claim)))).toBe(7);
    await stated();
    // Half of 20 leaves it 2 after those 8, and would leave 5 had it decided them again.
    expect(goes(await b.tryAll(...times(9, claimOn(windowOf(20)))))).toBe(2);
  });

  it('gives each send one number, over snapshots that either writes', async () => {
    const users = [ours(), theirs(), ours(), theirs()];
    const sent = [];
    for (let round = 0; round < 24; round++) {
      const user = users[(round * 7) % 4];
      // A limit that the two read differently, each time.
      const tight = claimOn(windowOf(2 * sent.length + 2));
      const verdicts = await user.ask(tight, tight, filler);
      sent.push(...verdicts.slice(0, 2).flatMap((verdict) => verdict.marks?.[0].sent ?? []));
      await stated();
    }
    expect(sent).toEqual(Array.from({ length: 36 }, (_, index) => index + 1));
    expect(await redis.client.zcount('paceline:v3:{key}:log', 0, 0)).toBe(1);
  });

  it("reads the readings and pauses in the other's snapshot, and not what it learned", async () => {
    const b = theirs();
    const drawOn = (name: string) => claimOn([], { budgets: [name] });
    const reading = { name: '', unit: 'requests', limit: 9, remaining: 2, resetSlackMs: 0 };
    await b.send(drawOn('low'), { bucket: 'low', readings: [{ ...reading, resetInMs: HOUR_MS }] });
    await b.send(drawOn('paused'), { bucket: 'paused', refusal: { pauseMs: 600_000 } });
    for (let count = 0; count < 5; count++) await b.ask(filler);
    await stated();
    const [snapshot] = await redis.client.zrangebyscore('paceline:v3:{key}:log', 0, 0);
    expect(snapshot).toContain(`"rules":${RULES + 1}`);
    const verdicts = await ours().tryAll(...times(3, drawOn('low')), drawOn('paused'));
    expect(verdicts).toEqual(['go', 'go', 'budget', 'pause']);
  });

  it('lets its guess stand for a writer that died before it could state anything', async () => {
    const clock = { now: START };
    const a = ours(withClock(redis.client, clock) as never);
    await theirs(withClock(redis.client, clock) as never).ask(...times(8, claim));
    expect(goes(await a.tryAll(claim))).toBe(1);
    clock.now += 60_000;
    for (let count = 0; count < 5; count++) await a.ask(filler);
    await stated();
    expect(await redis.client.zcount('paceline:v3:{key}:log', 1, 1)).toBe(0);
    expect(goes(await a.tryAll(...times(5, claim)))).toBe(1);
  });
});
