import fc from 'fast-check';
import { createAuthPlugin, createCachePlugin } from 'paceline';
import { withVirtualTime } from 'paceline/testing';
import { sized } from '../../helpers/soak';
import { times } from '../../helpers/promises';
import { connect, pause, virtual } from '../harness';
import { cached, remoteStore } from './fixtures';

const USERS = { 'secret-of-alice': 'alice', 'secret-of-bobby': 'bobby' };
const [ALICE, BOBBY] = Object.keys(USERS);

/** Finds the credential wherever it is. */
function whoAmI({ headers, url }) {
  const key = Object.keys(USERS).find((secret) => JSON.stringify([headers, url]).includes(secret));
  return key ? { body: { user: USERS[key] } } : { status: 401 };
}

const addHeader = (ctx, value) => ({ ...ctx, headers: { ...ctx.headers, 'x-who': value } });
const WAYS = {
  apiKey: (key) => ({ apiKey: key }),
  'a query parameter': (key) => ({ apiKey: key, auth: { queryParam: 'appid' } }),
  'a default header': (key) => ({ defaultHeaders: { 'x-who': key } }),
  'the auth plugin': (key) => ({
    plugins: [createAuthPlugin({ getToken: key, headerName: 'x-who' })],
  }),
  'a late beforeRequest': (key) => ({
    plugins: [
      { name: 'own', priority: Number.MAX_VALUE, beforeRequest: (ctx) => addHeader(ctx, key) },
    ],
  }),
  'a path': (key) => ({
    plugins: [{ name: 'own', beforeRequest: (ctx) => ({ ...ctx, url: `${ctx.url}/${key}` }) }],
  }),
  aroundCall: (key) => ({
    plugins: [{ name: 'own', aroundCall: (ctx, { next }) => next(addHeader(ctx, key)) }],
  }),
  aroundAttempt: (key) => ({
    plugins: [{ name: 'own', aroundAttempt: (ctx, { next }) => next(addHeader(ctx, key)) }],
  }),
};

describe.each(Object.keys(WAYS))('a credential sent by %s', (way) => {
  test.each([
    ['first', undefined],
    ['last', undefined],
    ['first', 'me'],
  ])(
    'is kept apart with the cache %s and cacheKey %s',
    virtual(async (place, cacheKey) => {
      const store = remoteStore();
      const cache = createCachePlugin({ store });
      const { api, another } = connect({ routes: { '* /*': whoAmI }, latencyOutMs: 100 });
      const clients = [ALICE, BOBBY].map((key) => {
        const { plugins = [], ...config } = WAYS[way](key);
        return another({
          ...config,
          plugins: place === 'first' ? [cache, ...plugins] : [...plugins, cache],
        });
      });
      for (let round = 0; round < 2; round++) {
        const answers = await Promise.all(clients.map((client) => client.get('/me', { cacheKey })));
        expect(answers).toEqual([{ user: 'alice' }, { user: 'bobby' }]);
      }
      // No preview shows what aroundAttempt adds, so those calls never hit.
      expect(api.stats.received).toBe(way === 'aroundAttempt' ? 4 : 2);
      expect(store.written.join()).toContain('alice');
      expect(store.written.join()).not.toContain('secret-of');
    }),
  );
});

test(
  'an answer is kept for the credential that was sent, and for no waiter of another',
  virtual(async () => {
    let key = ALICE;
    const { client, another, api } = cached({}, whoAmI, {
      apiKey: () => key,
      rateLimit: { minTimeMs: 1000 },
    });
    await client.get('/spend');
    const leader = client.get('/me');
    await pause(10);
    const waiter = another({ apiKey: ALICE }).get('/me');
    await pause(10);
    key = BOBBY;
    expect([await leader, await waiter]).toEqual([{ user: 'bobby' }, { user: 'alice' }]);
    expect(await another({ apiKey: BOBBY }).get('/me')).toEqual({ user: 'bobby' });
    expect(api.stats.received).toBe(3);
  }),
);

