/** The calls of api-core's documentation, with only the import and the URL changed. */
import * as paceline from 'paceline';
import {
  BaseHttpClient,
  createAuthPlugin,
  createCachePlugin,
  createClient,
  createLoggerPlugin,
  createRateLimitPlugin,
  createRetryPlugin,
  createTimeoutPlugin,
  gql,
  isApiError,
  isGraphQLRequestError,
  isRateLimitError,
  isTimeoutError,
  MemoryStore,
  TimeoutError,
} from 'paceline';
import type { ApiPlugin, FetchLike, Transport } from 'paceline';
import { startTestApi } from 'paceline/testing';
import { times } from '../helpers/promises';
import { connect, virtual } from '../plugins/harness';

let api, baseUrl, log;
const last = () => api.requests.at(-1);
const reply = (body, headers = {}) => api.failNext({ status: 200, body, headers });

beforeEach(async () => {
  api = await startTestApi();
  baseUrl = `${api.url}/v1`;
  log = jest.spyOn(console, 'log').mockImplementation();
});

afterEach(async () => {
  jest.restoreAllMocks();
  await api.close();
});

test.each(
  `ApiError BaseHttpClient createAuthPlugin createCachePlugin createClient createLoggerPlugin
   createRateLimitPlugin createRetryPlugin createTimeoutPlugin gql GraphQLRequestError
   isApiCoreError isApiError isGraphQLRequestError isRateLimitError isTimeoutError MemoryStore
   RateLimitError TimeoutError`.split(/\s+/),
)('%s is exported', (name) => {
  expect(paceline[name]).toEqual(expect.any(Function));
});

describe('clients', () => {
  test('a REST client', async () => {
    reply({ page: 1, results: [{ id: 1, title: 'Arrival' }] });
    const client = createClient({ baseUrl, defaultHeaders: { accept: 'application/json' } });
    const movies = await client.get('/search/movie', { query: { query: 'Arrival', page: 1 } });
    expect(movies.results[0]?.title).toBe('Arrival');
    expect(last().url).toBe(`${baseUrl}/search/movie?query=Arrival&page=1`);
  });

  test('several plugins together', async () => {
    jest.replaceProperty(process, 'env', { ...process.env, API_TOKEN: 'from-env' });
    reply({ id: '123', name: 'Ada' });
    const client = createClient({
      baseUrl,
      defaultHeaders: { accept: 'application/json' },
      plugins: [
        createAuthPlugin(() => process.env.API_TOKEN),
        createRetryPlugin({ maxAttempts: 3, delayMs: 300 }),
        createTimeoutPlugin({ timeoutMs: 30_000 }),
      ],
    });
    expect(await client.get('/users/123')).toEqual({ id: '123', name: 'Ada' });
    expect(last().headers.authorization).toBe('Bearer from-env');
  });

  test('slashes between the base URL and a path', async () => {
    const client = createClient({ baseUrl: `${baseUrl}/` });
    await client.get('/users');
    await client.get('users');
    expect(api.requests.map(({ path }) => path)).toEqual(['/v1/users', '/v1/users']);
  });

  test('every option', async () => {
    api.failNext({ status: 502 }, { status: 502 });
    const client = createClient({
      baseUrl,
      defaultHeaders: { accept: 'application/json' },
      timeoutMs: 10_000,
      retry: {
        maxAttempts: 2,
        delayMs: 250,
        jitter: true,
        retriableStatusCodes: [429, 500, 502, 503, 504],
      },
      plugins: [],
      logger: console,
    });
    await expect(client.get('/')).rejects.toMatchObject({ status: 502, attempts: 2 });
  });

  test('a custom fetch', async () => {
    const tracedFetch: FetchLike = async (input, init) => {
      console.log('api-core request', input);
      return fetch(input, init);
    };
    const client = createClient({ baseUrl, fetch: tracedFetch });
    expect(await client.post('/a', { n: 1 }, { query: { q: 1 } })).toEqual({ ok: true });
    expect(log).toHaveBeenCalledWith('api-core request', `${baseUrl}/a?q=1`);
    expect(last().body).toEqual({ n: 1 });
  });

  test('a custom transport', async () => {
    const testTransport: Transport = {
      async execute(ctx) {
        const body = { url: ctx.url, method: ctx.method };
        return new Response(JSON.stringify(body), {
          headers: { 'content-type': 'application/json' },
        });
      },
    };
    const client = createClient({ baseUrl, transport: testTransport });
    expect(await client.delete('/a')).toEqual({ url: `${baseUrl}/a`, method: 'DELETE' });
    expect(api.stats.received).toBe(0);
  });

  test('BaseHttpClient with a transport', async () => {
    const client = new BaseHttpClient({
      baseUrl,
      transport: {
        execute: async (ctx) =>
          new Response(JSON.stringify({ url: ctx.url }), {
            headers: { 'content-type': 'application/json' },
          }),
      },
    });
    expect(await client.get('/a')).toEqual({ url: `${baseUrl}/a` });
  });

  test(
    'a client throttles only when the server says so',
    virtual(async () => {
      const free = connect();
      await Promise.all(times(200, () => free.client.get('/')));
      expect(free.api.requests.at(-1).timeMs - free.api.requests[0].timeMs).toBeLessThan(1000);

      const limited = connect({ rateLimit: { limit: 5, windowMs: 10_000 } });
      await limited.client.get('/');
      await Promise.all(times(20, () => limited.client.get('/')));
      expect(limited.api.stats).toMatchObject({ accepted: 21, refused: 0 });
    }),
  );
});

