import { Readable } from 'node:stream';
import {
  ConfigurationError,
  createCachePlugin,
  field,
  GraphQLRequestError,
  InvalidResponseError,
  MemoryStore,
  NotFoundError,
  TimeoutError,
} from 'paceline';
import { failureOf, times } from '../../helpers/promises';
import { pause, virtual } from '../harness';
import { cached } from './fixtures';

describe('serving', () => {
  test(
    'serves an answer until its TTL ends',
    virtual(async () => {
      const { client } = cached({ ttlMs: 1000 });
      const first = await client.requestWithResponse('/a');
      await pause(999);
      const second = await client.requestWithResponse('/a');
      await pause(1);
      expect(first.meta['cache.served']).toBeUndefined();
      expect(second).toMatchObject({ data: { n: 1 }, meta: { 'cache.served': true } });
      expect(second.response).toMatchObject({ status: 200, ok: true, url: first.response.url });
      expect(second.response.headers.get('Content-Type')).toBe('application/json');
      expect(await client.get('/a')).toEqual({ n: 2 });
    }),
  );

  test(
    'a hit spends no rate limit',
    virtual(async () => {
      const { client } = cached({}, undefined, { rateLimit: { requests: 1, windowMs: 60_000 } });
      for (let call = 0; call < 5; call++) await client.get('/a');
      expect(client.getStats()).toMatchObject({ calls: 5, attempts: 1, queued: 0 });
    }),
  );

  test(
    'tells requests apart by all but the order of their parameters',
    virtual(async () => {
      const { client } = cached();
      expect([
        await client.get('/a', { query: { x: 1, y: [1, 2] } }),
        await client.get('/a?y=1&y=2', { query: { x: 1 } }),
        await client.get('/a', { query: { x: 1, y: [2, 1] } }),
        await client.get('/a?x=%FF'),
        await client.get('/a?x=%FE'),
        await client.get('/a?x=%FE', { headers: { 'accept-language': 'de' } }),
        await client.get('/a?x=%FE', { responseType: 'text' }),
      ]).toEqual([{ n: 1 }, { n: 1 }, { n: 2 }, { n: 3 }, { n: 4 }, { n: 5 }, '{"n":6}']);
    }),
  );

  test(
    'a cacheKey takes the place of the URL',
    virtual(async () => {
      const { client, cache } = cached();
      await client.get('/a', { cacheKey: 'k', query: { at: 1 } });
      expect(await client.get('/b', { cacheKey: 'k', query: { at: 2 } })).toEqual({ n: 1 });
      await cache.invalidate('k');
      expect(await client.get('/a', { cacheKey: 'k' })).toEqual({ n: 2 });
    }),
  );

  test.each([
    { cache: false },
    { headers: { 'cache-control': 'no-cache' } },
    { headers: { 'if-none-match': '"x"' } },
  ])(
    '%j neither reads nor fills the cache',
    virtual(async (options) => {
      const { client } = cached();
      await client.get('/a');
      expect(await client.get('/a', options)).toEqual({ n: 2 });
      expect(await client.get('/a', options)).toEqual({ n: 3 });
      expect(await client.get('/a')).toEqual({ n: 1 });
    }),
  );

  test(
    'a caller who changes a result changes no other',
    virtual(async () => {
      const { client } = cached({}, () => ({ body: { list: [{ id: 1 }] } }));
      const spoil = async () => {
        const { data, response } = await client.requestWithResponse('/a');
        expect(data).toStrictEqual({ list: [{ id: 1 }] });
        expect(response.headers['x-mine']).toBeUndefined();
        data.list[0].id++;
        response.headers['x-mine'] = '1';
      };
      await Promise.all(times(3, spoil));
      await spoil();
      await spoil();
    }),
  );

  test(
    'copies bytes, and keeps a field named __proto__ as data',
    virtual(async () => {
      const { client, api } = cached({}, ({ path }) => ({
        body: path === '/bytes' ? new Uint8Array([1, 2]) : '{"__proto__":{"admin":true}}',
      }));
      for (let call = 0; call < 3; call++) {
        const bytes = new Uint8Array(await client.get('/bytes', { responseType: 'arrayBuffer' }));
        expect([...bytes]).toEqual([1, 2]);
        bytes.fill(0);
        const data = await client.get('/json');
        expect([Object.keys(data), data.admin]).toEqual([['__proto__'], undefined]);
        expect((await client.get('/bytes', { responseType: 'blob' })).size).toBe(2);
      }
      expect(api.stats.received).toBe(3);
    }),
  );

  test(
    'serves what afterResponse made, beside the body',
    virtual(async () => {
      const wrap = { name: 'wrap', afterResponse: (ctx) => ({ ...ctx, data: [ctx.data] }) };
      const { client } = cached({}, undefined, { plugins: [wrap] });
      await client.get('/a');
      expect(await client.requestWithResponse('/a')).toMatchObject({
        data: [{ n: 1 }],
        response: { data: { n: 1 } },
      });
    }),
  );

  test(
    'leaves alone a result that it could not copy',
    virtual(async () => {
      class Money {}
      const { client, api } = cached({}, undefined, { json: { parse: () => new Money() } });
      const results = [
        ...(await Promise.all(times(3, () => client.get('/a')))),
        await client.get('/a'),
      ];
      expect(results.every((result) => result instanceof Money)).toBe(true);
      expect([new Set(results).size, api.stats.received]).toEqual([4, 4]);
    }),
  );

  test(
    'runs beforeRequest once for a miss',
    virtual(async () => {
      const beforeRequest = jest.fn();
      const { client } = cached({}, undefined, { plugins: [{ name: 'spy', beforeRequest }] });
      await client.get('/a');
      expect(beforeRequest).toHaveBeenCalledTimes(1);
    }),
  );
});

