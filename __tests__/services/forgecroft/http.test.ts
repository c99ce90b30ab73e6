import { AuthError, ForbiddenError, SdkError } from 'paceline';
import {
  canCreateKey,
  ForgecroftService,
  KeySuspendedError,
  SCOPE_PRESETS,
} from 'paceline/forgecroft';
import { PARAMS } from './mocked';
import { ROOT_KEY, startForgecroft } from './server';

let api, keys, root;
const using = (apiKey) =>
  new ForgecroftService({ baseUrl: api.url, apiKey, retry: { delayMs: 1 } });

beforeEach(async () => {
  ({ api, keys } = await startForgecroft({ limit: 60, windowMs: 1000, headers: 'draft-7' }));
  root = using(ROOT_KEY);
});
afterEach(() => api.close());

test('a key is created, used, suspended, resumed and deleted', async () => {
  const created = await root.apiKeys.create({ ...PARAMS, scopes: SCOPE_PRESETS.ci });
  const ci = using(created.key);
  expect(await root.apiKeys.listStale()).toMatchObject([{ id: created.id }]);

  expect(await ci.whoami()).toMatchObject({ keyId: created.id, scopes: ['trigger', 'read'] });
  await expect(ci.apiKeys.list()).rejects.toThrow(ForbiddenError);
  expect(await root.apiKeys.listStale()).toEqual([]);
  expect((await root.apiKeys.get(created.id)).maskedKey).toBe(`****${created.key.slice(-4)}`);

  expect((await root.apiKeys.suspend(created.id)).suspended).toBe(true);
  await expect(ci.whoami()).rejects.toThrow(KeySuspendedError);
  await root.apiKeys.resume(created.id);
  expect((await ci.whoami()).keyId).toBe(created.id);

  await root.apiKeys.delete(created.id);
  await expect(ci.whoami()).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
});

test('both keys work until a rotation is confirmed, even if the reply to that is lost', async () => {
  const old = await root.apiKeys.create({ ...PARAMS, scopes: SCOPE_PRESETS.deploy });
  const rotation = await root.apiKeys.rotate(old.id);
  const [before, after] = [using(old.key), using(rotation.newKey.key)];
  expect((await after.whoami()).scopes).toEqual((await before.whoami()).scopes);

  api.failNext('reset-after');
  await rotation.confirm();

  await expect(before.whoami()).rejects.toThrow(AuthError);
  expect((await after.whoami()).keyId).toBe(rotation.newKey.id);
});

test('a service can rotate its own key', async () => {
  let current = ROOT_KEY;
  const service = using(() => current);

  const rotation = await service.apiKeys.rotate((await service.whoami()).keyId);
  current = rotation.newKey.key;
  await rotation.confirm();

  expect(await service.apiKeys.list()).toMatchObject([{ id: rotation.newKey.id }]);
});

test.each(['reset-after', 'cut-short', 'malformed-json'])(
  'a rotation whose reply is lost to %s mints one key and keeps the old',
  async (fault) => {
    api.failNext(undefined, fault);
    await expect(root.apiKeys.rotate('k1', {}, { idempotencyKey: true })).rejects.toThrow(SdkError);
    expect([...keys.keys()]).toEqual(['k1', 'k2']);
  },
);

test.each([
  [['read'], true],
  [['read', 'apply'], false],
  [[], false],
])('canCreateKey and the server agree on a child with %j', async (scopes, expected) => {
  const parent = await root.apiKeys.create({
    ...PARAMS,
    actionScope: 'admin',
    scopes: ['api_keys:write', 'read'],
  });
  const child = { ...PARAMS, scopes };

  const [{ status }] = await Promise.allSettled([using(parent.key).apiKeys.create(child)]);

  expect([canCreateKey(parent, child), status === 'fulfilled']).toEqual([expected, expected]);
});

test("a limit lower than the default is learned from the server's headers", async () => {
  api.setLimit(5);
  await root.whoami();
  await Promise.all(Array.from({ length: 9 }, () => root.apiKeys.create(PARAMS)));
  expect([keys.size, api.stats.refused]).toEqual([10, 0]);
});
