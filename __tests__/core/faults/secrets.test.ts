import { inspect } from 'node:util';
import { byLinkHeader, createAuthPlugin, SdkError } from 'paceline';
import type { TestFault, TestRequest } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { closedUrl, soakOnEachTransport, startApi, type Options } from './support';

const MARK = 'Zq81xTopSecret';
/** With characters that each encoding spells differently. */
const KEY = `sk/+~!${MARK}=`;

const CARRIERS: [string, Options][] = [
  ['Authorization', { apiKey: KEY }],
  ['a header with an innocent name', { apiKey: KEY, auth: { headerName: 'X-Shop', scheme: null } }],
  ['the query', { apiKey: KEY, auth: { queryParam: 'k' } }],
  ['a signed token', { apiKey: () => 'plain-key', auth: { sign: () => KEY } }],
  ['a default header', { defaultHeaders: { 'X-Api-Key': KEY } }],
  ['the auth plugin', { plugins: [createAuthPlugin(KEY)] }],
  [
    "a plugin's header",
    {
      plugins: [
        { name: 'signer', beforeRequest: (context) => void (context.headers['x-token'] = KEY) },
      ],
    },
  ],
];

function expectNoSecret(value: unknown) {
  const limits = { depth: null, maxStringLength: null, maxArrayLength: null };
  expect(inspect(value, { ...limits, showHidden: true })).not.toContain(MARK);
  expect(JSON.stringify(value) ?? '').not.toContain(MARK);
}

const wireText = ({ url, headers }: TestRequest) => `${url} ${JSON.stringify(headers)}`;
const sawKey = (request: TestRequest) => wireText(request).includes(MARK);

