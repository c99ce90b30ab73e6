import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import axios, { AxiosError, type CreateAxiosDefaults } from 'axios';
import axios27 from 'axios-0.27';
import axios30 from 'axios-0.30';
import { setupCache } from 'axios-cache-interceptor';
import MockAdapter from 'axios-mock-adapter';
import { ConfigurationError, paceAxios, type PacingOptions } from 'paceline';
import { createTestApi, startTestApi, type TestApiOptions } from 'paceline/testing';
import { failureOf, sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';

function setUp(given: TestApiOptions, options?: PacingOptions, defaults?: CreateAxiosDefaults) {
  const api = createTestApi(given);
  const instance = axios.create({ baseURL: api.url, adapter: api.adapter, ...defaults });
  return { api, http: paceAxios(instance, options) };
}

it(
  'paces an untold limit, and time in the queue is no part of the timeout',
  virtual(async () => {
    const rateLimit = { limit: 20, windowMs: 2000, headers: 'draft-7' } as const;
    const { api, http } = setUp({ rateLimit }, {}, { timeout: 100 });
    const startedAt = performance.now();
    await Promise.all(times(80, () => http.get('/x')));
    expect(api.stats).toMatchObject({ accepted: 80, refused: 0 });
    expect(performance.now() - startedAt).toBeLessThan(6000 * 1.2);
  }),
);

it(
  'runs interceptors once for a call, and paces by the key that they set',
  virtual(async () => {
    const { api, http } = setUp({ faults: [{ status: 429 }] });
    const onRequest = jest.fn((config) => (config.headers.setAuthorization('Bearer k'), config));
    http.interceptors.request.use(onRequest);
    http.interceptors.response.use((response) => response.data);
    expect(await http.post('/x', { a: 1 })).toEqual({ ok: true });
    expect(onRequest).toHaveBeenCalledTimes(1);
    expect(api.requests.map(({ body }) => body)).toEqual([{ a: 1 }, { a: 1 }]);
    expect(Object.keys(http.getRateLimitState().accounts)).toEqual([expect.stringContaining('#')]);
  }),
);

it.each([404, 429, 503])('leaves a last %i to validateStatus', (status) =>
  virtual(async () => {
    const { http } = setUp({ faults: () => ({ status, body: { message: 'No' } }) });
    const error = await failureOf(http.get('/x'));
    expect(error).toBeInstanceOf(AxiosError);
    expect(error.response).toMatchObject({ status, data: { message: 'No' } });
    expect(await http.get('/x', { validateStatus: null })).toMatchObject({ status });
    expect(http.getStats().attempts).toBe(status === 404 ? 2 : 8);
  })(),
);

it(
  'lets an interceptor send a request again, under maxConcurrent: 1',
  virtual(async () => {
    const { http } = setUp({ faults: [{ status: 401 }] }, { rateLimit: { maxConcurrent: 1 } });
    http.interceptors.response.use(null, (error) => http.request(error.config));
    expect((await http.get('/x')).status).toBe(200);
    expect(http.getStats().attempts).toBe(2);
  }),
);

it(
  'cancels in the queue as axios does',
  virtual(async () => {
    const { api, http } = setUp({}, { rateLimit: { requests: 1 } });
    await http.get('/x');
    const [controller, source] = [new AbortController(), axios.CancelToken.source()];
    const calls = [{ signal: controller.signal }, { cancelToken: source.token }].map((config) =>
      failureOf(http.get('/x', config)),
    );
    await sleep(10);
    controller.abort();
    source.cancel();
    expect((await Promise.all(calls)).map(axios.isCancel)).toEqual([true, true]);
    expect([api.stats.received, http.getStats().waiting]).toEqual([1, 0]);
  }),
);

it(
  'paces a mock that is set up later, and reads costs and usage',
  virtual(async () => {
    const http = paceAxios(axios.create(), {
      rateLimit: {
        quotas: { tokens: { limit: 100, windowMs: 1000 } },
        costFor: ({ body }) => ({ tokens: body.tokens }),
        usageFrom: ({ data }) => ({ cost: { tokens: data.used } }),
      },
    });
    new MockAdapter(http).onPost().reply(200, { used: 30 }, { 'content-type': 'application/json' });
    const startedAt = performance.now();
    const waited: boolean[] = [];
    for (let n = 0; n < 3; n++) {
      await http.post('/x', { tokens: 60 });
      waited.push(performance.now() - startedAt >= 1000);
    }
    expect(waited).toEqual([false, false, true]);
  }),
);

it('gives an AxiosError for a wait that is too long to sit out', async () => {
  const { api, http } = setUp({ faults: [{ status: 429, headers: { 'retry-after': 3600 } }] });
  await failureOf(http.get('/x'));
  const error = await failureOf(http.get('/x'));
  expect(error).toBeInstanceOf(AxiosError);
  expect(error.response.data.message).toMatch(/^Not sent/);
  expect(api.stats.received).toBe(1);
});

it('refuses what is no instance, a wrong option, and a second pacing', () => {
  expect(() => paceAxios({} as never)).toThrow('instance must be an axios instance');
  expect(() => paceAxios(axios.create(), { retries: 1 } as never)).toThrow(ConfigurationError);
  expect(() => paceAxios(paceAxios(axios.create()))).toThrow('paced already');
});

it(
  'has a view whose every method has the options, and the defaults as they are now',
  virtual(async () => {
    const { api, http } = setUp({}, { rateLimit: { requests: 1 } });
    const view = http.with({ maxWaitMs: 0 }).with({ tenant: 'acme' });
    http.defaults.headers.common['x-token'] = 'renewed';
    await view.post('/x', { a: 1 }, { params: { b: 2 } });
    expect(api.requests).toMatchObject([{ body: { a: 1 }, headers: { 'x-token': 'renewed' } }]);
    expect(api.requests[0].query.get('b')).toBe('2');
    const calls = [
      view('/x'),
      view({ url: '/x' }),
      view.request({}),
      view.delete('/x'),
      view.put('/x'),
    ];
    for (const error of await Promise.all(calls.map(failureOf)))
      expect([error.status, error.cause.retryAfterMs]).toEqual([429, 60_000]);
  }),
);

it('refuses axios 0.x by name', () => {
  for (const instance of [axios27, axios27.create(), axios30, axios30.create()])
    expect(() => paceAxios(instance as never)).toThrow('comes from axios 0.x');
});

describe('an interceptor that sets the adapter', () => {
  const onePerSecond = { rateLimit: { requests: 1, windowMs: 1000 } };

  it.each([
    ['before', true],
    ['after', true],
    ['before', false],
    ['after', false],
  ])('is paced if added %s pacing (last added runs first: %s)', (when, isLegacy) =>
    virtual(async () => {
      const api = createTestApi();
      const transitional = { legacyInterceptorReqResOrdering: isLegacy };
      const http = axios.create({ baseURL: api.url, transitional });
      if (when === 'after') paceAxios(http, onePerSecond).interceptors.request.clear();
      http.interceptors.request.use((config) => ({ ...config, adapter: api.adapter }));
      if (when === 'before') paceAxios(http, onePerSecond);
      const startedAt = performance.now();
      await Promise.all(times(3, () => http.get('/x')));
      expect(performance.now() - startedAt).toBeGreaterThanOrEqual(2000);
    })(),
  );

  it.each(['before', 'after'])('is not paced for the hits of a cache added %s pacing', (when) =>
    virtual(async () => {
      const api = createTestApi();
      const plain = axios.create({ baseURL: api.url, adapter: api.adapter });
      const http =
        when === 'before'
          ? paceAxios(setupCache(plain), onePerSecond)
          : setupCache(paceAxios(plain, onePerSecond));
      await http.get('/x');
      const startedAt = performance.now();
      const hits = await Promise.all(times(5, () => http.get('/x')));
      expect(hits.map(({ cached }) => cached)).toEqual(times(5, () => true));
      expect(performance.now()).toBe(startedAt);
      await http.get('/y');
      expect(performance.now() - startedAt).toBeGreaterThan(900);
      expect(http.getStats().attempts).toBe(2);
    })(),
  );

  it(
    'is paced from its second call if it looks like a cache, but sends',
    virtual(async () => {
      const { api, http } = setUp({ latencyInMs: 10 }, onePerSecond);
      http.interceptors.request.use((config) => ({
        ...config,
        adapter: () => api.adapter(config),
      }));
      await Promise.all(times(5, () => http.get('/x')));
      expect([api.stats.received, http.getStats().attempts]).toEqual([5, 4]);
    }),
  );
});

it('sends a form that axios made again, unless a part of it is a stream', async () => {
  await using api = await startTestApi({ faults: [{ status: 429 }, { status: 429 }] });
  const http = paceAxios(axios.create({ baseURL: api.url }), { retry: { delayMs: 0 } });
  await http.postForm('/x', { a: 1, file: Buffer.from('bytes') });
  expect(api.requests.map(({ body }) => body.get('a'))).toEqual(['1', '1', '1']);
  api.failNext({ status: 429 });
  const file = createReadStream(__filename);
  expect((await failureOf(http.postForm('/x', { file }))).status).toBe(429);
});

describe.each(['http', 'fetch'] as const)('over a socket, with the %s adapter', (adapter) => {
  let api, http;
  beforeEach(async () => {
    api = await startTestApi();
    const options = { rateLimit: { maxConcurrent: 1 }, retry: { delayMs: 0 } };
    http = paceAxios(axios.create({ baseURL: api.url, adapter }), options);
  });
  afterEach(() => api.close());

  it('retries a lost connection and a cut body, and ends with its own error', async () => {
    api.failNext('reset', 'cut-short');
    expect((await http.get('/x')).data).toEqual({ ok: true });
    api.failNext('reset');
    expect(await failureOf(http.post('/x'))).toBeInstanceOf(AxiosError);
    expect(api.stats.received).toBe(4);
  });

  it('holds the slot until a download ends', async () => {
    api.failNext({ status: 503 }, 'stall');
    const { data } = await http.get('/x', { responseType: 'stream' });
    const queued = new Promise((resolve) => http.on('queued', resolve));
    const second = http.get('/x', { responseType: 'stream' });
    expect(await queued).toMatchObject({ reason: 'concurrency' });
    await (data.cancel?.() ?? data.destroy());
    expect(await text((await second).data)).toBe('{"ok":true}');
    await http.get('/x');
  });

  it('does not send a stream twice', async () => {
    api.failNext({ status: 429 });
    const body = adapter === 'http' ? Readable.from(['a']) : new Blob(['a']).stream();
    expect((await failureOf(http.post('/x', body))).status).toBe(429);
  });

  it('does not repeat a write whose redirect ended in a refusal', async () => {
    api.failNext({ redirect: '/result', status: 303 }, { status: 429 });
    expect((await failureOf(http.post('/x', {}))).status).toBe(429);
    expect(api.stats.received).toBe(2);
  });
});
