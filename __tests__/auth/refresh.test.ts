import { AuthError, createCachePlugin, DisposedError, MemoryRateLimitStore } from 'paceline';
import { failureOf, times } from '../helpers/promises';
import { connect, pause, virtual } from '../plugins/harness';

const NO_KEY = { headers: { authorization: null } };
const PER_MINUTE = { limit: 10, windowMs: 60_000 };

/** An API that takes the key `new`, which its own `POST /token` hands out. */
function setUp(configFor, apiOptions = {}) {
  const routes = {
    'POST /token': () => ({ body: { token: 'new' } }),
    'GET /me': ({ headers }) => ({
      status: headers.authorization === 'Bearer new' ? 200 : 401,
      body: {},
    }),
  };
  const logIn = async (options = NO_KEY) => (await client.post('/token', {}, options)).token;
  const { api, client } = connect({ routes, latencyOutMs: 20, ...apiOptions }, configFor(logIn));
  const startedAt = performance.now();
  return {
    client,
    calls: (count) => Promise.all(times(count, () => client.get('/me'))),
    failures: (count) => Promise.all(times(count, () => failureOf(client.get('/me')))),
    count: (wanted) =>
      api.requests.filter(({ status, path }) => status === wanted || path === wanted).length,
    elapsed: () => performance.now() - startedAt,
  };
}

const refreshing = (refresh, config = {}) => ({ apiKey: 'old', auth: { refresh }, ...config });
const tokenFaults = (count, fault) => ({
  faults: ({ path }) => (path === '/token' && count-- > 0 ? fault : undefined),
});

describe('a refresh that calls its own service', () => {
  const ways = {
    'without the key': (logIn) => () => logIn(),
    'without the key, after an await': (logIn) => () => pause(5).then(() => logIn()),
    'with the old key': (logIn) => () => logIn({}),
    'with the old key and its signal, after an await':
      (logIn) =>
      ({ signal }) =>
        pause(5).then(() => logIn({ signal })),
  };

  describe.each(Object.entries(ways))('%s', (_way, refreshFor) => {
    test.each([
      ['alone', () => ({})],
      ['through a store', () => ({ rateLimit: { store: new MemoryRateLimitStore() } })],
    ])(
      'goes ahead of 25 calls, within the limit, %s',
      virtual(async (_name, config) => {
        const { calls, count } = setUp((logIn) => refreshing(refreshFor(logIn), config()), {
          rateLimit: PER_MINUTE,
        });
        await calls(25);
        expect([count('/token'), count(429)]).toEqual([1, 0]);
        expect(count(401)).toBeLessThan(10);
      }),
    );

    test(
      'needs no slot of its own',
      virtual(async () => {
        const { calls, count, elapsed } = setUp((logIn) =>
          refreshing(refreshFor(logIn), { rateLimit: { maxConcurrent: 1 } }),
        );
        await calls(10);
        expect(count(401)).toBe(1);
        expect(elapsed()).toBeLessThan(500);
      }),
    );
  });

  test(
    'gets through in the end even if nothing marks its request',
    virtual(async () => {
      const { calls, elapsed } = setUp((logIn) =>
        refreshing(() => pause(5).then(() => logIn({})), { rateLimit: { maxConcurrent: 1 } }),
      );
      await calls(10);
      expect(elapsed()).toBeLessThan(2000);
    }),
  );

  test(
    'may wait for the next window for longer than timeoutMs',
    virtual(async () => {
      const rateLimit = { requests: 1, windowMs: 60_000 };
      const { calls, count } = setUp((logIn) => refreshing(() => logIn(), { rateLimit }));
      await calls(3);
      expect([count('/token'), count(401)]).toEqual([1, 1]);
    }),
  );

  test(
    'does not wait for itself when its own request gets a 401',
    virtual(async () => {
      const { failures, elapsed } = setUp(
        (logIn) => refreshing(() => logIn({})),
        tokenFaults(1, { status: 401 }),
      );
      const [error] = await failures(1);
      expect(error).toMatchObject({ retryable: false, cause: { cause: { status: 401 } } });
      expect(elapsed()).toBeLessThan(100);
    }),
  );
});

describe('an apiKey function that calls its own service', () => {
  const once = (logIn, token?) => () => (token ??= logIn());

  test.each([
    ['one slot', () => ({ rateLimit: { maxConcurrent: 1 } })],
    ['a store', () => ({ rateLimit: { store: new MemoryRateLimitStore() } })],
    [
      'a store and a cache',
      () => ({ rateLimit: { store: new MemoryRateLimitStore() }, plugins: [createCachePlugin()] }),
    ],
  ])(
    'does not stall with %s',
    virtual(async (_name, config) => {
      for (const keyFor of [once, (logIn) => () => logIn()]) {
        const { calls, elapsed } = setUp((logIn) => ({ apiKey: keyFor(logIn), ...config() }));
        await calls(5);
        expect(elapsed()).toBeLessThan(1000);
      }
    }),
  );

  test(
    'stays within maxConcurrent',
    virtual(async () => {
      const { calls, count } = setUp(
        (logIn) => ({ apiKey: () => logIn(), rateLimit: { maxConcurrent: 2 } }),
        { maxConcurrent: 2, workMs: 50 },
      );
      await calls(20);
      expect([count('/token'), count(429)]).toEqual([20, 0]);
    }),
  );
});

