import {
  ApiError,
  BaseHttpClient,
  buildUrl,
  ConfigurationError,
  createClient,
  createFetchTransport,
  createGraphQLRequester,
  dedupeGraphQLFragmentDefinitions,
  fetchTransport,
  gql,
  GraphQLRequestError,
  graphqlWithResponse,
  isPlainObject,
  mergeHeaders,
  RateLimitError,
  resolveUrl,
  sleep,
  TimeoutError,
  withDefaults,
} from 'paceline';
import { failureOf } from '../helpers/promises';
import { virtual } from '../plugins/harness';

const baseUrl = 'http://127.0.0.1:1/v1';
const stub = (body = {}) => jest.fn(async () => Response.json(body));

afterEach(() => jest.restoreAllMocks());

it('sends every call of a BaseHttpClient through its requestWithResponse', async () => {
  class Keyed extends BaseHttpClient {
    requestWithResponse(path, options = {}) {
      return super.requestWithResponse(path, { ...options, query: { k: 1 } });
    }
  }
  const fetch = stub({ data: { a: 1 } });
  const client = new Keyed({ baseUrl, fetch });
  for (const verb of ['request', 'get', 'post', 'put', 'patch', 'delete', 'head', 'options'])
    await client[verb]('/a');
  expect(await client.graphql('/a', { query: '{ a }' })).toEqual({ a: 1 });
  expect(fetch.mock.calls.map(([url]) => url)).toEqual(Array(9).fill(`${baseUrl}/a?k=1`));
});

describe('errors', () => {
  const cause = Object.assign(new Error('why'), { code: 'ETIMEDOUT' });

  it("can be built with api-core's arguments", () => {
    expect(new ApiError('No', 418, { a: 1 }, cause)).toMatchObject({
      message: 'No',
      status: 418,
      responseBody: { a: 1 },
      cause,
    });
    expect(new RateLimitError(5, 'body', cause)).toMatchObject({
      status: 429,
      retryAfterMs: 5,
      responseBody: 'body',
      cause,
    });
    expect(new RateLimitError()).toMatchObject({ status: 429, code: 'RATE_LIMITED' });
    expect(new TimeoutError('Late', cause)).toMatchObject({
      message: 'Late',
      code: 'TIMEOUT',
      cause,
    });
    expect(new TimeoutError('Late', { reason: 1 }).cause).toEqual({ reason: 1 });
    expect(new TimeoutError().message).toMatch(/timed out/);
    expect(new TimeoutError('Late', { neverSent: true, cause })).toMatchObject({
      neverSent: true,
      cause,
    });
  });

  it('count a GraphQL failure as an ApiError, with its response', async () => {
    const body = { errors: [{ message: 'No' }] };
    const error = await failureOf(
      createClient({ baseUrl, fetch: stub(body) }).graphql('', { query: '{ a }' }),
    );
    expect(error).toBeInstanceOf(GraphQLRequestError);
    expect(error).toBeInstanceOf(ApiError);
    expect(error).toMatchObject({ status: 200, responseBody: body, response: { url: baseUrl } });
  });
});

describe('GraphQL', () => {
  const user = 'fragment U on User { id name(as: "a  }") }';

  it('keeps one of each fragment, white space and comments aside', () => {
    const again = 'fragment U on User{\n  id, # }\n  name(as:"a  }")}';
    // prettier-ignore
    const document = gql`${user} query { fragment { ...U } } ${again}`;
    expect(document).toBe(`${user} query { fragment { ...U } } `);
    const inText = `{ a(text: """${user} ${user}""") }`;
    expect(dedupeGraphQLFragmentDefinitions(inText)).toBe(inText);
  });

  it.each([user.replace('id', 'age'), user.replace('a  }', 'a }'), user.replace('User', 'Bot')])(
    'refuses a second, other definition: %s',
    (other) => {
      expect(() => dedupeGraphQLFragmentDefinitions(`${user} ${other}`)).toThrow(/"U"/);
    },
  );

  it('gives extensions with the response', async () => {
    const client = createClient({
      baseUrl,
      fetch: stub({ data: { a: 1 }, extensions: { cost: 2 } }),
    });
    expect(await graphqlWithResponse(client, '', { query: '{ a }' })).toMatchObject({
      data: { a: 1 },
      extensions: { cost: 2 },
      response: { status: 200 },
    });
  });

  it.each(['{ a }', new String('{ a }'), { loc: { source: { body: '{ a }' } } }])(
    'serves a generated SDK (%#)',
    async (document) => {
      const client = { graphql: jest.fn(async () => 'data') };
      const requester = createGraphQLRequester(client, {
        transformDocument: (text) => `query ${text}`,
      });
      const rest = {
        variables: { n: 1 },
        operationName: 'A',
        timeoutMs: 5,
        cacheKey: 'k',
        tags: ['t'],
      };
      expect(await requester.request({ document, requestHeaders: { a: '1' }, ...rest })).toBe(
        'data',
      );
      expect(client.graphql).toHaveBeenCalledWith('', {
        query: 'query { a }',
        headers: { a: '1' },
        ...rest,
      });
      await expect(requester.request({ document: {} })).rejects.toThrow(ConfigurationError);
    },
  );
});

