import { Agent as HttpAgent } from 'node:http';
import { gzipSync } from 'node:zlib';
import axios from 'axios';
import { createClient } from 'paceline';
import { createUndiciAdapter, type UndiciAdapterOptions } from 'paceline/undici';
import { Agent, interceptors, MockAgent, ProxyAgent } from 'undici';
import { failureOf } from '../../helpers/promises';
import { afterTest, closedUrl, startApi, startServer, until } from '../../core/faults/support';

// What it shares with the default adapter is tested in ../faults and ../transport.

function connect(
  baseUrl: string,
  dispatcher: UndiciAdapterOptions['dispatcher'] & { close(): unknown },
) {
  afterTest(() => void dispatcher.close());
  const adapter = createUndiciAdapter({ dispatcher });
  return createClient({ baseUrl, retry: { delayMs: 1 }, axios: { adapter } });
}

describe('with a dispatcher of your own', () => {
  test('a request that is aborted while it waits for a connection never goes out', async () => {
    const api = await startApi({ faults: ['hang'] });
    const client = connect(api.url, new Agent({ connections: 1 }));
    const [first, second] = [new AbortController(), new AbortController()];
    const hung = failureOf(client.get('/hung', { signal: first.signal }));
    const waiting = failureOf(client.post('/waiting', {}, { signal: second.signal }));
    await until(() => api.requests.length === 1);
    second.abort('gave up');
    expect(await waiting).toBe('gave up');
    first.abort();
    await hung;
    await client.get('/last');
    expect(api.requests.map(({ path }) => path)).toEqual(['/hung', '/last']);
  });

  test('any failure to connect counts as never sent', async () => {
    const dispatcher = new Agent({
      connect: (_options, done) => done(new Error('no tunnel'), null),
    });
    const error = await failureOf(connect(await closedUrl(), dispatcher).post('/', {}));
    expect(error).toMatchObject({ neverSent: true, attempts: 4 });
    expect(error.message).toContain('no tunnel');
  });

  test('a ProxyAgent carries the request', async () => {
    const baseUrl = await closedUrl();
    const proxy = await startServer((request, response) => response.end(`proxied ${request.url}`));
    const client = connect(baseUrl, new ProxyAgent({ uri: proxy.url, proxyTunnel: false }));
    await expect(client.get('/things')).resolves.toBe(`proxied ${baseUrl}/things`);
  });

  test('a MockAgent answers', async () => {
    const baseUrl = await closedUrl();
    const mock = new MockAgent();
    mock.disableNetConnect();
    mock.get(baseUrl).intercept({ path: '/things?page=2' }).reply(200, { id: 1 });
    const call = connect(baseUrl, mock).get('/things', { query: { page: 2 } });
    await expect(call).resolves.toEqual({ id: 1 });
  });

  test('its interceptors run', async () => {
    const api = await startApi({ faults: [{ redirect: '/b' }] });
    const client = connect(
      api.url,
      new Agent().compose(interceptors.redirect({ maxRedirections: 1 })),
    );
    const { data, response } = await client.requestWithResponse('/a');
    expect([data, response.url]).toEqual([{ ok: true }, `${api.url}/a`]);
  });
});

test('bad options are refused', () => {
  expect(() => createUndiciAdapter({ dispatcher: {} as never })).toThrow('dispatcher must be');
  expect(() => createUndiciAdapter({ connections: 1 } as never)).toThrow('is not an option');
});

test.each([{ proxy: { host: '127.0.0.1', port: 1 } }, { httpAgent: new HttpAgent() }])(
  'a route that it cannot take is refused, not bypassed',
  async (route) => {
    const api = await startApi();
    const client = createClient({
      baseUrl: api.url,
      axios: { adapter: createUndiciAdapter(), ...route },
    });
    await expect(client.get('/')).rejects.toMatchObject({ option: `axios.${Object.keys(route)}` });
    expect(api.requests).toEqual([]);
  },
);

describe('on a plain axios instance, such as `service.http`', () => {
  const create = (baseURL: string) => axios.create({ baseURL, adapter: createUndiciAdapter() });

  test('JSON, parameters and headers go both ways', async () => {
    const reply = { status: 201, headers: { 'x-id': '7' }, body: { id: 7 } };
    const api = await startApi({ faults: [reply] });
    const response = await create(`${api.url}/v1/`).post(
      'things',
      { a: 1 },
      { params: { q: 'a b' } },
    );
    expect(response).toMatchObject({ status: 201, statusText: 'Created', data: { id: 7 } });
    expect(response.headers['x-id']).toBe('7');
    expect(api.requests[0]).toMatchObject({ path: '/v1/things', body: { a: 1 } });
    expect(api.requests[0]!.query.get('q')).toBe('a b');
  });

  test("failures have axios's codes", async () => {
    const api = await startApi({ faults: [{ status: 404, body: { why: 'gone' } }] });
    const http = create(api.url);
    const notFound = { code: 'ERR_BAD_REQUEST', response: { data: { why: 'gone' } } };
    await expect(http.get('/')).rejects.toMatchObject(notFound);
    api.failNext('stall', 'stall');
    await expect(http.get('/', { timeout: 30 })).rejects.toMatchObject({ code: 'ECONNABORTED' });
    expect(
      axios.isCancel(await failureOf(http.get('/', { signal: AbortSignal.timeout(30) }))),
    ).toBe(true);
    await until(() => api.stats.inFlight === 0);
  });

  test('decompress: false leaves the body as it came', async () => {
    const body = gzipSync('text');
    const api = await startApi({ faults: [{ headers: { 'content-encoding': 'gzip' }, body }] });
    const { data } = await create(api.url).get('/', {
      decompress: false,
      responseType: 'arraybuffer',
    });
    expect(body.equals(data)).toBe(true);
  });
});
