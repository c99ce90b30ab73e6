import { RedisStore } from 'paceline/redis';
import { accountExpiresAt } from '../../../../src/rate-limit/ledger/account';
import { WindowMeter } from '../../../../src/rate-limit/limiters/window-meter';
import { describeRedis, useRedis, withClock } from '../redis-clients';
import { assertSame, forEachScenario, START } from '../reference';

/** Makes each block of the ported parts note that it ran, in the set `reached`. */
function traceBranches(script: string, branches: string[]): string {
  const start = script.indexOf('local EPSILON');
  const lines = script.slice(start).split('\n');
  const traced = lines.map((line) =>
    line.replace(/^\s*--.*|\b(?:then|else|do)\b|\bfunction [\w.:]+\(.*?\)/g, (opening) =>
      opening.includes('--') ? opening : `${opening} reach(${branches.push(line.trim()) - 1});`,
    ),
  );
  const reach = "local function reach(branch) redis.call('SADD', 'reached', branch) end\n";
  return script.slice(0, start) + reach + traced.join('\n');
}

describeRedis('the Lua script', () => {
  const redis = useRedis();

  async function readRecords(key: string, parts: string[]) {
    const texts = await redis.client.mget(parts.map((part) => `paceline:v1:{${key}}:${part}`));
    return texts.map((text) => text && JSON.parse(text.slice(40)));
  }

  async function readSends(key: string, id: string, after: number) {
    const members = await redis.client.zrangebyscore(
      `paceline:v1:{${key}}:window:${id}`,
      `(${after}`,
      '+inf',
    );
    return members.map((member) => member.split(':').map(Number));
  }

  it('decides as SharedLedger does, in every one of its branches', async () => {
    const clock = { now: START };
    const branches: string[] = [];
    const client = withClock(redis.client, clock, (script) => traceBranches(script, branches));
    const store = new RedisStore({ client });
    // Loads the script, so that each read is sure to follow its exchange on the connection.
    await store.exchange('load', { settlements: [], claims: [] });

    let runs = 0;
    await forEachScenario(async (moves) => {
      const key = `run${runs++}`;
      for (const { now, exchange, expected, reference } of moves) {
        clock.now = now;
        const accounts = [...reference.ledger.accounts].filter(
          ([, account]) => accountExpiresAt(account) > now,
        );
        const [verdicts, [ledger, ...records]] = await Promise.all([
          store.exchange(key, exchange),
          readRecords(key, ['ledger', ...accounts.map(([name]) => `account:${name}`)]),
        ]);
        assertSame(verdicts, expected, 'verdicts');
        assertSame(ledger?.expiresAt ?? 0, reference.expiresAt, 'expiresAt');
        accounts.forEach(([name, account], index) => assertSame(records[index], account, name));
        for (const [id, meter] of reference.meters) {
          if (!(meter instanceof WindowMeter)) continue;
          assertSame(await readSends(key, id, now - meter.windowMs), meter.sends(now), id);
        }
      }
    });

    const reached = new Set((await redis.client.smembers('reached')).map(Number));
    expect(branches.length).toBeGreaterThan(100);
    expect(branches.filter((_, index) => !reached.has(index))).toEqual([]);
  }, 300_000);
});
