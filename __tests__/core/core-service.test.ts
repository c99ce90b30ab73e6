import MockAdapter from 'axios-mock-adapter';
import { ConfigurationError, withDefaults } from 'paceline';
import { failureOf } from '../helpers/promises';
import { Service } from '../helpers/service';

const baseUrl = 'https://api.example.com/v1';

function mocked(...args) {
  const service = new Service(...args);
  const mock = new MockAdapter(service.http);
  mock.onAny().reply(200, { ok: true });
  const last = () => mock.history.at(-1);
  return { service, mock, last, uri: () => service.http.getUri(last()) };
}

describe('construction', () => {
  it('takes an options object or three arguments', async () => {
    for (const args of [
      [{ apiKey: 'k1', baseUrl, userAgent: 'Mine/1' }],
      ['k1', baseUrl, 'Mine/1'],
    ]) {
      const { service, last } = mocked(...args);
      await service.get('/x');
      expect(last().headers).toMatchObject({
        Authorization: 'Bearer k1',
        Accept: 'application/json',
        'User-Agent': 'Mine/1',
      });
    }
  });

  it('gives each service its own axios instance', () => {
    expect(new Service({ baseUrl }).http).not.toBe(new Service({ baseUrl }).http);
  });

  it('sends no header without a key', async () => {
    const { service, last } = mocked({ baseUrl });
    await service.get('/x');
    expect(last().headers.has('authorization')).toBe(false);
  });

  it.each([
    ['baseUrl', { baseUrl: undefined }],
    ['baseUrl', { baseUrl: 'api.example.com' }],
    ['baseUrl', { baseUrl: `${baseUrl}?a=1` }],
    ['apiKey', { apiKey: '' }],
    ['apiKey', { apiKey: 5 }],
    ['apiKey', { auth: { required: true } }],
    ['auth.headerName', { auth: { headerName: 'a b' } }],
    ['timeoutMs', { timeoutMs: -1 }],
    ['deadlineMs', { deadlineMs: NaN }],
    ['rateLimit', { rateLimit: 60 }],
    ['rateLimit.requests', { rateLimit: { requests: '60' } }],
    ['rateLimit.window', { rateLimit: { window: 1000 } }],
    ['rateLimit.maxConcurrent', { rateLimit: { maxConcurrent: 0 } }],
    ['rateLimit.buckets.a.windowMs', { rateLimit: { buckets: { a: { requests: 1 } } } }],
    ['rateLimit.store', { rateLimit: { store: {} } }],
    ['retry.maxRetries', { retry: { maxRetries: 1.5 } }],
    ['retry.retriableStatusCodes[0]', { retry: { retriableStatusCodes: ['500'] } }],
    ['polling.intervalMs', { polling: { intervalMs: -1 } }],
    ['plugins[0].name', { plugins: [{}] }],
    ['trustedOrigins[0]', { trustedOrigins: ['cdn.example.com'] }],
    ['maxResponseBytes', { maxResponseBytes: 0 }],
    ['defaultHeaders.a', { defaultHeaders: { a: 'b\r\nc: d' } }],
  ])('names %s when it is wrong', (option, options) => {
    const build = () => new Service({ baseUrl, ...options });
    expect(build).toThrow(ConfigurationError);
    expect(build).toThrow(expect.objectContaining({ option }));
  });

  it('has the documented defaults', () => {
    const service = new Service({ baseUrl });
    expect([
      service.getRequestsPerMinute(),
      service.getThrottleRequests(),
      service.getMaxRetryOnRateLimit(),
      service.getRateLimitLowThreshold(),
      service.getApiJobStatusPollingInterval(),
      service.getApiJobStatusPollingWait(),
      service.getUseCustomInterval(),
      service.canMakeRequest(),
    ]).toEqual([60, true, 3, 3, 10, 180, false, true]);
  });

  it.each([
    ['RequestsPerMinute', 120],
    ['ThrottleRequests', false],
    ['MaxRetryOnRateLimit', 5],
    ['RateLimitLowThreshold', 7],
    ['ApiJobStatusPollingInterval', 0.5],
    ['ApiJobStatusPollingWait', 30],
    ['UseCustomInterval', true],
  ])('sets %s on one service alone, and refuses nonsense', (name, value) => {
    const service = new Service({ baseUrl });
    service[`set${name}`](value);
    expect(() => service[`set${name}`]('many')).toThrow(ConfigurationError);
    expect(service[`get${name}`]()).toBe(value);
    expect(new Service({ baseUrl })[`get${name}`]()).not.toBe(value);
  });
});

