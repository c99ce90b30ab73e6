import {
  ConfigurationError,
  createClient,
  createRateLimitPlugin,
  createRetryPlugin,
  createTimeoutPlugin,
  NotFoundError,
  PluginError,
  ServerError,
  TimeoutError,
} from 'paceline';
import { failureOf, times } from '../helpers/promises';
import { connect, pause, virtual } from './harness';

const boom = () => {
  throw new Error('boom');
};

describe('hooks', () => {
  test(
    'run by priority on the way out and in reverse on the way back, for each attempt',
    virtual(async () => {
      const log = [];
      const plugin = (name, priority) => ({
        name,
        priority,
        beforeRequest: ({ attempt }) => void log.push(`${name}>${attempt}`),
        afterResponse: ({ response }) => void log.push(`${name}<${response.status}`),
      });
      const plugins = [plugin('d', 101), plugin('b'), plugin('c', 100), plugin('a', 99)];
      await connect({ faults: [{ status: 503 }] }, { plugins }).client.get('/');
      expect(log.join(' ')).toBe(
        'a>1 b>1 c>1 d>1 d<503 c<503 b<503 a<503 a>2 b>2 c>2 d>2 d<200 c<200 b<200 a<200',
      );
    }),
  );

  test('can replace the request and the result', async () => {
    const plugin = {
      name: 'rewrite',
      beforeRequest: (ctx) => ({
        ...ctx,
        headers: { ...ctx.headers, 'X-Mine': 1 },
        query: { v: 2 },
        body: { wrapped: ctx.body },
      }),
      afterResponse: async (ctx) => ({ ...ctx, data: 'replaced' }),
    };
    const { client, api } = connect({}, { plugins: [plugin] });
    expect(await client.post('/a', 1)).toBe('replaced');
    expect(api.requests[0]).toMatchObject({
      url: `${api.url}/a?v=2`,
      headers: { 'x-mine': '1' },
      body: { wrapped: 1 },
    });
  });

  test(
    'that change the request in place leave the next attempt a clean one',
    virtual(async () => {
      const beforeRequest = (ctx) => void (ctx.headers['x-n'] = `${ctx.headers['x-n'] ?? ''}!`);
      const { client, api } = connect(
        { faults: ['reset'] },
        { plugins: [{ name: 'p', beforeRequest }] },
      );
      await client.get('/');
      expect(api.requests.map(({ headers }) => headers['x-n'])).toEqual(['!', '!']);
    }),
  );

  test('must return a whole context', async () => {
    const { client } = connect(
      {},
      { plugins: [{ name: 'half', beforeRequest: () => ({ headers: {} }) }] },
    );
    await expect(client.get('/')).rejects.toThrow(
      /"half" failed in beforeRequest.*whole request context/,
    );
  });

  describe.each(['setup', 'aroundCall', 'beforeRequest', 'aroundAttempt', 'afterResponse'])(
    '%s',
    (hook) => {
      test.each([boom, async () => boom()])(
        'that fails names its plugin and leaks no slot',
        virtual(async (fail) => {
          const onError = jest.fn();
          const watcher = {
            name: 'watcher',
            priority: 0,
            onError,
            aroundCall: (ctx, { next }) => next(ctx),
          };
          const plugins = [
            createRateLimitPlugin({ maxConcurrent: 1 }),
            watcher,
            { name: 'faulty', [hook]: fail },
          ];
          const { client } = connect({ latencyOutMs: 10 }, { plugins });
          for (const error of await Promise.all(times(3, () => failureOf(client.get('/'))))) {
            expect(error).toBeInstanceOf(PluginError);
            expect(error).toMatchObject({ plugin: 'faulty', hook, cause: { message: 'boom' } });
          }
          expect(onError).toHaveBeenCalledTimes(3);
          expect(client.getStats()).toMatchObject({ inFlight: 0, waiting: 0, retries: 0 });
        }),
      );

      test(
        'that hangs can be aborted, and leaks no slot',
        virtual(async () => {
          const plugins = [
            createRateLimitPlugin({ maxConcurrent: 1 }),
            { name: 'stuck', [hook]: () => new Promise(() => undefined) },
          ];
          const { client } = connect({}, { plugins });
          await expect(client.get('/', { deadlineMs: 50 })).rejects.toThrow(TimeoutError);
          await pause(1);
          expect(client.getStats()).toMatchObject({ inFlight: 0, waiting: 0 });
        }),
      );
    },
  );

  test('a wrapper is not blamed for what fails further in', async () => {
    const { client } = connect(
      {},
      { plugins: [{ name: 'wrapper', aroundCall: (ctx, { next }) => next(ctx) }] },
    );
    client.errorFor = boom;
    expect(await failureOf(client.get('/'))).not.toBeInstanceOf(PluginError);
  });

  test(
    'onError runs once for a failed call, without the key, and not for an abort',
    virtual(async () => {
      const onError = jest.fn();
      const { client } = connect(
        { faults: () => ({ status: 500 }) },
        { apiKey: 'very-secret', plugins: [{ name: 'p', onError }] },
      );
      const error = await failureOf(client.get('/a'));
      await failureOf(client.get('/a', { signal: AbortSignal.abort() }));
      expect(onError.mock.calls).toEqual([[error, expect.objectContaining({ attempt: 4 })]]);
      expect(JSON.stringify(onError.mock.calls)).not.toContain('very-secret');
    }),
  );

  test('an onError that throws keeps the first error and stops no other', async () => {
    const onError = jest.fn();
    const { client } = connect(
      { faults: [{ status: 404 }] },
      {
        plugins: [
          { name: 'a', onError: boom },
          { name: 'b', onError },
        ],
      },
    );
    expect(await failureOf(client.get('/'))).toMatchObject({
      plugin: 'a',
      whileHandling: expect.any(NotFoundError),
    });
    expect(onError).toHaveBeenCalledTimes(1);
  });

  test(
    'setup runs once and lazily, and calls wait for it',
    virtual(async () => {
      const setup = jest.fn(() => pause(100));
      const { client, api } = connect({}, { plugins: [{ name: 'p', setup }] });
      expect(setup).not.toHaveBeenCalled();
      const calls = Promise.all(times(5, () => client.get('/')));
      await pause(99);
      expect(api.stats.received).toBe(0);
      await calls;
      await client.get('/');
      expect(setup.mock.calls).toEqual([[client]]);
    }),
  );

  test('a setup may send a request, and runs again after it failed', async () => {
    const setup = (service) => service.request('/login');
    const { client, api } = connect(
      { faults: [{ status: 403 }] },
      { plugins: [{ name: 'p', setup }] },
    );
    await expect(client.get('/a')).rejects.toThrow(PluginError);
    await client.get('/a');
    expect(api.requests.map(({ path }) => path)).toEqual(['/login', '/login', '/a']);
  });

  test('dispose runs once for every plugin, even after one that throws', async () => {
    const dispose = jest.fn();
    const { client } = connect(
      {},
      {
        plugins: [
          { name: 'a', dispose: boom },
          { name: 'b', dispose },
        ],
      },
    );
    await expect(client.dispose()).rejects.toMatchObject({ plugin: 'a', hook: 'dispose' });
    await client.dispose().catch(() => undefined);
    expect(dispose).toHaveBeenCalledTimes(1);
  });
});

