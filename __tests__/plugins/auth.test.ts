import { inspect } from 'node:util';
import { AuthError, ConfigurationError, createAuthPlugin } from 'paceline';
import { failureOf, times } from '../helpers/promises';
import { connect, pause, virtual } from './harness';

const sentKeys = (api) => api.requests.map(({ headers }) => headers.authorization);

describe('sending the key', () => {
  test(
    'reads it for each attempt, after any wait',
    virtual(async () => {
      let reads = 0;
      const { client, api } = connect(
        { faults: [{ status: 503 }] },
        { apiKey: async () => `key-${++reads}` },
      );
      await client.get('/');
      expect(sentKeys(api)).toEqual(['Bearer key-1', 'Bearer key-2']);
    }),
  );

  test('puts it in the query and in no header, and hands out neither', async () => {
    const { client, api } = connect({}, { apiKey: 'a&b=secret', auth: { queryParam: 'appid' } });
    const result = await client.requestWithResponse('/a', { query: { q: 1 } });
    expect([...api.requests[0].query]).toEqual([
      ['q', '1'],
      ['appid', 'a&b=secret'],
    ]);
    expect(sentKeys(api)).toEqual([undefined]);
    expect(inspect(result, { depth: 9 })).not.toContain('secret');
  });

  test('signs it, and sends several credentials together', async () => {
    const plugins = [createAuthPlugin({ getToken: 'app', headerName: 'X-App', scheme: null })];
    const { client, api } = connect(
      {},
      { apiKey: 'k', auth: { scheme: 'Ghost', sign: (key) => `signed-${key}` }, plugins },
    );
    await client.get('/');
    expect(api.requests[0].headers).toMatchObject({
      authorization: 'Ghost signed-k',
      'x-app': 'app',
    });
  });

  test('lets a call replace it or leave it out', async () => {
    const { client, another, api } = connect({}, { apiKey: 'key' });
    for (const value of ['Basic own', null, undefined])
      await client.get('/', { headers: { Authorization: value } });
    expect(sentKeys(api)).toEqual(['Basic own', undefined, 'Bearer key']);
    const inQuery = another({ auth: { queryParam: 'k' } });
    for (const k of ['own', null, undefined]) await inQuery.get('/', { query: { k } });
    expect(api.requests.slice(3).map(({ query }) => query.get('k'))).toEqual(['own', null, 'key']);
  });

  test('sends it to no other origin', async () => {
    const { client, api } = connect(
      {},
      {
        plugins: [
          createAuthPlugin('secret'),
          createAuthPlugin({ getToken: 'secret', queryParam: 'k' }),
        ],
      },
    );
    await client.get('https://other.test/a');
    expect(api.requests[0].url).toBe('https://other.test/a');
    expect(sentKeys(api)).toEqual([undefined]);
  });

  test('sends nothing without a key, unless one is required', async () => {
    const { client, another, api } = connect({}, { apiKey: () => undefined });
    await client.get('/');
    await expect(another({ auth: { required: true } }).get('/')).rejects.toThrow(
      ConfigurationError,
    );
    expect(sentKeys(api)).toEqual([undefined]);
  });

  test('gives a typed error when the key cannot be read', async () => {
    const { client } = connect({}, { apiKey: () => Promise.reject(new Error('vault is shut')) });
    await expect(client.get('/')).rejects.toMatchObject({
      code: 'UNAUTHORIZED',
      message: 'apiKey failed: vault is shut',
    });
  });

  test.each([undefined, '', 'undefined', 'a\nb', { getToken: 'k', header: 'x' }])(
    'the plugin refuses %j',
    (input) => {
      expect(() => createAuthPlugin(input)).toThrow(ConfigurationError);
    },
  );
});

describe('refresh', () => {
  /** The 401s come back spread over a second, so some come after the refresh has ended. */
  const expired = (refresh, config = {}) =>
    connect(
      { apiKey: 'fresh-key', latencyOutMs: ({ index }) => (index % 20) * 50 },
      { apiKey: 'stale-key', auth: { refresh }, ...config },
    );

  test(
    'is shared by all concurrent calls, and each is replayed once',
    virtual(async () => {
      const refresh = jest.fn(() => pause(200).then(() => 'fresh-key'));
      const { client, api } = expired(refresh, { retry: false, rateLimit: false });
      await Promise.all(times(20, (n) => client.post('/orders', { n })));
      expect(refresh).toHaveBeenCalledTimes(1);
      expect(api.stats).toMatchObject({ received: 40, accepted: 20 });
      await client.get('/');
      expect(api.stats.received).toBe(41);
    }),
  );

  test(
    'may leave the new key to getToken, and runs again at the next expiry',
    virtual(async () => {
      let [valid, held] = [1, 0];
      const refresh = jest.fn(() => void (held = valid));
      const routes = {
        'GET /': ({ headers }) => ({
          status: headers.authorization === `Bearer t${valid}` ? 200 : 401,
        }),
      };
      const { client } = connect(
        { routes },
        { plugins: [createAuthPlugin({ getToken: () => `t${held}`, refresh })] },
      );
      for (; valid <= 3; valid++) await Promise.all(times(5, () => client.get('/')));
      expect(refresh).toHaveBeenCalledTimes(3);
    }),
  );

  test(
    'ends with the second 401',
    virtual(async () => {
      const refresh = jest.fn(() => 'still-wrong');
      const { client } = expired(refresh);
      const errors = await Promise.all(times(5, () => failureOf(client.get('/'))));
      expect(errors.map((error) => [error instanceof AuthError, error.attempts])).toEqual(
        times(5, () => [true, 2]),
      );
      expect(refresh).toHaveBeenCalledTimes(1);
    }),
  );

  test(
    'that fails is shared too, and a later call tries anew',
    virtual(async () => {
      const refresh = jest
        .fn()
        .mockRejectedValueOnce(new Error('revoked'))
        .mockResolvedValue('fresh-key');
      const { client } = expired(refresh, { rateLimit: false });
      for (const error of await Promise.all(times(20, () => failureOf(client.get('/'))))) {
        expect(error).toMatchObject({
          status: 401,
          attempts: 1,
          cause: { message: 'auth.refresh failed: revoked' },
        });
      }
      expect(refresh).toHaveBeenCalledTimes(1);
      expect(await client.get('/')).toEqual({ ok: true });
    }),
  );

  test(
    'goes on for the others when one caller aborts',
    virtual(async () => {
      const { client } = expired(() => pause(500).then(() => 'fresh-key'));
      const [hasty, patient] = await Promise.all([
        failureOf(client.get('/', { deadlineMs: 100 })),
        client.get('/'),
      ]);
      expect([hasty.code, patient]).toEqual(['TIMEOUT', { ok: true }]);
    }),
  );

  test(
    'is not started by a 403, or by another origin',
    virtual(async () => {
      const refresh = jest.fn();
      const { client, api } = expired(refresh);
      api.failNext({ status: 403 });
      expect((await failureOf(client.get('/'))).status).toBe(403);
      expect((await failureOf(client.get('https://other.test/'))).status).toBe(401);
      expect(refresh).not.toHaveBeenCalled();
    }),
  );
});
