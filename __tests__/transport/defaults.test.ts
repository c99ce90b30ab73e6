import { createServer } from 'node:net';
import axios from 'axios';
import MockAdapter from 'axios-mock-adapter';
import { createClient } from 'paceline';
import { createUndiciAdapter } from 'paceline/undici';
import { afterTest, startServer } from '../core/faults/support';

// Until `http` is first read, a service spares axios some work. Nobody may see a difference.

const echoing = () =>
  startServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = (await request.toArray()).join('');
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ method, url, headers, body }));
  });

afterEach(() => jest.restoreAllMocks());

describe.each([
  ['axios', () => ({})],
  ['undici', () => ({ adapter: createUndiciAdapter() })],
])('over %s', (_name, adapterSettings) => {
  const connect = (baseUrl, settings = {}) =>
    createClient({ baseUrl, apiKey: 'secret-key', axios: { ...adapterSettings(), ...settings } });

  test.each([
    {},
    { headers: { common: { 'X-Common': 'a', accept: 'text/csv' } } },
    { headers: { post: { 'X-Post': 'a' }, 'X-Flat': 'b' } },
    { params: { v: 1 } },
    { auth: { username: 'a', password: 'b' } },
    { data: 'never sent' },
  ])('requests are the same before and after `http` is read, with %j', async (settings) => {
    const [api, stranger] = [await echoing(), await echoing()];
    const client = connect(api.url, settings);
    const send = async () => [
      await client.get('/a', { query: { ids: [1, 2] }, headers: { link: '<b>' } }),
      await client.get('/a?v=2', { headers: { accept: null } }),
      await client.post('/a', { b: 1 }),
      await client.post('/a'),
      await client.get(`${stranger.url}/a`),
    ];
    const before = await send();
    expect(client.http).toBeDefined();
    expect(await send()).toEqual(before);
  });

  test("`http` has axios's defaults, and later changes to them count", async () => {
    const client = connect((await echoing()).url);
    await client.get('/');
    const { timeout, maxBodyLength, xsrfCookieName, validateStatus, headers } = axios.defaults;
    const stock = { timeout, maxBodyLength, xsrfCookieName, validateStatus, headers };
    expect(client.http.defaults).toMatchObject(stock);
    expect((await client.http.get('/direct')).data.url).toBe('/direct');
    client.http.defaults.headers.post['X-Post'] = 'late';
    expect(await client.post('/')).toMatchObject({ headers: { 'x-post': 'late' } });
  });

  test("spies on `request` see each call, on the instance or on axios's class", async () => {
    const { url } = await echoing();
    const client = connect(url);
    const onInstance = jest.spyOn(client.http, 'request');
    await client.get('/');
    expect(onInstance).toHaveBeenCalledTimes(1);
    const onClass = jest.spyOn(axios.Axios.prototype, 'request');
    await connect(url).get('/');
    expect(onClass).toHaveBeenCalledTimes(1);
  });

  test('an instance caught from `axios.create` takes interceptors and mocks', async () => {
    const create = jest.spyOn(axios, 'create');
    const client = connect((await echoing()).url);
    const caught = create.mock.results[0].value;
    caught.interceptors.request.use((config) => ({ ...config, url: '/changed' }));
    expect(await client.get('/')).toMatchObject({ url: '/changed' });
    new MockAdapter(caught).onGet('/changed').reply(200, { mocked: true });
    expect(await client.get('/')).toEqual({ mocked: true });
  });

  test('the spaces after a header value are dropped', async () => {
    const server = createServer((socket) =>
      socket.once('data', () =>
        socket.end('HTTP/1.1 204 OK\r\nX-Padded: 5 \t\r\nConnection: close\r\n\r\n'),
      ),
    );
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    afterTest(() => void server.close());
    const client = connect(`http://127.0.0.1:${(server.address() as { port: number }).port}`);
    expect((await client.requestWithResponse('/')).response.headers['x-padded']).toBe('5');
  });
});

test('an instance that a mock of `axios.create` gives keeps its defaults', () => {
  const shared = axios.create();
  jest.spyOn(axios, 'create').mockReturnValue(shared);
  createClient({ baseUrl: 'https://api.test' });
  expect(shared.defaults).toMatchObject({ timeout: 0, headers: { post: {} } });
});
