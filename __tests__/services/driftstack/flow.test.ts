import * as ds from 'paceline/driftstack';
import { startTestApi } from 'paceline/testing';
import { sized } from '../../helpers/soak';
import { failureOf } from '../../helpers/promises';
import { FakeDriftstack, STARTER } from './fake-driftstack';
import { problem, uri } from './wire';

let api;

async function start(plan = STARTER) {
  const server = new FakeDriftstack(plan);
  api = await startTestApi({ routes: server.routes });
  const connect = (apiKey, options = {}) =>
    new ds.DriftstackService({
      apiKey,
      baseUrl: api.url,
      retry: { initialDelayMs: 1 },
      ...options,
    });
  return { server, connect, owner: connect(server.ownerKey) };
}

afterEach(async () => {
  jest.restoreAllMocks();
  await api.close();
});

it('takes a key from minting through rotation to revocation', async () => {
  const { connect, owner } = await start();
  const first = await owner.apiKeys.create({ name: 'ci', scopes: ds.SCOPE_PRESETS.ci });
  const second = await owner.apiKeys.rotate(first.id, { name: 'ci-2' });
  const [before, after] = [connect(first.plaintext), connect(second.plaintext)];
  expect(second).toMatchObject({ name: 'ci-2', scopes: first.scopes, rotated_from: first.id });

  // Both work during the grace period, and only the new one after it.
  await Promise.all([before.sessions.list(), after.sessions.list()]);
  jest.spyOn(Date, 'now').mockReturnValue(second.grace_period_ends_at.getTime());
  await expect(before.sessions.list()).rejects.toBeInstanceOf(ds.ExpiredKeyError);
  await after.sessions.list();

  await owner.apiKeys.revoke(second.id);
  await owner.apiKeys.revoke(second.id);
  await expect(after.sessions.list()).rejects.toBeInstanceOf(ds.RevokedKeyError);
  await expect(owner.apiKeys.rotate(second.id)).rejects.toBeInstanceOf(ds.BadRequestError);
  const { data } = await owner.apiKeys.list();
  expect(data.map((key) => [key.name, key.revoked_at !== null])).toEqual([
    ['owner', false],
    ['ci', false],
    ['ci-2', true],
  ]);
});

it('runs sessions up to the concurrency limit, and pages through them', async () => {
  const { owner } = await start();
  const first = await owner.sessions.create({ label: 'a' });
  await owner.sessions.create({ label: 'b' });

  const error = await failureOf(owner.sessions.create());
  expect(error).toBeInstanceOf(ds.ConcurrencyLimitError);
  expect(error).toMatchObject({ currentSessions: 2, limit: 2, attempts: 1 });

  await owner.sessions.destroy(first.id);
  await owner.sessions.create({ label: 'c' });
  expect((await owner.sessions.get(first.id)).status).toBe(ds.SessionStatus.Destroyed);
  const sessions = await owner.sessions.iterate({ limit: 2 }).toArray();
  expect(sessions.map(({ label }) => label)).toEqual(['c', 'b', 'a']);
});

it('reports a wrong key, a missing scope and an invalid field', async () => {
  const { connect, owner } = await start();
  await expect(connect('ds_live_unknown').sessions.list()).rejects.toBeInstanceOf(ds.AuthError);

  const backup = await owner.apiKeys.create({ name: 'b', scopes: ds.SCOPE_PRESETS.backup });
  await expect(connect(backup.plaintext).sessions.create()).rejects.toMatchObject({
    name: 'ForbiddenError',
    missingScope: 'write:sessions',
  });

  const scopeless = owner.apiKeys.create({ name: 'w', scopes: ds.SCOPE_PRESETS.webhookSigning });
  await expect(scopeless).rejects.toMatchObject({ name: 'ValidationError', field: 'scopes' });
});

