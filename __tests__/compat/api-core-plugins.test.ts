import {
  createCachePlugin,
  createHeaderRateLimitPlugin,
  createLoggerPlugin,
  createRetryPlugin,
  NotFoundError,
  PluginError,
} from 'paceline';
import { failureOf } from '../helpers/promises';
import { connect, spyLogger, virtual } from '../plugins/harness';

const answering = (answer, more = {}) => ({
  name: 'stub',
  beforeRequest: (context) => ({ ...context, syntheticResponse: answer(context) }),
  ...more,
});
const always = (reply) => ({ routes: { '* /*': () => reply } });

describe('syntheticResponse', () => {
  it('is the reply, passes afterResponse and parse, and nothing is sent', async () => {
    const shared = Response.json({ id: 1 }, { status: 201, headers: { 'x-from': 'stub' } });
    const seen = [];
    const plugin = answering(() => shared, { afterResponse: (c) => void seen.push(c.parsedBody) });
    const { api, client } = connect({}, { plugins: [plugin] });

    const { data, response } = await client.requestWithResponse('/orders', { method: 'POST' });
    expect([data, response.status, response.headers.get('X-From')]).toEqual([
      { id: 1 },
      201,
      'stub',
    ]);
    expect(await client.post('/orders', {}, { parse: ({ id }) => id })).toBe(1);
    expect(seen).toEqual([{ id: 1 }, { id: 1 }]);
    expect(api.requests).toEqual([]);
  });

  it(
    'fails, is retried or is streamed as a real reply would be',
    virtual(async () => {
      const replies = [
        new Response('', { status: 503 }),
        new Response('ab'),
        Response.json({ message: 'Gone' }, { status: 404 }),
      ];
      const { api, client } = connect({}, { plugins: [answering(() => replies.shift())] });
      expect(await new Response(await client.get('/', { responseType: 'stream' })).text()).toBe(
        'ab',
      );
      await expect(client.get('/')).rejects.toThrow(NotFoundError);
      expect(api.requests).toEqual([]);
    }),
  );

  it('is neither cached nor taken for the word of the server', async () => {
    const replies = [Response.json('fake', { headers: { 'x-ratelimit-remaining': '0' } })];
    const plugins = [createCachePlugin(), answering(() => replies.shift())];
    const { client } = connect(always({ body: ['real'] }), { plugins });
    expect(await client.get('/')).toBe('fake');
    expect(client.getRateLimitRemaining()).toBeNull();
    expect(await client.get('/')).toEqual(['real']);
  });

  it('that is no Response fails the call unsent', async () => {
    const { api, client } = connect({}, { plugins: [answering(() => ({ id: 1 }))] });
    await expect(client.post('/')).rejects.toThrow(PluginError);
    expect(api.requests).toEqual([]);
  });
});

it('skips a plugin that is not enabled, with its settings', async () => {
  const off = { ...createRetryPlugin({ maxRetries: 9 }), enabled: false, beforeRequest: jest.fn() };
  const { client } = connect(always({ body: {} }), { plugins: [off] });
  await client.get('/');
  expect(off.beforeRequest).not.toHaveBeenCalled();
  expect(client.getMaxRetryOnRateLimit()).toBe(3);
});

it('takes the result from parsedBody or from data, plugin after plugin', async () => {
  const hooks = [
    (c) => ({ ...c, parsedBody: [...c.parsedBody, 'returned'] }),
    (c) => ({ ...c, data: [...c.data, 'data'] }),
    (c) => void (c.parsedBody = [...c.parsedBody, 'assigned']),
  ];
  const plugins = hooks.map((afterResponse) => ({ name: 'edit', afterResponse }));
  const { client } = connect(always({ body: [] }), { plugins });
  expect(await client.get('/')).toEqual(['assigned', 'data', 'returned']);
});

