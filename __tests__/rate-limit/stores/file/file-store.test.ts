import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import { ConfigurationError, CoreService, InvalidStateError, type Hold } from 'paceline';
import { FileStore } from 'paceline/file';
import { createTestApi, withVirtualTime } from 'paceline/testing';
import { MAX_FILE_BYTES } from '../../../../src/rate-limit/stores/file/contents';
import { advanceClock } from '../../../../src/rate-limit/stores/file/host-clock';
import { restoreLedger, saveLedger } from '../../../../src/rate-limit/stores/saved-ledger';
import { itInSoak } from '../../../helpers/soak';
import { claimOn, HOUR_MS, outcomes, times, userOf, windowOf } from '../exchanges';
import { forkScript } from '../fleet';
import { nextRelease } from '../next-release';
import { useTempFolder } from '../temp-folder';

class Things extends CoreService {}

const temp = useTempFolder();
const claim = claimOn(windowOf(3));
const user = (key?: string, path = temp.path) => userOf(new FileStore({ path }), key);
const text = () => fs.readFileSync(temp.path, 'utf8');
const drafts = () => fs.readdirSync(`${temp.path}.lock`);
const onPosix = process.platform === 'win32' ? it.skip : it;

/** Moves the system time, and the host's uptime, from where they are. */
function shiftClocks(wallMs: number, uptimeMs: number) {
  const [wall, uptime] = [Date.now(), os.uptime()];
  jest.spyOn(Date, 'now').mockReturnValue(wall + wallMs);
  jest.spyOn(os, 'uptime').mockReturnValue(uptime + uptimeMs / 1000);
}

afterEach(() => jest.restoreAllMocks());