describe('a fetch transport', () => {
  it('finds a global fetch that was stubbed later, and keeps the options of the service', async () => {
    const client = createClient({
      baseUrl,
      transport: fetchTransport,
      json: { stringify: () => '"own"' },
    });
    const fetch = jest.spyOn(globalThis, 'fetch').mockImplementation(stub([1]));
    expect(
      await client.post('/a', {}, { query: { q: 1 }, fetchOptions: { cache: 'no-store' } }),
    ).toEqual([1]);
    expect(fetch).toHaveBeenCalledWith(
      `${baseUrl}/a?q=1`,
      expect.objectContaining({
        method: 'POST',
        body: '"own"',
        redirect: 'manual',
        cache: 'no-store',
      }),
    );
  });

  it('sends a context that a wrapper has changed or made', async () => {
    const fetch = stub();
    const inner = createFetchTransport(fetch);
    const transport = {
      execute: (context) => inner.execute({ ...context, body: { wrapped: context.body } }),
    };
    await createClient({ baseUrl, transport }).post('/a', { n: 1 });
    await inner.execute({ url: baseUrl, method: 'GET', headers: {}, query: { q: [1, 2] } });
    expect(fetch.mock.calls).toMatchObject([
      [
        `${baseUrl}/a`,
        { body: '{"wrapped":{"n":1}}', headers: { 'content-type': 'application/json' } },
      ],
      [`${baseUrl}?q=1&q=2`, { method: 'GET', body: undefined }],
    ]);
  });
});

it(
  'has the small helpers',
  virtual(async () => {
    expect(
      mergeHeaders({ A: '1', b: '1' }, undefined, new Headers({ a: '2' }), [['C', '3']]),
    ).toEqual({ a: '2', b: '1', c: '3' });
    expect(buildUrl('/a?x=1', { ids: [1, 2], no: null })).toBe('/a?x=1&ids=1&ids=2');
    expect(buildUrl('/a')).toBe('/a');
    expect(resolveUrl(`${baseUrl}/`, '/a')).toBe(`${baseUrl}/a`);
    expect(resolveUrl(baseUrl, 'https://example.com/b')).toBe('https://example.com/b');
    expect([{}, [], new Date(), null].map(isPlainObject)).toEqual([true, false, false, false]);
    const start = Date.now();
    await sleep(250);
    expect(Date.now() - start).toBe(250);
    await expect(sleep(1, AbortSignal.abort('stop'))).rejects.toBe('stop');
  }),
);

it('adds a query to a URL whose fragment holds a question mark', () => {
  expect(buildUrl('/a#x?y', { q: 1 })).toBe('/a?q=1');
});

it('takes retry.maxAttempts: 0 as one attempt, wherever it is given', async () => {
  const fetch = jest.fn(async () => new Response(null, { status: 503 }));
  const retry = { maxAttempts: 0 };
  for (const [ofService, ofCall] of [
    [{ retry }, {}],
    [{}, { retry }],
    [withDefaults({ retry: { maxRetries: 2 } }, { retry }), {}],
  ]) {
    const client = new BaseHttpClient({ ...ofService, baseUrl, fetch });
    await expect(client.get('/a', ofCall)).rejects.toMatchObject({ status: 503, attempts: 1 });
  }
});

describe.each(['afterResponse', 'aroundAttempt'])('a fetch Response from %s', (hook) => {
  const connect = (change) => {
    const plugin =
      hook === 'afterResponse' ? change : async (request, { next }) => change(await next(request));
    const plugins = [{ name: 'swap', [hook]: plugin }];
    return new BaseHttpClient({ baseUrl, fetch: stub({ sent: true }), retry: false, plugins });
  };

  it('takes the place of the reply', async () => {
    expect(await connect(() => Response.json({ own: 1 })).get('/a')).toEqual({ own: 1 });
    const gone = connect(() => Response.json({ message: 'Gone' }, { status: 404 }));
    await expect(gone.get('/a')).rejects.toMatchObject({
      status: 404,
      responseBody: { message: 'Gone' },
    });
  });

  it("gives the status and headers as the context's response", async () => {
    const swap = (status) => (context) => ({
      ...context,
      response: new Response('unread', { status, headers: { 'x-own': '1' } }),
    });
    expect(await connect(swap(201)).requestWithResponse('/a')).toMatchObject({
      data: { sent: true },
      response: { status: 201, headers: { 'x-own': '1' } },
    });
    await expect(connect(swap(409)).get('/a')).rejects.toMatchObject({ code: 'CONFLICT' });
  });

  it.each([{ response: { status: 500 } }, { response: { headers: {} } }, { response: null }])(
    'is not confused with %j, which names the plugin',
    async (change) => {
      const client = connect((context) => ({ ...context, ...change }));
      await expect(client.get('/a')).rejects.toMatchObject({
        code: 'PLUGIN_ERROR',
        plugin: 'swap',
      });
    },
  );
});

it("sends an override's own calls past it, while other calls overlap", async () => {
  class LogsIn extends BaseHttpClient {
    async requestWithResponse(path, options) {
      await sleep(1);
      await this.post('/login');
      return super.requestWithResponse(`/v2${path}`, options);
    }
  }
  const fetch = stub({});
  const client = new LogsIn({ baseUrl, fetch });
  await Promise.all([client.get('/a'), client.requestWithResponse('/a')]);
  const paths = fetch.mock.calls.map(([url]) => url.slice(baseUrl.length));
  expect(paths.sort()).toEqual(['/login', '/login', '/v2/a', '/v2/a']);
});

it("without AsyncLocalStorage, knows an override's own calls until its first await", async () => {
  jest.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  let override;
  jest.isolateModules(() => void (override = jest.requireActual('../../src/core/override')));
  const [client, other] = [{}, {}];
  const seen = await override.inOverride(client, async () => {
    const atOnce = [client, other].map(override.isInOverride);
    const handedOn = override.outsideOverride(() => override.isInOverride(client));
    await null;
    return [...atOnce, handedOn, override.isInOverride(client)];
  });
  expect(seen).toEqual([true, false, false, false]);
});
