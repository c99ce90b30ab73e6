import { ConfigurationError, InvalidResponseError } from 'paceline';
import * as ds from 'paceline/driftstack';
import { failureOf } from '../../helpers/promises';
import { API_KEY, CREATED_KEY, KEY, mocked, ROTATED_KEY, ROTATION, SESSION } from './wire';

const PAGE = { data: [SESSION], has_more: false, next_cursor: null };
const BUCKET = {
  bucket_key: 'agent_sessions:message',
  capacity: 9,
  refill_per_second: 0.25,
  source: 'override',
  override_expires_at: '2026-04-01T00:00:00.000Z',
};
const LIMITS = { tier: 'api_builder', buckets: [BUCKET] };
const NEW_SESSION = {
  archetype: 'pixel_9',
  purpose: ds.SessionPurpose.ProductionCustomer,
  label: 'checkout',
  metadata: { run: 7 },
  profile_id: 'p1',
  behavioral_profile: ds.BehavioralProfile.PowerUser,
};

function urlOf(client, config) {
  return client.http.getUri(config).replace('https://api.driftstack.dev', '');
}

describe.each([
  {
    route: 'POST /v1/api-keys',
    call: (c, o) =>
      c.apiKeys.create(
        { name: 'deploys', scopes: ['read'], expires_at: new Date(KEY.expires_at) },
        o,
      ),
    body: { name: 'deploys', scopes: ['read'], expires_at: KEY.expires_at },
    reply: [201, CREATED_KEY],
    type: ds.CreatedApiKey,
    json: KEY,
  },
  {
    route: 'GET /v1/api-keys',
    call: (c, o) => c.apiKeys.list(o),
    reply: [200, { data: [KEY] }],
    type: ds.ApiKeyList,
  },
  {
    route: `POST /v1/api-keys/${KEY.id}/rotate`,
    call: (c, o) => c.apiKeys.rotate(KEY.id, { name: 'next' }, o),
    body: { name: 'next' },
    reply: [201, ROTATED_KEY],
    type: ds.RotatedApiKey,
    json: { ...KEY, ...ROTATION },
  },
  {
    route: `DELETE /v1/api-keys/${KEY.id}`,
    call: (c, o) => c.apiKeys.revoke(KEY.id, o),
    reply: [204],
  },
  {
    route: 'GET /v1/account/rate-limits',
    call: (c, o) => c.account.rateLimits(o),
    reply: [200, LIMITS],
    type: ds.RateLimits,
  },
  {
    route: 'POST /v1/sessions',
    call: (c, o) => c.sessions.create(NEW_SESSION, o),
    body: NEW_SESSION,
    reply: [201, SESSION],
    type: ds.Session,
  },
  {
    route: 'GET /v1/sessions?limit=5&cursor=a%2Bb%3D',
    call: (c, o) => c.sessions.list({ limit: 5, cursor: 'a+b=' }, o),
    reply: [200, PAGE],
    type: ds.SessionPage,
  },
  {
    route: 'GET /v1/sessions?limit=5',
    call: async (c, o) => (await c.sessions.iterate({ limit: 5 }, o).toArray())[0],
    reply: [200, PAGE],
    type: ds.Session,
    json: SESSION,
  },
  {
    route: `GET /v1/sessions/${SESSION.id}`,
    call: (c, o) => c.sessions.get(SESSION.id, o),
    reply: [200, SESSION],
    type: ds.Session,
  },
  {
    route: `DELETE /v1/sessions/${SESSION.id}`,
    call: (c, o) => c.sessions.destroy(SESSION.id, o),
    reply: [204],
  },
])('$route', ({ route, call, body, reply: [status, data], type, json = data }) => {
  it('sends the request and reads the reply', async () => {
    const { client, mock } = mocked();
    mock.onAny().reply(status, data);

    const result = await call(client, { headers: { 'X-Driftstack-Account': 'acc_1' } });

    const [sent, ...others] = mock.history;
    expect(others).toEqual([]);
    expect(`${sent.method.toUpperCase()} ${urlOf(client, sent)}`).toBe(route);
    expect(sent.data ? JSON.parse(sent.data) : undefined).toEqual(body);
    expect(new Headers(sent.headers).get('authorization')).toBe(`Bearer ${API_KEY}`);
    expect(new Headers(sent.headers).get('x-driftstack-account')).toBe('acc_1');
    expect(result?.constructor).toBe(type);
    expect(result?.toJSON()).toEqual(json);
  });

  it('heeds the signal', async () => {
    const { client, mock } = mocked();
    await expect(call(client, { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
    expect(mock.history).toHaveLength(0);
  });
});

describe('requests', () => {
  it.each([
    [(c) => c.apiKeys.create({ name: 'a' }), { name: 'a', scopes: ['read', 'write'] }],
    [(c) => c.apiKeys.create({ name: 'a', scopes: [] }), { name: 'a', scopes: [] }],
    [
      (c) =>
        c.apiKeys.create({ name: 'a', scopes: ['read', 'read:new', 'read'], expires_at: null }),
      { name: 'a', scopes: ['read', 'read:new'], expires_at: null },
    ],
    [(c) => c.apiKeys.rotate('key_1'), {}],
    [(c) => c.sessions.create(), {}],
  ])('fill in defaults (%#)', async (call, body) => {
    const { client, mock } = mocked();
    mock.onPost().reply(201, { ...SESSION, ...ROTATED_KEY });
    await call(client);
    expect(JSON.parse(mock.history[0].data)).toEqual(body);
  });

  it('keep an id inside its segment', async () => {
    const { client, mock } = mocked();
    mock.onDelete().reply(204);
    await client.sessions.destroy('../api-keys/k?x');
    expect(urlOf(client, mock.history[0])).toBe('/v1/sessions/..%2Fapi-keys%2Fk%3Fx');
  });

  it.each([
    ['params', (c) => c.apiKeys.create()],
    ['params.name', (c) => c.apiKeys.create({})],
    ['params.scopes', (c) => c.apiKeys.create({ name: 'a', scopes: 'read' })],
    ['params.scopes[0]', (c) => c.apiKeys.create({ name: 'a', scopes: [undefined] })],
    ['params.expires_at', (c) => c.apiKeys.create({ name: 'a', expires_at: new Date(NaN) })],
    ['params.expires_at', (c) => c.apiKeys.create({ name: 'a', expires_at: 'soon' })],
    ['params.expires_at', (c) => c.apiKeys.create({ name: 'a', expires_at: 2030 })],
    ['params.expiresAt', (c) => c.apiKeys.create({ name: 'a', expiresAt: new Date() })],
    ['params.name', (c) => c.apiKeys.rotate('key_1', { name: '' })],
    ['params.signal', (c) => c.sessions.create({ signal: new AbortController().signal })],
    ['params.proxy', (c) => c.sessions.create({ proxy: {} })],
    ['params.limit', (c) => c.sessions.list({ limit: 0 })],
    ['params.limit', (c) => c.sessions.list({ limit: 101 })],
    ['params.cursor', async (c) => c.sessions.iterate({ cursor: 5 })],
    ['/v1/api-keys/', (c) => c.apiKeys.rotate(undefined)],
    ['/v1/api-keys/', (c) => c.apiKeys.revoke('')],
    ['/v1/sessions/', (c) => c.sessions.get('..')],
    ['/v1/sessions/', (c) => c.sessions.destroy(SESSION)],
  ])('with a bad %s are rejected unsent (%#)', async (option, call) => {
    const { client, mock } = mocked();
    const error = await failureOf(call(client));
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.option).toContain(option);
    expect(mock.history).toHaveLength(0);
  });
});

describe('replies', () => {
  it('have real dates, and tolerate new fields and enum values', async () => {
    const { client, mock } = mocked();
    const sparse = { ...SESSION, egress_capabilities: null, label: undefined };
    mock.onGet().reply(200, { ...sparse, status: 'paused', region: 'eu' });
    const session = await client.sessions.get('s');
    expect(session).toMatchObject({ status: 'paused', label: null, egress_capabilities: null });
    expect(session.created_at).toEqual(new Date(SESSION.created_at));
    expect(session.raw.region).toBe('eu');
  });

  it('may leave out what the published rotation leaves out', async () => {
    const { client, mock } = mocked();
    mock.onPost().reply(201, { ...ROTATED_KEY, last_used_at: undefined, revoked_at: undefined });
    expect(await client.apiKeys.rotate('key_old')).toMatchObject({
      last_used_at: null,
      grace_period_ends_at: new Date(ROTATION.grace_period_ends_at),
    });
  });

  it.each([
    ['data.0.created_at', (c) => c.apiKeys.list(), { data: [{ ...KEY, created_at: 'today' }] }],
    ['plaintext', (c) => c.apiKeys.create({ name: 'a' }), KEY],
    ['egress_capabilities', (c) => c.sessions.get('s'), { ...SESSION, egress_capabilities: 1 }],
    ['buckets', (c) => c.account.rateLimits(), { tier: 'free' }],
    [
      'buckets.global.capacity',
      (c) => c.account.rateLimits(),
      { tier: 'free', buckets: { global: {} } },
    ],
  ])('with a wrong %s give an error that names it', async (name, call, body) => {
    const { client, mock } = mocked();
    mock.onAny().reply(200, body);
    const error = await failureOf(call(client));
    expect(error).toBeInstanceOf(InvalidResponseError);
    expect(error).toBeInstanceOf(ds.DriftstackError);
    expect(error.field).toBe(`response.${name}`);
  });
});

describe('sessions.iterate', () => {
  it.each([null, ''])('follows cursors until one is %p', async (last) => {
    const { client, mock } = mocked();
    mock.onGet().replyOnce(200, { ...PAGE, has_more: true, next_cursor: 'c2' });
    mock.onGet().replyOnce(200, { ...PAGE, next_cursor: last });
    expect(await client.sessions.iterate({ limit: 1, cursor: 'c1' }).toArray()).toHaveLength(2);
    expect(mock.history.map((sent) => urlOf(client, sent))).toEqual([
      '/v1/sessions?limit=1&cursor=c1',
      '/v1/sessions?limit=1&cursor=c2',
    ]);
  });

  it('throws when a cursor repeats', async () => {
    const { client, mock } = mocked();
    mock.onGet().reply(200, { ...PAGE, has_more: true, next_cursor: 'again' });
    await expect(client.sessions.iterate().toArray()).rejects.toThrow(/repeated cursor/);
  });
});

test("adds a caller's query to that of a list", async () => {
  const { client, mock } = mocked();
  mock.onGet().reply(200, PAGE);
  const options = { query: { status: 'ready' } };
  await client.sessions.list({ limit: 5 }, options);
  await client.sessions.iterate({ limit: 5 }, options);
  expect(mock.history.map((config) => urlOf(client, config))).toEqual(
    Array(2).fill('/v1/sessions?limit=5&status=ready'),
  );
});