describe('the file', () => {
  it.each([[undefined], [{}], [{ path: '' }], [{ path: 1 }], [{ path: 'a', lock: true }]])(
    'refuses the options %j',
    (options) => expect(() => new FileStore(options as never)).toThrow(ConfigurationError),
  );

  onPosix('is created with its folder, for its owner alone', async () => {
    const path = join(temp.folder, 'a', 'b', 'budget.json');
    await user('key', path).ask(claim);
    expect(fs.statSync(path).mode & 0o777).toBe(0o600);
  });

  it('comes back when its folder is deleted', async () => {
    const { tryAll } = user();
    await tryAll(claim);
    fs.rmSync(temp.folder, { recursive: true });
    expect(await tryAll(claim)).toEqual(['go']);
  });

  onPosix('is shared through a symbolic link', async () => {
    const link = join(temp.folder, 'link.json');
    await user().ask(claim);
    fs.symlinkSync(temp.path, link);
    await user('key', link).ask(claim);
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  onPosix.each<[string, () => void]>([
    ['a link', () => fs.symlinkSync('data/budget.json', temp.path)],
    [
      'a chain of links',
      () => {
        fs.symlinkSync('next', temp.path);
        fs.symlinkSync(join(temp.folder, 'data/budget.json'), join(temp.folder, 'next'));
      },
    ],
    [
      'a link to its folder',
      () => {
        fs.symlinkSync('data', join(temp.folder, 'current'));
        fs.symlinkSync('current/budget.json', temp.path);
      },
    ],
  ])('is created behind %s, which stays', async (_, link) => {
    link();
    await user().ask(claim, claim);
    expect(fs.lstatSync(temp.path).isSymbolicLink()).toBe(true);
    const direct = user('key', join(temp.folder, 'data/budget.json'));
    expect(await direct.tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  onPosix.each(['budget.json', 'missing/../budget.json'])(
    'refuses a link to itself as %s',
    (target) => {
      fs.symlinkSync(target, temp.path);
      return expect(user().ask(claim)).rejects.toThrow(/loop/i);
    },
  );

  it('replaces nothing but a regular file', async () => {
    fs.mkdirSync(temp.path);
    await expect(user().ask(claim)).rejects.toThrow('is not a regular file');
    expect(fs.readdirSync(temp.folder)).toEqual(['budget.json']);
  });

  it('is not written when nothing changed', async () => {
    await user().ask();
    expect(fs.existsSync(temp.path)).toBe(false);
    await user().ask(claim, claim, claim);
    const rename = jest.spyOn(fs, 'renameSync');
    shiftClocks(5000, 5000);
    expect(await user().tryAll(claim)).toEqual(['limit']);
    expect(rename).not.toHaveBeenCalled();
    await user('other').ask(claim);
    expect(rename).toHaveBeenCalledTimes(1);
  });

  it('drops the keys that have expired', async () => {
    await user('short').ask(claimOn(windowOf(1, { windowMs: 1000 })));
    await user('long').ask(claim);
    shiftClocks(HOUR_MS / 2, HOUR_MS / 2);
    await user('new').ask(claim);
    expect(JSON.parse(text()).keys.map(({ key }) => key)).toEqual(['long', 'new']);
  });

  it('refuses to outgrow its bound, and keeps what it has', async () => {
    await user().ask(claim, claim);
    await expect(user('k'.repeat(MAX_FILE_BYTES)).ask(claim)).rejects.toThrow('is full');
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('fails its checks for as long as it is full', async () => {
    const brief = claimOn(windowOf(1, { windowMs: 1000 }));
    await user('a'.repeat(MAX_FILE_BYTES * 0.6)).ask(brief);
    const { ask, tryAll } = user('b'.repeat(MAX_FILE_BYTES * 0.6));
    await expect(ask(claim)).rejects.toThrow('is full');
    await expect(ask()).rejects.toThrow('is full');
    shiftClocks(HOUR_MS, HOUR_MS);
    expect(await ask()).toEqual([]);
    expect(await tryAll(...times(4, claim))).toEqual(['go', 'go', 'go', 'limit']);
  });

  it.each(['EPERM', 'EBUSY', 'EACCES'])(
    'retries a rename that fails with %s, for a while',
    (code) =>
      withVirtualTime(async () => {
        const refuse = () => {
          throw Object.assign(new Error(code), { code, syscall: 'rename' });
        };
        const rename = jest.spyOn(fs, 'renameSync');
        rename.mockImplementationOnce(refuse).mockImplementationOnce(refuse);
        expect(await user().tryAll(claim, claim)).toEqual(['go', 'go']);
        rename.mockImplementation(refuse);
        await expect(user().ask(claim)).rejects.toThrow(code);
        rename.mockRestore();
        expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
      }),
  );

  it('thins a large window, and frees no slot early', () => {
    const size = 20_000;
    const big = claimOn(windowOf(size), { budgets: [] });
    const exact = restoreLedger();
    for (let index = 0; index < size; index++) {
      exact.exchange({ settlements: [], claims: [big] }, index * 150);
    }
    const now = size * 150;
    const saved = saveLedger(exact, now, { thin: true });
    expect(JSON.stringify(saved).length).toBeLessThan(20_000);
    for (const cost of [1, 777, size]) {
      const [exactMs, thinMs] = [exact, restoreLedger({ ...saved, expiresAt: 0 })].map(
        (ledger) =>
          (ledger.exchange({ settlements: [], claims: [{ ...big, cost }] }, now)[0] as Hold).waitMs,
      );
      expect(thinMs).toBeGreaterThanOrEqual(exactMs);
      expect(thinMs).toBeLessThanOrEqual(exactMs + HOUR_MS / 1000);
    }
  });
});

describe('many partitions', () => {
  const drawOn = (n: number) => claimOn([], { budgets: [`default@${n}`] });
  const pause = (n: number, pauseMs = 600_000) =>
    user().send(drawOn(n), { bucket: `default@${n}`, refusal: { pauseMs } });
  const shelved = () => fs.readdirSync(`${temp.path}.shelf`);

  it('keeps the file small, and forgets none', async () => {
    for (let n = 0; n < 40; n++) await pause(n);
    expect(JSON.parse(text()).keys[0].budgets).toHaveLength(5);
    const claims = Array.from({ length: 41 }, (_, n) => drawOn(n));
    expect(await user().tryAll(...claims)).toEqual([...times(40, 'pause'), 'go']);
    expect(await user('other').tryAll(drawOn(0))).toEqual(['go']);
  });

  it('starts afresh when the file is deleted, or a partition is damaged', async () => {
    for (let n = 0; n < 6; n++) await pause(n);
    fs.writeFileSync(join(`${temp.path}.shelf`, shelved()[0]), 'cut short');
    const verdicts = await user().tryAll(...[0, 1, 2, 3, 4, 5].map(drawOn));
    expect(verdicts.sort()).toEqual(['go', ...times(5, 'pause')]);
    for (let n = 10; n < 20; n++) await pause(n);
    fs.rmSync(temp.path);
    for (let n = 20; n < 30; n++) await pause(n);
    expect(await user().tryAll(drawOn(10))).toEqual(['go']);
  });

  it('deletes the partitions that have expired', async () => {
    await user().ask(claim);
    for (let n = 0; n < 20; n++) await pause(n, 1000);
    shiftClocks(HOUR_MS / 2, HOUR_MS / 2);
    for (let n = 20; n < 27; n++) await pause(n);
    expect(shelved()).toHaveLength(2);
  });
});

it('shares one count and its pauses with a release that has other rules', async () => {
  const theirs = userOf(new (nextRelease().FileStore)({ path: temp.path }));
  const [wide, paused] = [claimOn(windowOf(6)), claimOn([], { budgets: ['paused'] })];
  await user().send(paused, { bucket: 'paused', refusal: { pauseMs: 600_000 } });
  await user().ask(wide, wide);
  expect(await theirs.tryAll(wide, wide, paused)).toEqual(['go', 'limit', 'pause']);
  expect(await user().tryAll(...times(4, wide), paused)).toEqual([
    ...times(3, 'go'),
    'limit',
    'pause',
  ]);
});

describe('damage', () => {
  it.each<[string, (good: string) => string | Buffer]>([
    ['cut short', (good) => good.slice(0, 100)],
    ['zeroed', (good) => Buffer.alloc(good.length)],
    ['binary', () => Buffer.from([0x80, 0xff, 0xc3])],
    ['null', () => 'null'],
    ['an array', () => '[]'],
    ["another program's", () => '{"name":"app","version":"2.0.0"}'],
    ['wrong-shaped', () => '{"version":1,"keys":7}'],
    ['changed in one figure', (good) => good.replace('"pausedUntil":0', '"pausedUntil":9e15')],
  ])('starts afresh from a file that is %s, and keeps a copy', async (_, damage) => {
    await user().ask(claim);
    const damaged = Buffer.from(damage(text()));
    fs.writeFileSync(temp.path, damaged);
    await user().ask(claim, claim);
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
    expect(fs.readFileSync(`${temp.path}.damaged`)).toEqual(damaged);
  });

  it('starts afresh from an empty file', async () => {
    fs.writeFileSync(temp.path, '');
    expect(await user().tryAll(claim)).toEqual(['go']);
    expect(fs.readdirSync(temp.folder).sort()).toEqual(['budget.json', 'budget.json.lock']);
  });

  it.each<[string, (good: string) => string | Buffer]>([
    ['a BOM', (good) => `\ufeff${good}`],
    ['UTF-16', (good) => Buffer.from(`\ufeff${good}`, 'utf16le')],
    ['a formatter', (good) => JSON.stringify(JSON.parse(good), null, 2)],
  ])('loses nothing to %s', async (_, resave) => {
    await user().ask(claim, claim);
    fs.writeFileSync(temp.path, resave(text()));
    expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
  });

  it('refuses a newer format, and leaves it untouched', async () => {
    const newer = '{"version":4,"anything":true}';
    fs.writeFileSync(temp.path, newer);
    const refusal = user().ask(claim);
    await expect(refusal).rejects.toThrow(InvalidStateError);
    await expect(refusal).rejects.toThrow('has version 4');
    expect(text()).toBe(newer);
  });
});

describe('the lock', () => {
  (onPosix === it ? itInSoak : it.skip).each([
    'holding the lock',
    'mid-write',
    'before the rename',
  ])(
    'outlives a process killed %s',
    async (point) => {
      await user().ask(claim, claim);
      const [, signal] = await once(
        forkScript('file/victim.ts', { path: temp.path, point }),
        'exit',
      );
      expect(signal).toBe('SIGKILL');
      expect(drafts()).toHaveLength(1);

      expect(await user().tryAll(claim, claim)).toEqual(['go', 'limit']);
      expect(drafts()).toEqual([]);
      expect(fs.readdirSync(temp.folder).sort()).toEqual(['budget.json', 'budget.json.lock']);
    },
    60_000,
  );

  it('is broken before a service would give up on the store and burst', () =>
    withVirtualTime(async () => {
      await user().ask(claim, claim, claim);
      fs.writeFileSync(join(`${temp.path}.lock`, 'abandoned.draft'), '');
      const api = createTestApi({});
      const store = new FileStore({ path: temp.path });
      const things = new Things({
        baseUrl: api.url,
        axios: { adapter: api.adapter },
        rateLimit: { requests: 3, windowMs: HOUR_MS, key: 'key', store },
      });
      await expect(things.get('/', { deadlineMs: 2000 })).rejects.toThrow();
      expect(drafts()).toEqual([]);
      expect(things.getStats()).toMatchObject({ storeOutages: 0, queued: 1 });
      expect(api.stats.received).toBe(0);
    }));

  it.each(['writeFileSync', 'renameSync'] as const)(
    'loses no update when it is taken from a live holder just before %s',
    async (step) => {
      await user().ask(claim);
      const original = fs[step] as (...args: unknown[]) => void;
      let rival: Promise<unknown>;
      const spy = jest.spyOn(fs, step).mockImplementation((...args: unknown[]) => {
        if (args[1] !== '') {
          spy.mockRestore();
          fs.unlinkSync(args[0] as string);
          rival = user().ask(claim);
        }
        original(...args);
      });
      const verdicts = await user().ask(claim, claim);
      expect(await rival).toMatchObject([{ marks: [{ sent: 2 }] }]);
      expect(outcomes(verdicts)).toEqual(['go', 'limit']);
      expect(drafts()).toEqual([]);
    },
  );

  it('is given up when it never comes free', () =>
    withVirtualTime(async () => {
      jest.spyOn(fs, 'readdirSync').mockImplementation(() => [`${Math.random()}.draft`] as never);
      await expect(user().ask(claim)).rejects.toThrow('was not free');
    }));
});

describe('the clock', () => {
  it.each([24 * HOUR_MS, -24 * HOUR_MS])(
    'ignores a change of the system time by %d ms',
    async (ms) => {
      shiftClocks(0, 0);
      jest.spyOn(os, 'uptime').mockReturnValue(1_000_000);
      await user().ask(...times(3, claim));
      shiftClocks(ms + 60_000, 60_000);
      expect(await user().ask(claim)).toMatchObject([{ waitMs: HOUR_MS + 1000 - 60_000 }]);
      shiftClocks(HOUR_MS, HOUR_MS);
      expect(await user().tryAll(claim)).toEqual(['go']);
    },
  );

  const last = { now: 0, wallMs: 1e12, uptimeMs: 60_000 };
  it.each([
    ['by the system time when uptime agrees', 'a', 'a', 1003, 61_000, 1003],
    ['never backwards', 'a', 'a', -5, 60_000, 0],
    ['by the system time across a reboot', 'a', 'b', HOUR_MS, 90_000, HOUR_MS],
    ['by uptime after a reboot that lost the time', 'a', 'b', -HOUR_MS, 9000, 9000],
    ['by the system time between containers', 'a', 'b', 5, 9 * HOUR_MS, 5],
    ['by the system time to a younger container', 'a', 'b', 5, 30_000, 5],
    ['by the system time to a container with no boot id', 'a', undefined, 5, HOUR_MS, 5],
    ['across a reboot that only uptime shows', undefined, undefined, HOUR_MS, 90_000, HOUR_MS],
    ['by uptime when there was no room for a reboot', undefined, undefined, 50_000, 70_000, 10_000],
  ])('moves %s', (_, before, bootId, wallStepMs, uptimeMs, expected) => {
    const host = { bootId, wallMs: last.wallMs + wallStepMs, uptimeMs };
    expect(advanceClock({ ...last, bootId: before }, host).now).toBe(expected);
  });

  it("does not compare the uptimes of two containers under the host's boot id", () => {
    const host = { bootId: 'a', namespace: 'two', wallMs: last.wallMs + 5, uptimeMs: HOUR_MS };
    expect(advanceClock({ ...last, bootId: 'a', namespace: 'one' }, host).now).toBe(5);
  });
});