describe('requests', () => {
  let client;
  beforeEach(() => {
    client = createClient({ baseUrl });
  });

  test('every option of a call', async () => {
    const abortController = new AbortController();
    await client.get('/search', {
      query: { q: 'alien', page: 2, with_genres: [878, 12], skip: undefined },
      headers: { accept: 'application/json' },
      timeoutMs: 5_000,
      signal: abortController.signal,
      tags: ['search'],
      cacheKey: 'search:alien:2',
    });
    expect(last().url).toBe(`${baseUrl}/search?q=alien&page=2&with_genres=878&with_genres=12`);
  });

  test('every method', async () => {
    const [path, body, options] = ['/a', [{ n: 1 }], { headers: new Headers({ 'x-a': '1' }) }];
    await client.get(path, options);
    await client.post(path, body, options);
    await client.put(path, body, options);
    await client.patch(path, body, options);
    await client.delete(path, options);
    await client.head(path, options);
    await client.options(path, options);
    await client.request(path, { method: 'POST', body });
    expect(api.requests.map(({ method }) => method).join()).toBe(
      'GET,POST,PUT,PATCH,DELETE,HEAD,OPTIONS,POST',
    );
    expect([1, 2, 3, 7].map((n) => api.requests[n].body)).toEqual(times(4, () => body));
    expect(api.requests.filter(({ headers }) => headers['x-a'])).toHaveLength(7);
  });

  test('a text body', async () => {
    reply([{ name: 'Go' }]);
    const games = await client.post('/games', 'fields name,rating; limit 10;', {
      headers: { 'content-type': 'text/plain', accept: 'application/json' },
    });
    expect(games).toEqual([{ name: 'Go' }]);
    expect(last()).toMatchObject({
      body: 'fields name,rating; limit 10;',
      headers: { 'content-type': 'text/plain' },
    });
  });

  test('a binary response', async () => {
    reply(new Uint8Array([0, 255, 7]));
    const bytes = await client.post('/games.pb', 'fields name;', {
      headers: { accept: 'application/octet-stream' },
      responseType: 'arrayBuffer',
    });
    expect([bytes instanceof ArrayBuffer, ...new Uint8Array(bytes)]).toEqual([true, 0, 255, 7]);
  });

  test('requestWithResponse', async () => {
    reply({ page: 1 }, { 'X-RateLimit-Remaining': 39 });
    const result = await client.requestWithResponse('/movie/popular');
    expect(result.data).toEqual({ page: 1 });
    expect(result.response.status).toBe(200);
    expect(result.response.headers.get('x-ratelimit-remaining')).toBe('39');
    expect(result.request.url).toBe(`${baseUrl}/movie/popular`);
    expect(result.meta['cache.served']).toBeUndefined();
  });

  test('GraphQL with gql', async () => {
    reply({ data: { Viewer: { id: 1, name: 'Ada' } } });
    const data = await client.graphql('/', {
      query: gql`
        query Viewer {
          Viewer {
            id
            name
          }
        }
      `,
    });
    expect(data.Viewer.name).toBe('Ada');
    expect(last().body.query).toContain('query Viewer {');
  });

  test('GraphQL with variables', async () => {
    reply({ data: { Media: { id: 1, title: { romaji: 'Mushishi' } } } });
    const data = await client.graphql('/', {
      query: `
        query GetMedia($id: Int) {
          Media(id: $id) { id title { romaji } }
        }
      `,
      variables: { id: 1 },
      operationName: 'GetMedia',
    });
    expect(data.Media.title.romaji).toBe('Mushishi');
    expect(last().body).toMatchObject({ variables: { id: 1 }, operationName: 'GetMedia' });
  });

  test.each([
    [{ status: 429, headers: { 'retry-after': 7 } }, (c) => c.get('/resource'), [7000]],
    ['hang', (c) => c.get('/resource', { timeoutMs: 50 }), ['timed out']],
    [
      { status: 200, body: { errors: [{ message: 'no' }] } },
      (c) => c.graphql('/', { query: '{ a }' }),
      [[{ message: 'no' }]],
    ],
    [{ status: 404, body: { why: 'gone' } }, (c) => c.get('/resource'), [404, { why: 'gone' }]],
  ])('the guards tell %j apart', async (fault, call, logged) => {
    api.failNext(fault);
    try {
      await call(createClient({ baseUrl, retry: false }));
    } catch (error) {
      if (isRateLimitError(error)) console.log(error.retryAfterMs);
      else if (isTimeoutError(error)) console.log('timed out');
      else if (isGraphQLRequestError(error)) console.log(error.graphqlErrors);
      else if (isApiError(error)) console.log(error.status, error.responseBody);
    }
    expect(log.mock.calls).toEqual([logged]);
  });
});