soakOnEachTransport((connect) => {
  describe.each(CARRIERS)('with the key in %s', (_carrier, options) => {
    test('no error, event or service shows it, even when the server echoes it', async () => {
      const faults: Record<string, (request: TestRequest) => TestFault> = {
        json: (request) => ({
          status: 500,
          headers: { 'x-echo': wireText(request), 'x-request-id': wireText(request) },
          body: { message: wireText(request), nested: [{ [wireText(request)]: request.headers }] },
        }),
        text: (request) => ({
          status: 401,
          body: `Bad: ${wireText(request).replaceAll('/', '\\/')}`,
        }),
        page: (request) => ({
          headers: { 'content-type': 'text/html' },
          body: `<html><title>${wireText(request)}</title>`,
        }),
        refusal: (request) => ({ status: 429, body: wireText(request) }),
        loop: ({ url }) => ({ redirect: String(url) }),
        reset: () => 'reset',
        cut: () => 'cut-short',
        malformed: () => 'malformed-json',
      };
      const api = await startApi({ faults: (request) => faults[request.path.slice(1)]!(request) });
      const client = connect(api.url, { ...options, retry: { maxRetries: 1, delayMs: 1 } });
      const events: unknown[] = [];
      for (const name of ['retry', 'queued', 'paused'] as const) {
        client.on(name, (event) => events.push(inspect(event, { depth: null }), event));
      }

      const errors = [await failureOf(connect(await closedUrl(), options).get('/'))];
      for (const path of Object.keys(faults)) errors.push(await failureOf(client.get(path)));
      api.failNext('hang');
      errors.push(await failureOf(client.get('/reset', { timeoutMs: 30, retry: false })));

      expect(api.requests.every(sawKey)).toBe(true);
      expect(errors.every((error) => error instanceof SdkError)).toBe(true);
      expect(events).not.toEqual([]);
      [...errors, events, client, client.http].forEach(expectNoSecret);
    });

    test('a result does not show it', async () => {
      const client = connect((await startApi()).url, options);
      expectNoSecret(await client.requestWithResponse('/'));
      expectNoSecret(await client.makeRequest('POST', '/', {}));
    });

    test('no redirect, full URL, next-page link or status URL takes it elsewhere', async () => {
      const other = await startApi({
        routes: {
          '* /job': () => ({ body: { data: { id: '1', attributes: { status: 'success' } } } }),
          '* /*': () => ({ body: [] }),
        },
      });
      // Like many servers, it copies the query into its links.
      const api = await startApi({
        routes: {
          '* /go/:status': ({ params, query }) => ({
            status: Number(params.status),
            headers: { location: `${other.url}/there?${query}` },
          }),
          'GET /login': ({ query }) => ({
            status: 302,
            headers: { location: `${other.url}/sso?back=${encodeURIComponent(`/login?${query}`)}` },
          }),
          'GET /list': ({ query }) => ({
            headers: { link: `<${other.url}/list?page=2&${query}>; rel="next"` },
            body: [1],
          }),
          'POST /jobs': ({ query }) => ({ body: { status_url: `${other.url}/job?${query}` } }),
        },
      });
      const client = connect(api.url, options);

      for (const status of [301, 302, 303, 307, 308]) await client.post(`/go/${status}`, {});
      await client.get('/login');
      await client.get(`${other.url}/direct`);
      await client.paginate('/list', { strategy: byLinkHeader() }).toArray();
      await client.fetchResults(client.parseStatusUrl(await client.makeRequest('POST', '/jobs')));

      expect(api.requests.every(sawKey)).toBe(true);
      expect(other.requests).toHaveLength(9);
      expect(other.requests.filter(sawKey).map(wireText)).toEqual([]);
    });

    test('a redirect to the same or a trusted origin keeps it', async () => {
      const other = await startApi();
      const api = await startApi({ faults: [{ redirect: '/next' }, { redirect: other.url }] });
      await connect(api.url, { ...options, trustedOrigins: [other.url] }).get('/');
      expect([...api.requests, ...other.requests].map(sawKey)).toEqual([true, true, true]);
    });
  });

  test('an odd path stays on the base origin', async () => {
    const [api, other] = [await startApi(), await startApi()];
    const { host } = new URL(other.url);
    const starts = [
      '//',
      '///',
      '\\\\',
      '/\\',
      '@',
      ':1@',
      '/\t/',
      '\n//',
      ' //',
      'http:',
      'http:/',
    ];
    const paths = [...starts, 'http:\\\\', '/..//', '/.//', '?@', '#@'].map(
      (start) => start + host,
    );
    for (const baseUrl of [api.url, `${api.url}/v1`]) {
      const client = connect(baseUrl, { apiKey: KEY });
      for (const path of paths) await client.get(path);
    }
    expect(other.requests).toEqual([]);
    expect(api.requests).toHaveLength(paths.length * 2);
  });

  test('a URL with the base origin as its user name is refused', async () => {
    const [api, other] = [await startApi(), await startApi()];
    const url = `${api.url}@${new URL(other.url).host}/`;
    const client = connect(api.url, { apiKey: KEY });
    await expect(client.get(url)).rejects.toMatchObject({ option: 'path' });
    api.failNext({ redirect: url });
    await expect(client.get('/')).rejects.toThrow('plain http(s) URL');
    expect(other.requests).toEqual([]);
  });

  test('another origin cannot steer a request back with the key on it', async () => {
    const api = await startApi();
    const other = await startApi({ faults: [{ redirect: `${api.url}/admin` }] });
    api.failNext({ redirect: other.url });
    await connect(api.url, { apiKey: KEY }).get('/');
    expect(api.requests.map(sawKey)).toEqual([true, false]);
  });

  test("what axios's defaults and interceptors add stays home too", async () => {
    const other = await startApi();
    const api = await startApi({ faults: [{ redirect: other.url }] });
    const client = connect(api.url);
    Object.assign(client.http.defaults, {
      params: { p: KEY },
      auth: { username: 'u', password: KEY },
    });
    client.http.defaults.headers.common['X-Common'] = KEY;
    client.http.interceptors.request.use((config) => (config.headers.set('X-Late', KEY), config));
    await client.get('/');
    expect(api.requests[0]!.headers).toMatchObject({ 'x-common': KEY, 'x-late': KEY });
    expect(api.requests[0]!.headers.authorization).toBe(`Basic ${btoa(`u:${KEY}`)}`);
    expect(sawKey(other.requests[0]!)).toBe(false);
    expect(other.requests[0]!.headers.authorization).toBeUndefined();
  });

  test('a failed poll does not show a key that the status URL echoes', async () => {
    const api = await startApi({ faults: [{ status: 404 }] });
    const client = connect(api.url, { apiKey: KEY, auth: { queryParam: 'k' } });
    const error = await failureOf(
      client.fetchResults(`/job?id=1&k=${encodeURIComponent(KEY)}`, { intervalMs: 1 }),
    );
    expect(error.statusUrl).toContain('/job?id=1');
    expectNoSecret(error);
  });

  test("what a plugin's own error holds of the request is blanked", async () => {
    class Trace {
      constructor(readonly sent: unknown) {}
    }
    const client = connect((await startApi()).url, {
      apiKey: KEY,
      plugins: [
        {
          name: 'careless',
          beforeRequest({ url, headers }) {
            throw Object.assign(new Error(`Cannot sign ${headers.authorization}`), {
              headers: new Headers(headers),
              map: new Map(Object.entries(headers)),
              request: new Request(url, { headers }),
              link: new URL(`${url}?k=${KEY}`),
              trace: new Trace(headers),
            });
          },
        },
      ],
    });
    const error = await failureOf(client.get('/'));
    expect(error.message).toContain('Cannot sign Bearer [redacted]');
    expectNoSecret(error);
  });
});
