import { ConfigurationError, CoreService, path, type RequestOptions } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { soakOnEachTransport, startApi, type Options } from './support';

soakOnEachTransport((connect) => {
  test.each([
    'sk_live_1\n',
    'sk_live_1\r\n',
    ' \tsk_live_1 ',
    '\ufeffsk_live_1',
    'sk_live_1\u00a0',
  ])('the pasted key %j is sent clean', async (apiKey) => {
    const api = await startApi({ apiKey: 'sk_live_1' });
    await expect(connect(api.url, { apiKey }).get('/')).resolves.toEqual({ ok: true });
    await expect(connect(api.url, { apiKey: () => apiKey }).get('/')).resolves.toEqual({
      ok: true,
    });
  });

  test.each(['/v1', '/v1/', '/v1//', '/v1\n', '/v1/ '])('a base URL may end in %j', async (end) => {
    const api = await startApi();
    const client = connect(` ${api.url.toUpperCase()}${end}`);
    await client.get('things');
    await client.get('/things');
    expect(api.requests.map((request) => request.path)).toEqual(['/v1/things', '/v1/things']);
  });

  test('text stays text in a path, a query and a header', async () => {
    const api = await startApi({
      routes: { 'GET /things/:id': ({ params }) => ({ body: params }) },
    });
    const text = "a/b?c=d&e#f +%20'é😀";
    const client = connect(api.url);
    const options = { query: { [text]: text, list: [1, 2] }, headers: { 'x-name': 'Zoë' } };
    await expect(client.get(path`/things/${text}`, options)).resolves.toEqual({ id: text });
    const { query, headers } = api.requests[0]!;
    expect([...query]).toEqual([
      [text, text],
      ['list', '1'],
      ['list', '2'],
    ]);
    expect(headers['x-name']).toBe('Zoë');
  });

  test('a path with spaces, a query and a fragment of its own is sent as a browser would', async () => {
    const api = await startApi();
    await connect(api.url).get('/a b/é?x=1#top', { query: { y: 2 } });
    const { path: sent, query } = api.requests[0]!;
    expect([sent, String(query)]).toEqual(['/a%20b/%C3%A9', 'x=1&y=2']);
  });

  test.each<[string, RequestOptions]>([
    ['headers.x-note', { headers: { 'x-note': 'a\r\nx-admin: 1' } }],
    ['headers.x-note', { headers: { 'x-note': '😀' } }],
    ['query.filter', { query: { filter: new Map() } }],
    ['query.page', { query: { page: Number('') / 0 } }],
    ['timeoutMs', { timeoutMs: '5000' as never }],
    ['signal', { signal: new AbortController() as never }],
    ['body', { method: 'POST', body: new Set([1]) }],
    ['body', { method: 'POST', body: new Map([['a', 1]]) }],
  ])('a bad %s is named, and nothing is sent', async (option, options) => {
    const api = await startApi();
    const error = await failureOf(connect(api.url).request('/', options));
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.option).toBe(option);
    expect(api.requests).toEqual([]);
  });
});

describe('a service that cannot work is not made', () => {
  class Service extends CoreService {}
  const baseUrl = 'https://api.example.com';
  const unset = process.env.PACELINE_NEVER_SET;

  test.each<[RegExp, Options]>([
    [/apiKey is missing: is the environment variable/, { apiKey: unset, auth: { required: true } }],
    [/apiKey is the word "undefined"/, { apiKey: `${unset}` }],
    [/apiKey is empty/, { apiKey: '\n' }],
    [/apiKey holds a line break/, { apiKey: 'hunter2\nhunter2' }],
    [/apiKey holds .* outside Latin-1/, { apiKey: '“hunter2”' }],
    [/baseUrl must be a URL, got undefined/, { baseUrl: unset }],
    [/baseUrl must start with https:\/\//, { baseUrl: 'api.example.com/v1' }],
    [/baseUrl must start with https:\/\//, { baseUrl: 'localhost:3000' }],
    [/baseUrl must start with https:\/\//, { baseUrl: `${unset}/v1` }],
    [/baseUrl must not hold a user name/, { baseUrl: 'https://me:hunter2@api.example.com' }],
    [/baseUrl must have no \?/, { baseUrl: `${baseUrl}?key=hunter2` }],
    [/timeoutMs must be a number above 0, got NaN/, { timeoutMs: Number(unset) }],
  ])('%s', (message, options) => {
    const make = () => new Service({ baseUrl, ...options });
    expect(make).toThrow(ConfigurationError);
    expect(make).toThrow(message);
    expect(make).not.toThrow('hunter2');
  });

  test('the short form needs its key', () => {
    expect(() => new Service(unset, baseUrl)).toThrow('apiKey is missing');
  });
});