describe('plugins', () => {
  const using = (plugin) => createClient({ baseUrl, plugins: [plugin] });
  const retry = () =>
    createRetryPlugin({
      maxAttempts: 3,
      delayMs: 300,
      jitter: true,
      retriableStatusCodes: [429, 500, 502, 503, 504],
    });

  test('auth loads the token for each request', async () => {
    const tokenStore = { accessToken: 'provider-access-token' };
    const client = using(
      createAuthPlugin({
        getToken: () => tokenStore.accessToken,
        headerName: 'authorization',
        scheme: 'Bearer',
      }),
    );
    await client.get('/account');
    tokenStore.accessToken = 'renewed';
    await client.get('/account');
    expect(api.requests.map(({ headers }) => headers.authorization)).toEqual([
      'Bearer provider-access-token',
      'Bearer renewed',
    ]);
  });

  test('auth in its three forms', async () => {
    const [tokenStore, apiKey] = [{ getAccessToken: async () => 'loaded' }, 'bare'];
    await using(createAuthPlugin('static-token')).get('/');
    await using(createAuthPlugin(() => tokenStore.getAccessToken())).get('/');
    await using(
      createAuthPlugin({ getToken: () => apiKey, headerName: 'x-api-key', scheme: null }),
    ).get('/');
    expect(
      api.requests.map(({ headers }) => [headers.authorization, headers['x-api-key']]),
    ).toEqual([
      ['Bearer static-token', undefined],
      ['Bearer loaded', undefined],
      [undefined, 'bare'],
    ]);
  });

  test('retry', async () => {
    api.failNext({ status: 503 }, { status: 500 });
    expect(await using(retry()).get('/temporarily-flaky-resource')).toEqual({ ok: true });
    expect(api.stats.received).toBe(3);
  });

  test.each(['seconds', 'a date'])(
    'retry waits for a Retry-After in %s',
    virtual(async (form) => {
      const wait = form === 'seconds' ? 20 : new Date(Date.now() + 21_000).toUTCString();
      const { client, api } = connect(
        { faults: [{ status: 429, headers: { 'retry-after': wait } }] },
        { plugins: [retry()] },
      );
      await client.get('/');
      expect(api.requests[1].timeMs - api.requests[0].timeMs).toBeGreaterThanOrEqual(20_000);
    }),
  );

  test.each([10_000, 30_000])(
    'a timeout of %i ms',
    virtual(async (timeoutMs) => {
      const plugins = [createTimeoutPlugin({ timeoutMs })];
      expect(
        await connect({ latencyOutMs: timeoutMs - 1 }, { plugins }).client.get('/slow-report'),
      ).toEqual({ ok: true });
      await expect(
        connect({ latencyOutMs: timeoutMs + 1 }, { plugins }).client.get('/slow-report'),
      ).rejects.toThrow(TimeoutError);
    }),
  );

  test(
    'a rate limit by concurrency and spacing, which failures do not clog',
    virtual(async () => {
      const plugins = [createRateLimitPlugin({ maxConcurrent: 4, minTimeMs: 250 })];
      const { client, api } = connect(
        { latencyOutMs: 5000, faults: times(5, () => 'reset') },
        { plugins },
      );
      await Promise.all(times(12, () => client.get('/')));
      const gaps = api.requests.slice(1).map(({ timeMs }, n) => timeMs - api.requests[n].timeMs);
      expect(Math.min(...gaps)).toBeGreaterThanOrEqual(250);
      expect(api.stats.peakConcurrency).toBe(4);
    }),
  );

  test(
    'a rate limit by interval',
    virtual(async () => {
      const plugins = [createRateLimitPlugin({ maxRequestsPerInterval: 30, intervalMs: 60_000 })];
      const rateLimit = { limit: 30, windowMs: 60_000, algorithm: 'sliding-log', headers: 'none' };
      const { client, api } = connect({ rateLimit }, { plugins });
      await Promise.all(times(70, () => client.get('/')));
      expect(api.stats).toMatchObject({ accepted: 70, refused: 0 });
    }),
  );

  test('cache', async () => {
    const cache = createCachePlugin({ store: new MemoryStore(), ttlMs: 60_000, methods: ['GET'] });
    const client = createClient({ baseUrl: api.url, plugins: [cache] });
    const served = async () =>
      (await client.requestWithResponse('/users/1', { tags: ['user'] })).meta['cache.served'];
    await client.get('/users/1', { tags: ['user'] });
    expect(await served()).toBe(true);
    await cache.invalidate(`GET:${api.url}/users/1`);
    expect([await served(), await served()]).toEqual([undefined, true]);
    await cache.invalidateByTag('user');
    expect([await served(), api.stats.received]).toEqual([undefined, 3]);
  });

  test('logger', async () => {
    const [info, error] = ['info', 'error'].map((level) =>
      jest.spyOn(console, level).mockImplementation(),
    );
    api.failNext({ status: 404 });
    const client = using(
      createLoggerPlugin({ logRequest: true, logResponse: true, logError: true, logger: console }),
    );
    await expect(client.get('/a')).rejects.toThrow();
    expect([info.mock.calls.length, error.mock.calls.length]).toEqual([2, 1]);
  });

  test('a plugin of your own', async () => {
    function createClientIdPlugin(clientId: string): ApiPlugin {
      return {
        name: 'client-id',
        priority: 2,
        beforeRequest(ctx) {
          return { ...ctx, headers: { ...ctx.headers, 'client-id': clientId } };
        },
      };
    }
    await using(createClientIdPlugin('abc')).get('/');
    expect(last().headers['client-id']).toBe('abc');
  });
});
