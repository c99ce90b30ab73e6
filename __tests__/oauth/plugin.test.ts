import { inspect } from 'node:util';
import {
  AuthError,
  ConfigurationError,
  createCachePlugin,
  createLoggerPlugin,
  MemoryRateLimitStore,
} from 'paceline';
import {
  createOAuthPlugin,
  MemoryTokenStore,
  OAuthError,
  SignInRequiredError,
} from 'paceline/oauth';
import { failureOf, times } from '../helpers/promises';
import { seededRandom } from '../helpers/service';
import { connect, pause, spyLogger, virtual } from '../plugins/harness';

const HOUR_MS = 3_600_000;
const CLIENT = {
  tokenUrl: 'https://id.test/token',
  clientId: 'app',
  clientSecret: 'SECRET-client',
};
const unavailable = () => new Response('<h1>Busy</h1>', { status: 503 });

/** A provider that rotates refresh tokens and revokes the grant when one is used twice, and its API. */
function setUp(options = {}, config = {}) {
  const expiries = new Map();
  const provider = {
    requests: [],
    /** Each takes the place of one answer, and is given the function that would make it. */
    script: [],
    issued: 0,
    isRevoked: false,
    revokeAccess: () => expiries.clear(),
  };
  const issue = (form) => {
    const given = form.get('refresh_token');
    if (given && given !== `SECRET-refresh-${provider.issued}`) provider.isRevoked = true;
    if (provider.isRevoked)
      return { error: 'invalid_grant', error_description: `${given} is spent` };
    const access_token = `SECRET-access-${++provider.issued}`;
    expiries.set(`Bearer ${access_token}`, Date.now() + HOUR_MS);
    const refresh_token = `SECRET-refresh-${provider.issued}`;
    return { access_token, token_type: 'Bearer', expires_in: 3600, refresh_token };
  };
  const fetch = async (_url, { body, headers }) => {
    provider.requests.push({ ...Object.fromEntries(body), header: headers.authorization });
    await pause(20);
    const answer = await (provider.script.shift() ?? ((make) => make()))(() => issue(body));
    return answer instanceof Response
      ? answer
      : Response.json(answer, { status: answer.error ? 400 : 200 });
  };
  const store = new MemoryTokenStore();
  const plugin = (more = {}) => createOAuthPlugin({ ...CLIENT, fetch, store, ...options, ...more });
  const routes = {
    'GET /me': ({ headers: { authorization } }) =>
      expiries.get(authorization) > Date.now()
        ? { body: {} }
        : { status: 401, body: { message: `${authorization} has expired` } },
  };
  const { api, another } = connect({ routes, latencyOutMs: 10 }, { rateLimit: false, ...config });
  const join = (more = {}) => another({ plugins: [plugin(more)] });
  const rejected = () => api.requests.filter(({ status }) => status === 401).length;
  return { provider, store, api, another, plugin, join, client: join(), rejected };
}

const ROTATING = { refreshToken: 'SECRET-refresh-0' };
const calls = (client, count = 3) => Promise.all(times(count, () => client.get('/me')));
const failures = (client, count = 3) =>
  Promise.all(times(count, () => failureOf(client.get('/me'))));