describe('requests', () => {
  it.each(['get', 'delete', 'head', 'options', 'post', 'put', 'patch'])(
    'sends %s',
    async (verb) => {
      const { service, last } = mocked({ baseUrl });
      expect(await service[verb]('/x')).toEqual({ ok: true });
      expect(last().method).toBe(verb);
    },
  );

  it.each([
    [baseUrl, '/users'],
    [baseUrl, 'users'],
    [`${baseUrl}/`, '/users'],
    [`${baseUrl}//`, '//users'],
    [baseUrl, `${baseUrl}/users`],
  ])('joins %s and %s with one slash', async (base, path) => {
    const { service, uri } = mocked({ baseUrl: base });
    await service.get(path);
    expect(uri()).toBe(`${baseUrl}/users`);
  });

  it('repeats arrays, skips nullish values and keeps text as text', async () => {
    const { service, uri } = mocked({ baseUrl });
    const query = { id: [1, null, 2], no: undefined, q: 'a&b=c+d #é', zero: 0, off: false, e: '' };
    await service.get('/x?first=1', { query });
    expect(uri()).toBe(
      `${baseUrl}/x?first=1&id=1&id=2&q=a%26b%3Dc%2Bd%20%23%C3%A9&zero=0&off=false&e=`,
    );
  });

  it('lets a call override or remove a default header, whatever its case', async () => {
    const { service, last } = mocked({ baseUrl, defaultHeaders: { 'X-A': '1', 'X-B': '1' } });
    await service.get('/x', { headers: { 'x-a': '2', 'x-b': undefined } });
    expect([last().headers.get('x-a'), last().headers.has('x-b')]).toEqual(['2', false]);
  });

  it('sends the body as it was when the call was made', async () => {
    const { service, mock } = mocked({ baseUrl });
    const body = { n: 0 };
    await Promise.all([1, 2].map((n) => service.post('/x', Object.assign(body, { n }))));
    expect(mock.history.post.map(({ data }) => data)).toEqual(['{"n":1}', '{"n":2}']);
  });

  it.each([
    ['query.a[b]', { query: { a: { b: NaN } } }],
    ['cost', { cost: -1 }],
    ['method', { method: 'FETCH' }],
    ['responseType', { responseType: 'buffer' }],
    ['body', { method: 'POST', body: new Set([1]) }],
  ])('rejects a wrong %s before it takes a slot', async (option, options) => {
    const { service } = mocked({ baseUrl });
    expect(await failureOf(service.request('/x', options))).toMatchObject({ option });
    expect(service.getRateLimiter().remaining()).toBe(60);
  });

  it('makeRequest sends data as the query of a GET, and otherwise as the body', async () => {
    const { service, last, uri } = mocked({ baseUrl, apiKey: 'top-secret' });
    const response = await service.makeGetRequest('/x', { a: 1 });
    expect([uri(), response.status, response.data]).toEqual([
      `${baseUrl}/x?a=1`,
      200,
      { ok: true },
    ]);
    expect(JSON.stringify(response)).not.toContain('top-secret');
    await service.makeRequest('POST', '/x', { a: 1 });
    expect([uri(), last().data]).toEqual([`${baseUrl}/x`, '{"a":1}']);
  });
});

it('withDefaults merges groups field by field, and lets nothing unset win', () => {
  const merged = withDefaults(
    {
      baseUrl,
      rateLimit: { requests: 100, buckets: { a: { requests: 1, windowMs: 1 } } },
      retry: { maxRetries: 9, delayMs: 1 },
      defaultHeaders: { A: '1' },
    },
    {
      baseUrl: undefined,
      rateLimit: { maxConcurrent: 2, buckets: { b: { requests: 2, windowMs: 2 } } },
      retry: { maxAttempts: 2 },
      defaultHeaders: { b: '2' },
    },
  );
  expect(merged).toMatchObject({
    baseUrl,
    rateLimit: { requests: 100, maxConcurrent: 2, buckets: { a: {}, b: {} } },
    retry: { delayMs: 1 },
    defaultHeaders: { a: '1', b: '2' },
  });
  expect(new Service(merged).getMaxRetryOnRateLimit()).toBe(1);
});
