import { inspect } from 'node:util';
import { createLoggerPlugin, isAuthError, isForbiddenError } from 'paceline';
import { ForgecroftService, KeySuspendedError } from 'paceline/forgecroft';
import { answering, BASE_URL, mocked, OWN_KEY, PARAMS, SECRET, WIRE_KEY } from './mocked';

const CREATED = { ...WIRE_KEY, key: SECRET };
const BODY = { name: 'CI', scope_type: 'project', scope_id: 'p1', action_scope: 'write' };

describe('routes', () => {
  test.each([
    [['POST /api-keys', BODY], (s, o) => s.apiKeys.create(PARAMS, o), CREATED],
    [['GET /api-keys'], (s, o) => s.apiKeys.list(o), []],
    [['GET /api-keys'], (s, o) => s.apiKeys.listStale({}, o), []],
    [['GET /api-keys/a%2Fb%3F'], (s, o) => s.apiKeys.get('a/b?', o), WIRE_KEY],
    [['PATCH /api-keys/k1', { suspended: true }], (s, o) => s.apiKeys.suspend('k1', o), WIRE_KEY],
    [['PATCH /api-keys/k1', { suspended: false }], (s, o) => s.apiKeys.resume('k1', o), WIRE_KEY],
    [['DELETE /api-keys/k1'], (s, o) => s.apiKeys.delete('k1', o), undefined],
    [['GET /whoami'], (s, o) => s.whoami(o), {}],
  ])('%j', async (request, call, reply) => {
    const { service, mock, sent } = answering(reply);

    await call(service, { headers: { 'x-trace': 't1' } });

    expect(sent()).toEqual([request]);
    const { headers } = mock.history[0];
    expect([headers.get('authorization'), headers.get('x-trace')]).toEqual([
      `Bearer ${OWN_KEY}`,
      't1',
    ]);
  });

  test('create sends every field, and extra ones cannot replace them', async () => {
    const { keys, sent } = answering(CREATED);

    await keys.create({
      ...PARAMS,
      scopes: ['trigger'],
      expiresInDays: 30,
      principalType: 'team',
      principalId: 't1',
      extra: { team_id: 't1', action_scope: 'admin' },
    });

    expect(sent()[0][1]).toEqual({
      ...BODY,
      scopes: ['trigger'],
      expires_in_days: 30,
      principal_type: 'team',
      principal_id: 't1',
      team_id: 't1',
    });
  });
});

describe('bad input', () => {
  test.each([
    ['baseUrl', { apiKey: OWN_KEY }],
    ['apiKey', { baseUrl: BASE_URL }],
  ])('%s is required', (option, options) => {
    expect(() => new ForgecroftService(options)).toThrow(expect.objectContaining({ option }));
  });

  test.each([
    ['params', (k) => k.create()],
    ['params.name', (k) => k.create({ ...PARAMS, name: undefined })],
    ['params.scopeId', (k) => k.create({ ...PARAMS, scopeId: undefined })],
    ['params.scopeId', (k) => k.create({ ...PARAMS, scopeType: 'org' })],
    ['params.actionScope', (k) => k.create({ ...PARAMS, actionScope: 'root' })],
    ['params.scope', (k) => k.create({ ...PARAMS, scope: ['read'] })],
    ['params.scopes', (k) => k.create({ ...PARAMS, scopes: 'read' })],
    ['params.expiresInDays', (k) => k.create({ ...PARAMS, expiresInDays: 0 })],
    ['changes.actionScope', (k) => k.rotate('k1', { actionScope: 'admin' })],
    ['unusedForDays', (k) => k.listStale({ unusedForDays: -1 })],
    ['id', (k) => k.get(undefined)],
    ['id', (k) => k.suspend('')],
    ['id', (k) => k.delete({ id: 'k1' })],
  ])('a bad %s rejects, and nothing is sent', async (option, call) => {
    const { keys, sent } = mocked();
    await expect(call(keys)).rejects.toMatchObject({ code: 'INVALID_OPTION', option });
    expect(sent()).toEqual([]);
  });
});