describe.each([
  ['client_credentials', {}],
  ['refresh_token', ROTATING],
])('the %s grant', (grantType, grant) => {
  test(
    'renews before expiry: one token request for 50 calls, and no 401',
    virtual(async () => {
      const { client, provider, rejected } = setUp(grant);
      for (const [waitMs, requests] of [
        [0, 1],
        [HOUR_MS - 70_000, 1],
        [20_000, 2],
        [2 * HOUR_MS, 3],
      ]) {
        await pause(waitMs);
        await calls(client, requests === 2 ? 50 : 3);
        expect([provider.requests.length, rejected()]).toEqual([requests, 0]);
      }
      expect(provider.requests[0]).toMatchObject({ grant_type: grantType, client_id: 'app' });
    }),
  );

  test(
    'renews once for all who share the store when the API turns the token down',
    virtual(async () => {
      const { join, provider } = setUp(grant);
      const clients = times(4, () => join());
      await Promise.all(clients.map((client) => calls(client)));
      provider.revokeAccess();
      await Promise.all(clients.map((client) => calls(client)));
      expect(provider.requests).toHaveLength(2);
    }),
  );

  test(
    'retries a 503, and gives a retryable error if they go on',
    virtual(async () => {
      const { client, provider } = setUp(grant);
      provider.script = times(5, () => unavailable);
      for (const error of await failures(client))
        expect(error).toMatchObject({ retryable: true, cause: { status: 503 } });
      expect(provider.requests).toHaveLength(4);
      await calls(client);
      expect(provider.requests).toHaveLength(6);
    }),
  );

  test(
    'goes on with a token that still works while the provider is down or slow',
    virtual(async () => {
      const { client, provider, rejected } = setUp(grant);
      await calls(client);
      await pause(HOUR_MS - 59_000);
      provider.script = [unavailable, (make) => pause(40_000).then(make)];
      for (let second = 0; second < 70; second++)
        await Promise.all([client.get('/me', { deadlineMs: 2100 }), pause(1000)]);
      expect([provider.requests.length, rejected()]).toEqual([3, 0]);
    }),
  );

  test(
    'keeps every secret out of logs, errors and rate-limit state, and shares one budget',
    virtual(async () => {
      const logger = spyLogger();
      const store = new MemoryRateLimitStore();
      const exchange = jest.spyOn(store, 'exchange');
      const { another, plugin, provider } = setUp(grant, { rateLimit: { store }, retry: false });
      const connectOne = () => another({ plugins: [plugin(), createLoggerPlugin({ logger })] });
      const client = connectOne();
      await calls(client, 1);
      provider.revokeAccess();
      const echo = 'SECRET-refresh-1';
      const sent = grant === ROTATING ? 'SECRET-client SECRET-refresh-1' : 'SECRET-client';
      provider.script = [
        () => Promise.reject(new Error(`cannot send ${sent}`)),
        () => Response.json({ error: 'busy', error_description: sent, echo }, { status: 500 }),
        () => ({ error: 'invalid_request', error_description: sent, echo }),
      ];
      const errors = [];
      while (provider.script.length > 0) errors.push(...(await failures(client, 1)));
      await calls(connectOne(), 1);
      const all = [errors, logger, exchange.mock.calls, client.getRateLimitState(), plugin()];
      const logged = Object.values(logger).map(({ mock }) => mock.calls);
      expect(inspect([all, logged], { depth: 20, maxArrayLength: null })).not.toContain('SECRET');
      expect(new Set(exchange.mock.calls.map(([key]) => key)).size).toBe(1);
    }),
  );
});