test(
  'nor is the failure of another credential handed on',
  virtual(async () => {
    let key = ALICE;
    const { client, another } = cached({}, whoAmI, {
      apiKey: () => key,
      rateLimit: { minTimeMs: 1000 },
    });
    await client.get('/spend');
    const leader = client.get('/me').catch(({ status }) => status);
    await pause(10);
    const waiter = another({ apiKey: ALICE }).get('/me');
    await pause(10);
    key = 'revoked';
    expect([await leader, await waiter]).toEqual([401, { user: 'alice' }]);
  }),
);

test(
  'after a refresh the waiters are served the new answer',
  virtual(async () => {
    const { client, api } = cached({}, whoAmI, {
      apiKey: 'expired',
      auth: { refresh: () => ALICE },
    });
    expect(await Promise.all(times(10, () => client.get('/me')))).toEqual(
      times(10, () => ({ user: 'alice' })),
    );
    expect(api.requests.map(({ status }) => status)).toEqual([401, 200]);
  }),
);

test(
  'tracing headers and ignored fields do not split the cache',
  virtual(async () => {
    const { client, api } = cached({ ignoreHeaders: ['X-Nonce'], ignoreQuery: ['ts'] });
    for (const id of ['1', '2']) {
      await client.get('/a', {
        headers: { traceparent: id, 'x-request-id': id, 'x-nonce': id },
        query: { ts: id },
      });
    }
    expect(api.stats.received).toBe(1);
  }),
);

test(
  'cookies and tokens in response headers reach only the call that sent',
  virtual(async () => {
    const store = remoteStore();
    const headers = {
      'set-cookie': 'sid=hidden',
      'x-refresh-token': 'hidden',
      'x-next-token': 'page-2',
    };
    const { client } = cached({ store }, () => ({ headers, body: {} }));
    const [sent, shared] = await Promise.all(times(2, () => client.requestWithResponse('/a')));
    expect(sent.response.headers['set-cookie']).toBe('sid=hidden');
    expect(shared.response.headers['x-next-token']).toBe('page-2');
    expect(store.written).toHaveLength(1);
    expect(JSON.stringify([store.written, shared.response])).not.toContain('hidden');
  }),
);

test.each([
  [{ apiKey: ALICE }, { body: { key: ALICE } }],
  [{ apiKey: ALICE, auth: { headerName: 'x-who' } }, { body: { key: ALICE } }],
  [
    { apiKey: ALICE, auth: { queryParam: 'appid' } },
    { headers: { link: `</a?appid=${ALICE}>` }, body: {} },
  ],
  [{ defaultHeaders: { 'x-api-key': ALICE } }, { body: [ALICE] }],
])(
  'an answer that echoes the credential of %j is not stored',
  virtual(async (config, reply) => {
    const store = remoteStore();
    const { client } = cached({ store }, () => reply, config);
    expect(await client.get('/a')).toEqual(reply.body);
    expect(store.written).toEqual([]);
  }),
);

test('no order of calls, aborts and writes gives a foreign or an invalidated answer', async () => {
  const step = fc.record({
    atMs: fc.nat(600),
    action: fc.constantFrom('get', 'get', 'get', 'abort', 'write'),
    key: fc.constantFrom(ALICE, BOBBY),
  });
  const delays = fc.record({ get: fc.nat(80), set: fc.nat(150), deleteByTag: fc.nat(80) });
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 8, maxLength: 25 }),
    delays,
    (steps, delaysMs) =>
      withVirtualTime(async () => {
        let version = 0;
        let invalidated = 0;
        const { cache, another } = cached({ store: remoteStore(delaysMs) }, (request) => ({
          body: { ...whoAmI(request).body, version },
        }));
        const run = async ({ atMs, action, key }) => {
          await pause(atMs);
          const client = another({ apiKey: key });
          if (action === 'abort')
            return client.get('/me', { deadlineMs: 30, tags: ['me'] }).catch(() => undefined);
          if (action === 'write') {
            const written = ++version;
            await cache.invalidateByTag('me');
            return (invalidated = Math.max(invalidated, written));
          }
          const oldest = invalidated;
          const answer = await client.get('/me', { tags: ['me'] });
          expect(answer.user).toBe(USERS[key]);
          expect(answer.version).toBeGreaterThanOrEqual(oldest);
        };
        await Promise.all(steps.map(run));
      }),
  );
  await fc.assert(property, { seed: 4, numRuns: sized(10, 40) });
});
