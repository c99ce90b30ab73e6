import { inspect } from 'node:util';
import { mocked, SECRET, WIRE_KEY } from './mocked';

const SAME = { ...WIRE_KEY, id: undefined };

function rotating(old = {}) {
  const made = mocked({ retry: false });
  made.mock.onGet().reply(200, { ...WIRE_KEY, ...old });
  made.mock.onPost().reply(201, { ...WIRE_KEY, id: 'k2', key: SECRET });
  return made;
}

test.each([
  ['confirm', 'DELETE /api-keys/k1'],
  ['cancel', 'DELETE /api-keys/k2'],
])('nothing is deleted before %s, which sends %s once', async (ending, line) => {
  const { keys, mock, sent } = rotating();
  mock.onDelete().reply(204);

  const rotation = await keys.rotate('k1');
  expect(sent()).toEqual([['GET /api-keys/k1'], ['POST /api-keys', SAME]]);
  await rotation[ending]();
  await rotation[ending]();

  expect(sent().slice(2)).toEqual([[line]]);
});

test('the secret is readable, and absent when the rotation is logged', async () => {
  const rotation = await rotating().keys.rotate('k1');
  expect(rotation.newKey.key).toBe(SECRET);
  expect(inspect(rotation, { depth: 9 }) + JSON.stringify(rotation)).not.toContain(SECRET);
});

test.each([
  [
    'the lifetime and the owner',
    {
      created_at: '2026-01-01',
      expires_at: '2026-01-31T00:00:01Z',
      principal_type: 'user',
      principal_id: 'u1',
    },
    {},
    { expires_in_days: 30, principal_type: 'user', principal_id: 'u1' },
  ],
  ['no id for an org', { scope_type: 'org' }, {}, { scope_type: 'org', scope_id: undefined }],
  ['values that are new', { action_scope: 'audit' }, {}, { action_scope: 'audit' }],
  ["a legacy key's empty scopes", { scopes: null }, {}, { scopes: [] }],
  [
    'the changes',
    { scopes: undefined, expires_at: '2027-01-01' },
    { name: 'CI 2', scopes: ['read'], expiresInDays: 7 },
    { name: 'CI 2', scopes: ['read'], expires_in_days: 7 },
  ],
])('the replacement gets %s', async (_, old, changes, body) => {
  const { keys, sent } = rotating(old);
  await keys.rotate('k1', changes);
  expect(sent()[1][1]).toEqual({ ...SAME, ...body });
});

test('it will not guess its way to a wider or an everlasting key', async () => {
  const unlisted = rotating();
  unlisted.mock.onGet().reply(200, JSON.stringify({ ...WIRE_KEY, scopes: undefined }));
  const undated = rotating({ expires_at: '2027-01-01' });

  await expect(unlisted.keys.rotate('k1')).rejects.toMatchObject({ option: 'changes.scopes' });
  await expect(undated.keys.rotate('k1')).rejects.toMatchObject({
    option: 'changes.expiresInDays',
  });
  expect([...unlisted.mock.history.post, ...undated.mock.history.post]).toEqual([]);
});

test('a confirm that failed can be repeated but not cancelled, and finds the key gone', async () => {
  const { keys, mock, sent } = rotating();
  mock.onDelete().networkErrorOnce().onDelete().reply(404);
  const rotation = await keys.rotate('k1');

  await expect(rotation.confirm()).rejects.toMatchObject({ code: 'NETWORK_ERROR' });
  await expect(rotation.cancel()).rejects.toThrow('could leave neither key');
  await rotation.confirm();

  expect(sent().slice(2)).toEqual([['DELETE /api-keys/k1'], ['DELETE /api-keys/k1']]);
});

test('of a cancel and a confirm at once, only the first deletes', async () => {
  const { keys, mock, sent } = rotating();
  mock.onDelete().reply(204);
  const rotation = await keys.rotate('k1');

  const outcomes = await Promise.allSettled([rotation.cancel(), rotation.confirm()]);

  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  expect(sent().slice(2)).toEqual([['DELETE /api-keys/k2']]);
});