describe('methods with a body', () => {
  test(
    'are cached only when asked for, and by body',
    virtual(async () => {
      const plain = cached();
      await plain.client.post('/q', { a: 1 });
      expect(await plain.client.post('/q', { a: 1 })).toEqual({ n: 2 });

      const { client } = cached({ methods: ['POST'] });
      const bodies = () => [{ a: 1 }, { a: 2 }, '{"a":1}', new URLSearchParams('a=1'), undefined];
      for (const body of bodies()) await client.post('/q', body);
      expect(await Promise.all(bodies().map((body) => client.post('/q', body)))).toEqual(
        times(5, (n) => ({ n: n + 1 })),
      );
    }),
  );

  test.each([
    ['a Blob', () => new Blob(['a'])],
    ['FormData', () => new FormData()],
    ['bytes', () => new Uint8Array(1)],
    ['a stream', () => Readable.from(['a'])],
    ['a function', () => () => 'a'],
  ])('are not cached with %s', async (_, make) => {
    const { client } = cached({ methods: ['POST'] }, undefined, {}, { latencyOutMs: 0 });
    await client.post('/q', make());
    expect(await client.post('/q', make())).toEqual({ n: 2 });
  });

  test(
    'are not confused by a body that is changed after the call',
    virtual(async () => {
      const { client } = cached({ methods: ['POST'] }, ({ body }) => ({ body }));
      const body = { id: 0 };
      const answers = await Promise.all(
        times(3, (id) => client.post('/q', Object.assign(body, { id }))),
      );
      expect(answers).toEqual([{ id: 0 }, { id: 1 }, { id: 2 }]);
    }),
  );

  test(
    'GraphQL queries are cached, but neither mutations nor errors',
    virtual(async () => {
      const { client, api } = cached({ methods: ['POST'] }, ({ body }) => ({
        body: { data: {}, errors: body.query === '{ bad }' ? [{ message: 'no' }] : undefined },
      }));
      for (let round = 0; round < 2; round++) {
        await client.graphql('/', { query: '{ good }' });
        await client.graphql('/', { query: 'mutation { add }' });
        await expect(client.graphql('/', { query: '{ bad }' })).rejects.toThrow(
          GraphQLRequestError,
        );
      }
      expect(api.requests.slice(3).map(({ body }) => body.query)).toEqual([
        'mutation { add }',
        '{ bad }',
      ]);
    }),
  );
});

describe('what is not kept', () => {
  test.each([
    { headers: { 'cache-control': 'private, No-Store' } },
    { headers: { vary: '*' } },
    { status: 202 },
    { status: 404 },
  ])(
    '%j',
    virtual(async (reply) => {
      const store = new MemoryStore();
      const { client, api } = cached({ store }, () => ({ body: {}, ...reply }));
      for (let call = 0; call < 2; call++) await client.get('/a').catch(() => undefined);
      expect([api.stats.received, store.size]).toEqual([2, 0]);
    }),
  );

  test(
    'a body that the call found invalid',
    virtual(async () => {
      const { client } = cached({}, ({ index }) => ({ body: index === 0 ? {} : [] }));
      const options = { parse: field.list(field.string) };
      await expect(client.get('/a', options)).rejects.toThrow(InvalidResponseError);
      expect(await client.get('/a', options)).toEqual([]);
    }),
  );

  test('a stream, which is not shared either', async () => {
    const { client } = cached({}, undefined, {}, { latencyOutMs: 0 });
    const read = async () =>
      (await (await client.get('/a', { responseType: 'stream' })).toArray()).join('');
    const bodies = [...(await Promise.all([read(), read()])), await read()];
    expect(bodies.sort()).toEqual(['{"n":1}', '{"n":2}', '{"n":3}']);
  });
});