describe('replies', () => {
  test('a key has typed fields, and keeps values and fields that are new', async () => {
    const { keys } = answering({
      ...WIRE_KEY,
      scope_type: 'galaxy',
      hint: '****3210',
      suspended: true,
      principal_type: 'user',
      principal_id: 'u1',
      created_at: '2026-01-01T00:00:00Z',
      last_used_at: null,
      expires_at: '2026-02-01T01:00:00+01:00',
    });

    const key = await keys.get('k1');

    expect(key.createdAt).toEqual(new Date('2026-01-01T00:00:00Z'));
    expect(key.raw.hint).toBe('****3210');
    expect(key.toJSON()).toEqual({
      id: 'k1',
      name: 'CI',
      maskedKey: '****3210',
      scopeType: 'galaxy',
      scopeId: 'p1',
      actionScope: 'write',
      scopes: ['trigger', 'read'],
      principalType: 'user',
      principalId: 'u1',
      suspended: true,
      createdAt: '2026-01-01T00:00:00.000Z',
      lastUsedAt: null,
      expiresAt: '2026-02-01T00:00:00.000Z',
    });
  });

  test.each([
    [[WIRE_KEY], 1],
    [{ data: [WIRE_KEY] }, 1],
    [{ data: { api_keys: [WIRE_KEY] } }, 1],
    [{ keys: [WIRE_KEY] }, 1],
    [{ items: null }, 0],
  ])('reads the list in envelope %#', async (body, length) => {
    expect(await answering(body).keys.list()).toHaveLength(length);
  });

  test.each([
    ['response', { results: [] }],
    ['response.data.0.last_used_at', { data: [{ ...WIRE_KEY, last_used_at: 'never' }] }],
    ['response.0.scopes', [{ ...WIRE_KEY, scopes: 'read' }]],
  ])('a wrong shape at %s is named', async (field, body) => {
    await expect(answering(body).keys.list()).rejects.toMatchObject({
      code: 'INVALID_RESPONSE',
      field,
    });
  });

  test.each([[undefined], [{ ok: true }]])(
    'a suspension answered with %j gives null',
    async (body) => {
      expect(await answering(body).keys.suspend('k1')).toBeNull();
    },
  );

  test.each([
    [{ key_id: 'k1', org_id: 'o1', action_scope: 'write' }],
    [{ data: { org_id: 'o1', api_key: WIRE_KEY } }],
  ])('whoami reads form %#', async (body) => {
    const identity = await answering(body).service.whoami();
    expect(identity).toMatchObject({ keyId: 'k1', orgId: 'o1', actionScope: 'write' });
  });

  test('whoami does not take silence for a legacy key', async () => {
    expect((await answering({}).service.whoami()).scopes).toBeNull();
  });
});

describe('a new key', () => {
  test.each([
    [CREATED],
    [{ data: { ...WIRE_KEY, raw_key: SECRET } }],
    [{ api_key: WIRE_KEY, key: SECRET }],
    [{ key: { ...WIRE_KEY, key: '****3210' }, plaintext: SECRET }],
    [
      {
        ...WIRE_KEY,
        key_prefix: 'fc_live_new',
        value: SECRET,
        usage: { header: `Bearer ${SECRET}` },
      },
    ],
    [{ id: 'k1', key: SECRET }],
  ])('in reply %# is readable, and shown nowhere', async (body) => {
    const created = await answering(body, 201).keys.create(PARAMS);

    expect([created.key, created.id, created.actionScope]).toEqual([SECRET, 'k1', 'write']);
    const views = [created, { ...created }, created.raw, structuredClone(created)];
    expect(inspect(views, { depth: 9, showHidden: true })).not.toContain(SECRET);
    expect(JSON.stringify(views)).not.toContain(SECRET);
  });

  test("is absent from the logger plugin's lines", async () => {
    const lines = [];
    const log = (...line) => lines.push(line);
    const logger = { debug: log, info: log, warn: log, error: log };
    const { keys, mock } = mocked({ plugins: [createLoggerPlugin({ logger })] });
    mock.onPost().reply(201, CREATED);

    await keys.create(PARAMS);

    expect(lines).not.toHaveLength(0);
    expect(inspect(lines, { depth: 9 })).not.toContain(SECRET);
  });

  test.each([
    ['response.key', { ...WIRE_KEY, key: '****3210' }],
    ['response.created_at', { ...CREATED, created_at: SECRET }],
  ])('with a bad %s gives an error that holds no secret', async (field, body) => {
    const error = await answering(body)
      .keys.create(PARAMS)
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'INVALID_RESPONSE', field });
    expect(inspect(error, { depth: 9 })).not.toContain(SECRET);
  });
});

describe('failures', () => {
  test.each([
    ['a 502', (handler) => handler.reply(502)],
    ['a timeout', (handler) => handler.timeout()],
    ['a network fault', (handler) => handler.networkError()],
  ])('after %s a suspension is retried, and a creation is not', async (_, fail) => {
    const { keys, mock } = mocked();
    fail(mock.onAny());

    await expect(keys.create(PARAMS, { idempotencyKey: true })).rejects.toMatchObject({
      attempts: 1,
    });
    await expect(keys.suspend('k1')).rejects.toMatchObject({ attempts: 4 });
  });

  test.each([401, 403])('a suspended key that gets %i has its own error', async (status) => {
    const { service } = answering({ error: 'API key is suspended' }, status);

    const error = await service.whoami().catch((thrown) => thrown);

    expect(error).toBeInstanceOf(KeySuspendedError);
    expect(error).toMatchObject({ code: 'KEY_SUSPENDED', status, attempts: 1 });
    expect([isAuthError(error), isForbiddenError(error)]).toEqual([true, status === 403]);
  });

  test.each([
    [401, 'invalid api key', 'UNAUTHORIZED'],
    [403, 'organization is suspended', 'FORBIDDEN'],
    [409, 'key is already suspended', 'CONFLICT'],
  ])('%i "%s" stays %s', async (status, error, code) => {
    await expect(answering({ error }, status).service.whoami()).rejects.toMatchObject({ code });
  });
});