it('foretells each 403 with the strict checker', async () => {
  const { connect, owner } = await start({
    ...STARTER,
    global: [1000, 100],
    'sessions:create': [100, 100],
  });
  await owner.account.rateLimits();
  const calls = {
    'apiKeys.create': (c) => c.apiKeys.create({ name: 'x' }),
    'apiKeys.list': (c) => c.apiKeys.list(),
    'apiKeys.rotate': (c) => c.apiKeys.rotate('key_0'),
    'apiKeys.revoke': (c) => c.apiKeys.revoke('key_0'),
    'sessions.create': (c) => c.sessions.create(),
    'sessions.list': (c) => c.sessions.list(),
    'sessions.iterate': (c) => c.sessions.iterate().toArray(),
    'sessions.get': (c) => c.sessions.get('ses_0'),
    'sessions.destroy': (c) => c.sessions.destroy('ses_0'),
    'account.rateLimits': (c) => c.account.rateLimits(),
  };
  const scopes = Object.values(ds.ApiKeyScope);
  for (const scope of sized(scopes.slice(0, 4), scopes)) {
    const key = await owner.apiKeys.create({ name: scope, scopes: [scope] });
    const client = connect(key.plaintext);
    for (const [method, call] of Object.entries(calls)) {
      const allowed = !((await call(client).catch((error) => error)) instanceof ds.ForbiddenError);
      expect([scope, method, ds.canCall(key.scopes, method, { strict: true })]).toEqual([
        scope,
        method,
        allowed,
      ]);
    }
  }
});

describe('with a bucket of 4', () => {
  const plan = { ...STARTER, global: [4, 10] };

  it('draws no 429 once it has read the limits', async () => {
    const { server, owner } = await start(plan);
    await owner.account.rateLimits();
    await Promise.all(Array.from({ length: 12 }, () => owner.sessions.list()));
    expect([api.stats.received, server.rateLimited]).toEqual([13, 0]);
  });

  it('is refused when it does not pace itself', async () => {
    const { server, connect } = await start({ ...plan, global: [4, 0.001] });
    const client = connect(server.ownerKey, { rateLimit: false });
    for (let call = 0; call < 4; call++) await client.sessions.list();
    await expect(client.sessions.list()).rejects.toBeInstanceOf(ds.RateLimitError);
  });
});

describe.each([
  ['apiKeys.create', (c, options) => c.apiKeys.create({ name: 'a' }, options)],
  ['apiKeys.rotate', (c, options, id) => c.apiKeys.rotate(id, {}, options)],
  ['sessions.create', (c, options) => c.sessions.create({}, options)],
])('%s', (_name, write) => {
  const insistent = {
    idempotencyKey: true,
    idempotent: true,
    retry: { retriableStatusCodes: [429, 500, 502] },
  };

  async function writeThrough(fault, options = {}) {
    const { server, owner } = await start();
    api.failNext(fault);
    const { id } = server.keys.get(server.ownerKey);
    const outcome = await write(owner, { ...insistent, ...options }, id).catch((error) => error);
    return { outcome, made: server.keys.size - 1 + server.sessions.length };
  }

  it.each([
    ['reset-after', 1],
    ['cut-short', 1],
    ['malformed-json', 1],
    [{ status: 500, body: problem(500, uri('internal')) }, 0],
    [{ status: 502, body: 'Bad gateway' }, 0],
  ])('is not sent again after %j, even with an idempotency key', async (fault, expected) => {
    const { outcome, made } = await writeThrough(fault);
    expect(outcome).toBeInstanceOf(ds.DriftstackError);
    expect([api.stats.received, made]).toEqual([1, expected]);
  });

  it('is not sent again after a timeout', async () => {
    const { outcome } = await writeThrough('hang', { timeoutMs: 200 });
    expect(outcome).toMatchObject({ code: 'TIMEOUT', attempts: 1 });
  });

  it('is sent again after a refusal, which is clear', async () => {
    const body = problem(429, uri('rate-limited'), { retry_after_seconds: 0.01 });
    const { made } = await writeThrough({ status: 429, body });
    expect([api.stats.received, made]).toEqual([2, 1]);
  });
});

it('repeats a destroy whose answer was lost', async () => {
  const { owner } = await start();
  const { id } = await owner.sessions.create();
  api.failNext('reset-after');
  await owner.sessions.destroy(id);
  expect(api.requests.map(({ method }) => method)).toEqual(['POST', 'DELETE', 'DELETE']);
});