describe('equal calls in flight', () => {
  test(
    'share one request',
    virtual(async () => {
      const { client, api } = cached({ ttlMs: 0 });
      expect(await Promise.all(times(50, () => client.get('/a')))).toEqual(
        times(50, () => ({ n: 1 })),
      );
      expect(api.stats.received).toBe(1);
      expect(await client.get('/a')).toEqual({ n: 2 });
    }),
  );

  test(
    'share a failure',
    virtual(async () => {
      const { client, api } = cached({}, () => ({ status: 404 }));
      const errors = await Promise.all(times(5, () => failureOf(client.get('/a'))));
      expect(errors.every((error) => error instanceof NotFoundError)).toBe(true);
      expect(api.stats.received).toBe(1);
    }),
  );

  test.each([0, 1])(
    'outlive the abort of caller %i',
    virtual(async (quitter) => {
      const { client, api } = cached();
      const controllers = times(2, () => new AbortController());
      const calls = controllers.map(({ signal }) =>
        client.get('/a', { signal }).catch((reason) => reason),
      );
      await pause(50);
      controllers[quitter].abort('enough');
      expect(await calls[quitter]).toBe('enough');
      expect(await calls[1 - quitter]).toEqual({ n: 1 });
      expect(api.stats.received).toBe(1);
    }),
  );

  test(
    'keep their own deadline and time limit',
    virtual(async () => {
      const { client } = cached({}, undefined, { retry: false });
      const hasty = [{ deadlineMs: 10 }, { timeoutMs: 10 }].map((options) =>
        failureOf(client.get('/a', options)),
      );
      expect(await client.get('/a')).toEqual({ n: 1 });
      for (const error of await Promise.all(hasty)) expect(error).toBeInstanceOf(TimeoutError);
    }),
  );

  test(
    'end the request when the last one leaves',
    virtual(async () => {
      const { client, api } = cached();
      api.failNext('hang');
      await Promise.all([10, 20].map((deadlineMs) => failureOf(client.get('/a', { deadlineMs }))));
      await pause(1);
      expect([api.stats.inFlight, client.getStats().inFlight]).toEqual([0, 0]);
      expect(await client.get('/a')).toEqual({ n: 2 });
    }),
  );

  test(
    'do not fail because the service that led was disposed',
    virtual(async () => {
      const { client, another } = cached({}, undefined, { rateLimit: { requests: 1 } });
      await client.get('/spend');
      const led = failureOf(client.get('/a'));
      const joined = another().get('/a');
      await pause(10);
      await client.dispose();
      expect([(await led).code, await joined]).toEqual(['DISPOSED', { n: 2 }]);
    }),
  );
});

describe('revalidation', () => {
  function versioned(options = {}, config = {}) {
    const state = { version: 1, headers: {} };
    const setup = cached(
      { ttlMs: 1000, ...options },
      ({ headers }) => {
        const etag = `"v${state.version}"`;
        const status = headers['if-none-match'] === etag ? 304 : 200;
        return { status, headers: { etag, ...state.headers }, body: { version: state.version } };
      },
      config,
    );
    return { ...setup, state, statuses: () => setup.api.requests.map(({ status }) => status) };
  }

  test(
    'a 304 renews the entry, and a 200 replaces it',
    virtual(async () => {
      const { client, state, statuses } = versioned();
      await client.get('/a');
      await pause(1000);
      state.headers = { 'x-seen': 'again' };
      const [renewed] = await Promise.all(times(3, () => client.requestWithResponse('/a')));
      expect(renewed).toMatchObject({
        data: { version: 1 },
        response: { status: 200 },
        meta: { 'cache.served': true },
      });
      expect(renewed.response.headers).toMatchObject({
        'x-seen': 'again',
        'content-type': 'application/json',
      });
      state.version = 2;
      expect(await client.get('/a')).toEqual({ version: 1 });
      await pause(1000);
      expect(await client.get('/a')).toEqual({ version: 2 });
      expect(statuses()).toEqual([200, 304, 200]);
      expect(client.getStats().failures).toBe(0);
    }),
  );

  test(
    'works with an afterResponse that expects a body',
    virtual(async () => {
      const onError = jest.fn();
      const unwrap = {
        name: 'unwrap',
        onError,
        afterResponse: (ctx) => ({ ...ctx, data: ctx.data.version }),
      };
      const { client, statuses } = versioned({ ttlMs: 0 }, { plugins: [unwrap] });
      expect([await client.get('/a'), await client.get('/a')]).toEqual([1, 1]);
      expect(statuses()).toEqual([200, 304]);
      expect(onError).not.toHaveBeenCalled();
    }),
  );

  test(
    'ends after keepStaleMs, or when the server says no-store',
    virtual(async () => {
      const { client, state, statuses } = versioned({ ttlMs: 0, keepStaleMs: 500 });
      await client.get('/a');
      await pause(500);
      await client.get('/a');
      state.headers = { 'cache-control': 'no-store' };
      await client.get('/a');
      await client.get('/a');
      expect(statuses()).toEqual([200, 200, 304, 200]);
    }),
  );

  test(
    'never sends the ETag of one credential with another',
    virtual(async () => {
      let key = 'alice-key';
      const { client, api } = versioned(
        { ttlMs: 0 },
        { apiKey: () => key, rateLimit: { minTimeMs: 5000 } },
      );
      await client.get('/a');
      const queued = client.get('/a');
      await pause(10);
      key = 'bobby-key';
      await queued;
      expect(api.requests[1].headers.authorization).toBe('Bearer bobby-key');
      expect(api.requests[1].headers['if-none-match']).toBeUndefined();
    }),
  );
});

test.each([{ ttlMs: -1 }, { ttl: 1 }, { methods: ['FETCH'] }, { store: new Map() }])(
  'refuses %j',
  (options) => {
    expect(() => createCachePlugin(options)).toThrow(ConfigurationError);
  },
);