describe('a rotated refresh token', () => {
  test(
    'is saved before its access token is sent, and a later start takes it up',
    virtual(async () => {
      const { client, store, join, api, provider } = setUp(ROTATING);
      const replace = store.replace.bind(store);
      const sentWhenSaved = [];
      store.replace = async (...args) => {
        await pause(500);
        if (args[2].includes('SECRET-refresh-1')) sentWhenSaved.push(api.requests.length);
        return replace(...args);
      };
      await calls(client);
      expect(sentWhenSaved).toEqual([0]);
      await pause(HOUR_MS);
      await calls(join());
      expect(provider.requests[1].refresh_token).toBe('SECRET-refresh-1');
    }),
  );

  test(
    'is waited for past timeoutMs, by its process and by the others',
    virtual(async () => {
      const { client, join, provider } = setUp(ROTATING, { timeoutMs: 1000 });
      provider.script = [(make, answer = make()) => pause(60_000).then(() => answer)];
      const other = join();
      for (const error of (await Promise.all([failures(client), failures(other)])).flat())
        expect(error.retryable).toBe(true);
      await pause(30_000);
      await Promise.all([failures(client, 1), failures(other, 1)]);
      await pause(30_000);
      await Promise.all([calls(client), calls(other)]);
      expect(provider.requests).toHaveLength(1);
    }),
  );

  test(
    'is not used while the store is down, and is saved when it is back, with no call',
    virtual(async () => {
      const { client, store, join, api, provider } = setUp(ROTATING);
      const replace = jest.spyOn(store, 'replace');
      provider.script = [
        (make) => {
          replace.mockImplementation((...args) => Promise.reject(new Error(`no: ${args}`)));
          return make();
        },
      ];
      const [error] = await failures(client, 1);
      expect(error).toMatchObject({ retryable: true, cause: { code: 'STORE_UNAVAILABLE' } });
      expect(inspect(error)).not.toContain('SECRET');
      expect(api.requests).toEqual([]);
      await pause(60_000);
      replace.mockRestore();
      await Promise.all([calls(join()), pause(5000).then(() => calls(client))]);
      expect(provider.requests).toHaveLength(1);
    }),
  );

  test(
    'is kept even if the rest of its answer is unusable',
    virtual(async () => {
      const { client, join, provider } = setUp(ROTATING);
      provider.script = [(make) => ({ ...make(), access_token: 7 })];
      const [error] = await failures(client, 1);
      expect(error.message).toContain('gave no token');
      await calls(join());
    }),
  );

  test(
    'outlasts a store that loses its data',
    virtual(async () => {
      const { client, store, provider } = setUp(ROTATING);
      await calls(client);
      const empty = new MemoryTokenStore();
      Object.assign(store, { read: empty.read.bind(empty), replace: empty.replace.bind(empty) });
      await pause(HOUR_MS);
      await calls(client);
      expect(provider.requests[1].refresh_token).toBe('SECRET-refresh-1');
    }),
  );

  test(
    'is waited for by dispose',
    virtual(async () => {
      const { client, store, provider } = setUp(ROTATING);
      const replace = jest.spyOn(store, 'replace');
      provider.script = [(make) => pause(5000).then(make)];
      const failing = failures(client, 1);
      await pause(100);
      await client.dispose();
      expect(replace.mock.lastCall[2]).toContain('SECRET-refresh-1');
      await failing;
    }),
  );

  test(
    'is shared by plugins with no store, or with other scopes',
    virtual(async () => {
      const { join, provider } = setUp({ ...ROTATING, clientId: 'unstored', store: undefined });
      await Promise.all(['read', 'write'].map((scope) => calls(join({ scope }))));
      expect(provider.requests.map(({ scope }) => scope)).toEqual(['read', 'write']);
    }),
  );
});

test(
  "a dead holder's lock is taken over, even by calls that each wait for less than lockTimeoutMs",
  virtual(async () => {
    const { join, store, provider } = setUp(ROTATING, { timeoutMs: 3000, retry: false });
    const hang = () => new Promise(() => undefined);
    const dying = { read: (key) => store.read(key), replace: (...args) => store.replace(...args) };
    provider.script = [() => Object.assign(dying, { read: hang }) && hang()];
    await failures(join({ store: dying }), 1);
    const client = join();
    for (let call = 0; call < 3; call++) await failures(client, 1);
    await calls(client, 1);
    expect(provider.requests).toHaveLength(2);
  }),
);

test('sends the token where the API wants it', async () => {
  const { client, api } = setUp({ headerName: 'access-token', scheme: null });
  await failures(client, 1);
  expect(api.requests[0].headers['access-token']).toBe('SECRET-access-1');
});

test.each(times(2, (n) => 7919 * (n + 1)))(
  'no mix of slow answers, 503s and a flaky store costs the grant (seed %d)',
  virtual(async (seed) => {
    const random = seededRandom(seed);
    const { join, store, provider } = setUp(ROTATING, { timeoutMs: 5000 });
    let faultRate = 0.15;
    const mayFail = () => (random() < faultRate ? Promise.reject(new Error('reset')) : undefined);
    // A write may fail before it is carried out, or after.
    const flaky =
      (method) =>
      async (...args) => {
        await pause(random() * 200).then(mayFail);
        const result = await store[method](...args);
        await pause(random() * 200).then(mayFail);
        return result;
      };
    const slow = (make, answer = make()) => pause(random() * 15_000).then(() => answer);
    provider.script = times(20, () => (random() < 0.3 ? unavailable : slow));
    const clients = times(4, () =>
      join({ store: { read: flaky('read'), replace: flaky('replace') } }),
    );
    for (let round = 0; round < 8; round++) {
      if (random() < 0.5) provider.revokeAccess();
      else await pause(HOUR_MS - random() * 90_000);
      await Promise.allSettled(clients.map((client) => calls(client, 1)));
    }
    [faultRate, provider.script] = [0, []];
    await pause(60_000);
    await Promise.all(clients.map((client) => calls(client, 1)));
    expect([provider.isRevoked, provider.issued > 1]).toEqual([false, true]);
  }),
);