describe('a slow refresh', () => {
  test(
    'is told so by its signal, has no second beside it, and its key is still used',
    virtual(async () => {
      const refresh = jest.fn(() => pause(2500).then(() => 'new'));
      const { calls, failures } = setUp(() => refreshing(refresh, { timeoutMs: 1000 }));
      for (const error of [...(await failures(2)), ...(await failures(2))]) {
        expect(error).toBeInstanceOf(AuthError);
        expect(error).toMatchObject({ retryable: true, cause: { cause: { code: 'TIMEOUT' } } });
      }
      await calls(2);
      expect(refresh.mock.calls).toMatchObject([
        [{ signal: { aborted: true }, rejectedKey: 'old' }],
      ]);
    }),
  );

  test(
    'that obeys its signal makes way for the next at once',
    virtual(async () => {
      const hang = ({ signal }) => new Promise((_, reject) => (signal.onabort = reject));
      const refresh = jest.fn().mockImplementationOnce(hang).mockResolvedValue('new');
      const { calls, failures } = setUp(() => refreshing(refresh));
      await failures(1);
      await calls(1);
      expect(refresh).toHaveBeenCalledTimes(2);
    }),
  );

  test(
    'that never ends is given up after ten more timeouts',
    virtual(async () => {
      const refresh = jest
        .fn()
        .mockReturnValueOnce(new Promise(() => undefined))
        .mockResolvedValue('new');
      const { calls, failures } = setUp(() => refreshing(refresh));
      await failures(1);
      await pause(260_000);
      await failures(1);
      await pause(10_000);
      await calls(1);
      expect(refresh).toHaveBeenCalledTimes(2);
    }),
  );

  test(
    'is aborted when the service is disposed',
    virtual(async () => {
      const refresh = jest.fn(() => pause(5000));
      const { client, failures } = setUp(() => refreshing(refresh));
      const failing = failures(1);
      await pause(100);
      await client.dispose();
      expect((await failing)[0]).toBeInstanceOf(DisposedError);
      expect(refresh.mock.calls[0][0].signal.aborted).toBe(true);
    }),
  );
});

describe('a refresh that fails', () => {
  test(
    'is retried once for all, even more calls than the retry budget, after a 503',
    virtual(async () => {
      const { calls, count } = setUp(
        (logIn) => refreshing(() => logIn(), { rateLimit: false, retryBudget: 2 }),
        tokenFaults(1, { status: 503 }),
      );
      await calls(10);
      expect(count('/token')).toBe(2);
    }),
  );

  test(
    'waits as long as it is told, even past timeoutMs',
    virtual(async () => {
      const busy = Object.assign(new Error('busy'), { retryable: true, retryAfterMs: 45_000 });
      const refresh = jest.fn().mockRejectedValueOnce(busy).mockResolvedValue('new');
      const { calls, elapsed } = setUp(() => refreshing(refresh));
      await calls(20);
      expect(Math.round(elapsed() / 1000)).toBe(45);
    }),
  );

  test.each([
    ["axios's 503", { response: { status: 503 } }, true],
    ['a status of 429', { status: 429 }, true],
    ["fetch's lost connection", { cause: { code: 'ECONNRESET' } }, true],
    ['a signal that timed out', { name: 'TimeoutError' }, true],
    ['a 400', { response: { status: 400 } }, false],
    ['a plain error', {}, false],
  ])(
    'with %s leaves an AuthError that says whether to try again',
    virtual(async (_name, fields, retryable) => {
      const refresh = jest.fn().mockRejectedValue(Object.assign(new Error('no'), fields));
      const { failures } = setUp(() => refreshing(refresh, { rateLimit: false }));
      for (const error of await failures(5))
        expect(error).toMatchObject({ status: 401, retryable });
      expect(refresh).toHaveBeenCalledTimes(retryable ? 4 : 1);
    }),
  );
});

test(
  'a write is retried when its key could not be read for a passing fault',
  virtual(async () => {
    const down = Object.assign(new Error('vault is down'), { code: 'ECONNREFUSED' });
    const apiKey = jest.fn().mockRejectedValueOnce(down).mockResolvedValue('new');
    const { client, count } = setUp(() => ({ apiKey }));
    await client.post('/token');
    expect([apiKey.mock.calls.length, count('/token')]).toEqual([2, 1]);
  }),
);