describe('retries', () => {
  const sendsOf = async (config, call) => {
    const { api, client } = connect(always({ status: 503 }), config);
    await failureOf(call(client));
    return api.requests.length;
  };

  it(
    'counts down retryCount',
    virtual(async () => {
      const seen = [];
      const plugin = {
        name: 'count',
        beforeRequest: (c) => void seen.push([c.attempt, c.retryCount]),
      };
      await sendsOf({ plugins: [plugin], retry: { maxAttempts: 3 } }, (client) => client.get('/'));
      expect(seen).toEqual([
        [1, 2],
        [2, 1],
        [3, 0],
      ]);
    }),
  );

  it(
    'applies a plugin only when it says so, under the options of the call',
    virtual(async () => {
      const when = ({ url }) => url.endsWith('/once');
      const config = { plugins: [createRetryPlugin({ maxAttempts: 0, when })] };
      expect(await sendsOf(config, (client) => client.get('/once'))).toBe(1);
      expect(await sendsOf(config, (client) => client.get('/other'))).toBe(4);
      expect(
        await sendsOf(config, (client) => client.get('/once', { retry: { maxRetries: 1 } })),
      ).toBe(2);
    }),
  );

  it(
    'retries the POSTs that the service calls idempotent',
    virtual(async () => {
      const searches = { idempotent: ({ path }) => path === '/search' };
      expect(await sendsOf({}, (client) => client.post('/search'))).toBe(1);
      expect(await sendsOf({ idempotent: true }, (client) => client.post('/games'))).toBe(4);
      expect(
        await sendsOf({ idempotent: true }, (client) => client.post('/', 1, { idempotent: false })),
      ).toBe(1);
      expect(await sendsOf(searches, (client) => client.post('/search?q=1'))).toBe(4);
      expect(await sendsOf(searches, (client) => client.post('/orders'))).toBe(1);
      expect(await sendsOf(searches, (client) => client.get('/orders'))).toBe(4);
    }),
  );
});

it('caches under generateKey, apart for each credential', async () => {
  const cache = createCachePlugin({ methods: ['POST'], generateKey: ({ body }) => `q:${body.q}` });
  const { api, client, another } = connect(always({ body: {} }), {
    plugins: [cache],
    apiKey: 'key-one',
  });
  await client.post('/a', { q: 1, nonce: 1 });
  await client.post('/b', { q: 1, nonce: 2 });
  expect(api.requests).toHaveLength(1);
  await client.post('/a', { q: 2 });
  await another({ apiKey: 'key-two' }).post('/a', { q: 1 });
  await cache.invalidate('q:1');
  await client.post('/a', { q: 1 });
  expect(api.requests).toHaveLength(4);
});

it('logs bodies only when asked, through redactBody and without the key', async () => {
  const bodiesWith = async (options) => {
    const logger = spyLogger();
    const plugins = [createLoggerPlugin({ logger, ...options })];
    const { client } = connect(always({ body: { echo: ['secret-key'] } }), {
      plugins,
      apiKey: 'secret-key',
    });
    await client.post('/', { pin: 1234 });
    return logger.info.mock.calls.map(([, { body }]) => body);
  };
  expect(await bodiesWith({})).toEqual([undefined, undefined]);
  expect(await bodiesWith({ logBody: true, redactBody: (body) => ({ ...body, pin: 0 }) })).toEqual([
    { pin: 0 },
    { echo: ['[redacted]'], pin: 0 },
  ]);
});

describe('createHeaderRateLimitPlugin', () => {
  const names = {
    limitHeader: 'X-A',
    remainingHeader: 'X-B',
    resetHeader: 'X-C',
    retryAfterHeader: 'X-D',
  };
  const gapOf = ({ requests: [first, second] }) => second.timeMs - first.timeMs;

  it.each([
    ['unix-seconds', (at) => at / 1000],
    ['unix-milliseconds', (at) => at],
    ['delay-seconds', () => 20],
    [undefined, (at) => at],
  ])(
    'holds calls until a reset in %s, and its buffer',
    virtual(async (resetFormat, spell) => {
      const plugin = createHeaderRateLimitPlugin({ ...names, resetFormat, bufferMs: 5000 });
      const { api, client } = connect(always({ body: {} }), {
        plugins: [plugin],
        rateLimit: false,
      });
      const resetAt = Date.now() + 20_000;
      api.failNext({
        status: 200,
        body: {},
        headers: { 'x-a': '10', 'x-b': '0', 'x-c': `${spell(resetAt)}` },
      });
      await client.get('/');
      const { blockedUntil, ...state } = plugin.getState();
      expect(state).toEqual({ limit: 10, remaining: 0, resetAt: expect.closeTo(resetAt, -3) });
      expect(blockedUntil).toBeGreaterThanOrEqual(resetAt + 5000);
      await client.get('/');
      expect(gapOf(api)).toBeGreaterThanOrEqual(25_000);
      expect(gapOf(api)).toBeLessThan(28_000);
    }),
  );

  it(
    'waits as its retry-after header says, and leaves the response as it came',
    virtual(async () => {
      const plugins = [createHeaderRateLimitPlugin(names)];
      const { api, client } = connect(always({ body: {}, headers: { 'x-b': '4' } }), { plugins });
      api.failNext({ status: 429, headers: { 'x-d': '7' } });
      const { response } = await client.requestWithResponse('/');
      expect(gapOf(api)).toBeGreaterThanOrEqual(7000);
      expect([response.headers['x-b'], client.getRateLimitRemaining()]).toEqual(['4', 4]);
    }),
  );
});