describe('plugins that configure the service', () => {
  test(
    'retry counts the first try, wins over the service and loses to the call',
    virtual(async () => {
      const plugins = [createRetryPlugin({ maxAttempts: 3 })];
      const { client } = connect(
        { faults: () => ({ status: 503 }) },
        { retry: { maxRetries: 9 }, plugins },
      );
      const errors = await Promise.all(
        [undefined, { maxAttempts: 2 }, false].map((retry) =>
          failureOf(client.get('/', { retry })),
        ),
      );
      expect(errors.map(({ attempts }) => attempts)).toEqual([3, 2, 1]);
      expect(errors[0]).toBeInstanceOf(ServerError);
    }),
  );

  test(
    'timeout wins over the service and loses to the call',
    virtual(async () => {
      const plugins = [createTimeoutPlugin({ timeoutMs: 50 })];
      const { client } = connect({ latencyOutMs: 100 }, { timeoutMs: 1000, plugins });
      await expect(client.get('/')).rejects.toThrow(TimeoutError);
      expect(await client.get('/', { timeoutMs: 200 })).toEqual({ ok: true });
    }),
  );

  test(
    'a rate limit counts retries, and throttle: false passes it',
    virtual(async () => {
      const plugins = [createRateLimitPlugin({ maxRequestsPerInterval: 1, intervalMs: 10_000 })];
      const { client, api } = connect({ faults: [{ status: 500 }] }, { plugins });
      await client.get('/');
      await client.get('/', { throttle: false });
      const [first, retry, unthrottled] = api.requests.map(({ timeMs }) => timeMs);
      expect(retry - first).toBeGreaterThanOrEqual(10_000);
      expect(unthrottled - retry).toBeLessThan(100);
    }),
  );

  test.each([
    () => createRetryPlugin({ maxAttempts: -1 }),
    () => createTimeoutPlugin(),
    () => createTimeoutPlugin({ timeoutMs: '1' }),
    () => createRateLimitPlugin({ maxConcurrent: 0 }),
    () => createClient({ baseUrl: 'http://127.0.0.1', plugins: [{}] }),
    () => createClient({ baseUrl: 'http://127.0.0.1', plugins: [createRetryPlugin] }),
  ])('bad options are refused (%#)', (make) => {
    expect(make).toThrow(ConfigurationError);
  });
});

it('sets up a plugin once it is switched on, runs it in its place, and leaves out its settings', async () => {
  const calls = [];
  const noting = (name, more) => ({
    name,
    setup: () => void calls.push(`${name} setup`),
    beforeRequest: () => void calls.push(name),
    ...more,
  });
  const retryFor = jest.fn();
  const late = noting('late', { enabled: false, priority: 1, settings: { retryFor } });
  const fetch = async () => Response.json({});
  const client = createClient({
    baseUrl: 'http://127.0.0.1:1',
    fetch,
    plugins: [noting('on'), late],
  });
  await client.get('/');
  late.enabled = true;
  await client.get('/');
  expect(calls).toEqual(['on setup', 'on', 'late setup', 'late', 'on']);
  expect(retryFor).not.toHaveBeenCalled();
});