describe('a refusal', () => {
  test(
    'with invalid_grant is final, says to sign in again, and a new sign-in mends it',
    virtual(async () => {
      const { client, join, provider } = setUp(ROTATING, { rateLimit: { maxConcurrent: 1 } });
      await calls(client, 1);
      provider.isRevoked = true;
      provider.revokeAccess();
      const errors = await failures(client);
      await pause(HOUR_MS);
      for (const error of [...errors, ...(await failures(client))]) {
        expect(error).toBeInstanceOf(SignInRequiredError);
        expect(error).toBeInstanceOf(AuthError);
        expect(error).toMatchObject({
          code: 'SIGN_IN_REQUIRED',
          reason: 'invalid_grant',
          retryable: false,
          message:
            'Sign in again. The token endpoint answered HTTP 400, invalid_grant, [redacted] is spent',
        });
      }
      expect(provider.requests).toHaveLength(2);
      Object.assign(provider, { isRevoked: false, issued: 10 });
      await calls(join({ refreshToken: 'SECRET-refresh-10' }), 1);
    }),
  );

  test(
    'of the client is tried with a Basic header, and then not again for a while',
    virtual(async () => {
      const { client, provider } = setUp({}, { rateLimit: { maxConcurrent: 1 } });
      provider.script = times(3, () => () => ({ error: 'invalid_client' }));
      for (const error of await failures(client)) {
        expect(error).toBeInstanceOf(OAuthError);
        expect(error).toMatchObject({ code: 'OAUTH_ERROR', reason: 'invalid_client' });
      }
      await pause(5000);
      await calls(client, 1);
      await pause(HOUR_MS);
      await calls(client, 1);
      const ways = provider.requests.map(({ header }) => (header ? 'basic' : 'body'));
      expect(ways).toEqual(['body', 'basic', 'body', 'basic', 'basic']);
    }),
  );

  test.each([
    ['in a 200', Response.json({ error: 'bad_refresh_token' }), 'SIGN_IN_REQUIRED'],
    ['by a redirect', new Response(null, { status: 307 }), 'OAUTH_ERROR'],
    ['by an endless body', new Response('x'.repeat(2 ** 21)), 'UNAUTHORIZED'],
  ])(
    '%s is final',
    virtual(async (_name, response, code) => {
      const { client, provider } = setUp(ROTATING);
      provider.script = [() => response];
      expect(await failures(client, 1)).toMatchObject([{ code, retryable: false }]);
    }),
  );
});

test.each([
  { token_type: undefined, scope: ['a'], id_token: 'of-an-unknown-issuer' },
  { expires_in: '3600' },
  { expires_in: null },
  { expires_in: 0 },
  { refresh_token: null },
])(
  'takes an answer with %j',
  virtual(async (fields) => {
    const { client, provider } = setUp(ROTATING);
    provider.script = [(make) => ({ ...make(), ...fields })];
    await calls(client, 1);
    await calls(client, 1);
    expect(provider.requests).toHaveLength(1);
  }),
);

test(
  'client credentials do without a store that is down, and send the scope and parameters',
  virtual(async () => {
    const down = () => Promise.reject(new Error('down'));
    const { another, plugin, provider, rejected } = setUp({
      store: { read: down, replace: down },
      scope: ['a', 'b'],
      parameters: { audience: 'x&y' },
    });
    await calls(another({ plugins: [plugin(), createCachePlugin()] }));
    expect(provider.requests).toMatchObject([{ scope: 'a b', audience: 'x&y' }]);
    expect(rejected()).toBe(0);
  }),
);

test.each([
  [{ tokenUrl: 'http://id.test/token' }, 'tokenUrl must be https'],
  [{ clientId: undefined }, 'clientId is missing'],
  [{ clientSecret: undefined }, 'clientSecret is missing, and so is refreshToken'],
  [{ refreshToken: '' }, 'refreshToken is empty'],
  [{ scopes: 'a' }, 'Did you mean scope?'],
  [{ store: new MemoryRateLimitStore() }, 'store must be a token store'],
  [{ parameters: { audience: 1 } }, 'parameters.audience must be a string'],
])('refuses bad options (%#)', (options, message) => {
  const create = () => createOAuthPlugin({ ...CLIENT, ...options });
  expect(create).toThrow(ConfigurationError);
  expect(create).toThrow(message);
});
