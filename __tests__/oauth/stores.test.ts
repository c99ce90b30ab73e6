import { copyFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FileTokenStore } from 'paceline/file';
import { createOAuthPlugin, MemoryTokenStore } from 'paceline/oauth';
import { RedisTokenStore } from 'paceline/redis';
import { times } from '../helpers/promises';
import { connect } from '../plugins/harness';
import { describeRedis, useRedis } from '../rate-limit/stores/redis-clients';

let folder, path;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'paceline-tokens-'));
  path = join(folder, 'tokens.json');
});
afterEach(() => rmSync(folder, { recursive: true }));

async function swapsAtomically(store) {
  expect(await store.read('a')).toBeUndefined();
  const won = await Promise.all(times(5, (n) => store.replace('a', undefined, `é${n}`)));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(await store.replace('a', 'other', 'lost')).toBe(false);
  expect(await store.replace('a', `é${won.indexOf(true)}`, 'next')).toBe(true);
  expect([await store.read('a'), await store.read('b')]).toEqual(['next', undefined]);
}

test('the memory store swaps atomically', () => swapsAtomically(new MemoryTokenStore()));

describeRedis('the Redis store', () => {
  describe.each(['ioredis', 'node-redis'] as const)('on %s', (kind) => {
    const redis = useRedis(kind);
    test('swaps atomically, in keys that do not expire', async () => {
      await swapsAtomically(new RedisTokenStore({ client: redis.client, prefix: 'app:' }));
      expect(await redis.server.cli('TTL', 'app:a')).toBe('-1');
    });
  });
});

describe('the file store', () => {
  test('swaps atomically, in a file and a folder that only its owner can read', async () => {
    const nested = join(folder, 'new', 'tokens.json');
    await swapsAtomically(new FileTokenStore({ path: nested }));
    if (process.platform === 'win32') return;
    const modes = [nested, join(folder, 'new')].map((name) => statSync(name).mode & 0o777);
    expect(modes).toEqual([0o600, 0o700]);
  });

  test.each(['{"grants": SECRET', '{"version":2,"grants":{}}', '[]'])(
    'neither replaces nor quotes %s',
    async (text) => {
      writeFileSync(path, text);
      await expect(new FileTokenStore({ path }).replace('a', undefined, 'b')).rejects.toMatchObject(
        {
          code: 'INVALID_STATE',
          message: `${path} is damaged, from a newer release, or not a file of tokens`,
        },
      );
      expect(readFileSync(path, 'utf8')).toBe(text);
    },
  );

  test('when full takes no new grant, and still saves those that it has', async () => {
    const store = new FileTokenStore({ path });
    await store.replace('a', undefined, 'a');
    await store.replace('b', undefined, 'x'.repeat(2 ** 20));
    await expect(store.replace('c', undefined, 'c')).rejects.toThrow('is full');
    expect(await store.replace('a', 'a', 'longer')).toBe(true);
  });

  test('opens version 1', async () => {
    copyFileSync(join(__dirname, '../fixtures/formats/file-token-store-v1.json'), path);
    const fetch = jest.fn(async () => Response.json({ access_token: 'access-2' }));
    const plugin = createOAuthPlugin({
      tokenUrl: 'https://id.test/token',
      clientId: 'app',
      refreshToken: 'refresh-0',
      store: new FileTokenStore({ path }),
      fetch,
    });
    await connect({ apiKey: 'access-2' }, { plugins: [plugin] }).client.get('/');
    expect(fetch.mock.calls[0][1].body.get('refresh_token')).toBe('refresh-1');
  });
});
