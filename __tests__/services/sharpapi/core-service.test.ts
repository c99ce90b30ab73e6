import { inspect } from 'node:util';
import {
  ConfigurationError,
  createRateLimitPlugin,
  isJobTimeoutError,
  isQuotaExceededError,
  isRateLimitError,
} from 'paceline';
import { SharpApiCoreService, SharpApiError } from 'paceline/sharpapi';
import { withVirtualTime } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import {
  API_KEY,
  BASE_URL,
  mocked,
  polled,
  PONG,
  QUOTA,
  STATUS_PATH,
  STATUS_URL,
} from './fixtures';

const setUp = (options = {}) => mocked(new SharpApiCoreService({ apiKey: API_KEY, ...options }));

describe('construction', () => {
  const own = ['https://white.example/v2', 'Mine/2.0'];
  const usual = [BASE_URL, 'SharpAPINodeClient/1.3.0'];

  test.each([
    ['a key alone', [API_KEY], usual],
    ['a key and nulls', [API_KEY, null, null], usual],
    ['all three arguments', [API_KEY, ...own], own],
    ['options with a key alone', [{ apiKey: API_KEY }], usual],
    ['options', [{ apiKey: API_KEY, baseUrl: own[0], userAgent: own[1] }], own],
  ])('from %s', async (_name, args, [baseUrl, userAgent]) => {
    const { service, mock } = mocked(new SharpApiCoreService(...args));
    mock.onGet('/ping').reply(200, PONG);
    await service.ping();

    expect([service.apiKey, service.apiBaseUrl, service.userAgent]).toEqual([
      API_KEY,
      baseUrl,
      userAgent,
    ]);
    expect(mock.history.get[0].baseURL).toBe(baseUrl);
    expect(mock.history.get[0].headers).toMatchObject({
      Authorization: `Bearer ${API_KEY}`,
      Accept: 'application/json',
      'User-Agent': userAgent,
    });
  });

  test.each([[undefined], [null], [''], [{}]])('refuses %p for want of a key', (first) => {
    expect(() => new SharpApiCoreService(first)).toThrow(/^apiKey is (missing|empty)/);
  });

  test('keeps the key, the URL and the agent out of logs', () => {
    const { service } = setUp();
    const shown = inspect(service, { depth: null, showHidden: true }) + JSON.stringify(service);
    for (const text of [API_KEY, BASE_URL, 'SharpAPINodeClient']) expect(shown).not.toContain(text);
  });
});

describe.each([
  ['apiJobStatusPollingInterval', 10, 2, 5],
  ['apiJobStatusPollingWait', 180, 30, 60],
  ['useCustomInterval', false, true, false],
  ['maxRetryOnRateLimit', 3, 0, 5],
  ['rateLimitLowThreshold', 3, 7, 0],
  ['throttleRequests', true, false, true],
  ['requestsPerMinute', 60, 10, 200],
  ['rateLimitLimit', null, 100, null],
  ['rateLimitRemaining', null, 0, null],
])('the property %s', (name, initial, first, second) => {
  const suffix = name[0].toUpperCase() + name.slice(1);

  test('starts at its default, and is one value with its getter', () => {
    const { service } = setUp();
    expect(service[name]).toBe(initial);
    for (const value of [first, second]) {
      service[name] = value;
      expect([service[name], service[`get${suffix}`]()]).toEqual([value, value]);
    }
  });

  test('refuses a bad value by name', () => {
    const { service } = setUp();
    expect(() => (service[name] = -1)).toThrow(ConfigurationError);
    expect(() => (service[name] = 'many')).toThrow(name);
    expect(service[name]).toBe(initial);
  });
});

describe('assigned properties take effect', () => {
  test('the polling interval and wait', () =>
    withVirtualTime(async () => {
      const { service, mock } = setUp();
      mock.onGet(STATUS_PATH).reply(200, polled('pending'));
      service.apiJobStatusPollingInterval = 2;
      service.apiJobStatusPollingWait = 7;

      await expect(service.fetchResults(STATUS_URL)).rejects.toThrow('timed out after 7s');
      expect(mock.history.get).toHaveLength(4);
    }));

  test('each reported figure leaves the other and the window alone', async () => {
    const { service, mock } = setUp();
    mock.onGet('/a').reply(200, {});
    await service.makeGetRequest('/a');
    service.rateLimitRemaining = 0;
    service.rateLimitLimit = 500;

    expect(service.getRateLimitState()).toMatchObject({ limit: 500, remaining: 0 });
    expect(service.canMakeRequest()).toBe(false);
    expect(service.getRateLimiter().remaining()).toBe(59);
  });
});

describe('ping and quota', () => {
  test('pass a full window, which other calls still wait for', () =>
    withVirtualTime(async () => {
      const { service, mock } = setUp({ rateLimit: { requests: 1 } });
      mock.onGet('/ping').reply(200, PONG);
      mock.onGet('/quota').reply(200, { ...QUOTA, requests_per_minute: null });
      mock.onGet('/a').reply(200, {});
      await service.makeGetRequest('/a');
      const start = Date.now();
      const waitOf = (call) => call.then(() => Date.now() - start);

      const [ping, quota, other] = await Promise.all(
        [service.ping(), service.quota(), service.makeGetRequest('/a')].map(waitOf),
      );

      expect([ping, quota]).toEqual([0, 0]);
      expect(other).toBeGreaterThanOrEqual(60_000);
    }));

  test.each([
    ['a higher rate', {}, 120, 120],
    ['a lower rate', {}, 30, 30],
    ['no rate', {}, undefined, 60],
    ['a rate of 0', {}, 0, 60],
    ['a window that is off', { rateLimit: { requests: 0 } }, 120, 0],
    ['a window of seconds', { rateLimit: { requests: 5, windowMs: 10_000 } }, 120, 120],
    ['a cap', { rateLimit: { requests: 10, ratchet: false } }, 120, 10],
    [
      "a plugin's cap",
      { plugins: [createRateLimitPlugin({ maxRequestsPerInterval: 1 })] },
      120,
      60,
    ],
  ])('quota with %s', async (_name, options, rate, expected) => {
    const { service, mock } = setUp(options);
    mock.onGet('/quota').reply(200, { ...QUOTA, requests_per_minute: rate });
    await service.quota();
    expect(service.requestsPerMinute).toBe(expected);
  });

  test('quota is null without a subscription, and names a field of the wrong shape', async () => {
    const { service, mock } = setUp();
    mock.onGet('/quota').replyOnce(200, {});
    mock.onGet('/quota').replyOnce(200, { ...QUOTA, subscribed: 'perhaps' });

    expect(await service.quota()).toBeNull();
    await expect(service.quota()).rejects.toMatchObject({
      code: 'INVALID_RESPONSE',
      field: 'response.subscribed',
    });
  });
});

describe('errors', () => {
  const pollFailure = (...reply) =>
    withVirtualTime(() => {
      const { service, mock } = setUp();
      mock.onGet(STATUS_PATH).reply(...reply);
      return failureOf(service.fetchResults(STATUS_URL));
    });

  test.each([
    [408, isJobTimeoutError, [200, polled('pending')]],
    [429, isRateLimitError, [429, {}, { 'retry-after': '50' }]],
    [429, isRateLimitError, [429, {}]],
  ])("polling's %i is a SharpApiError and one of ours", async (statusCode, guard, reply) => {
    const error = await pollFailure(...reply);
    expect(error).toBeInstanceOf(SharpApiError);
    expect(guard(error)).toBe(true);
    expect(error).toMatchObject({ statusCode, statusUrl: STATUS_URL });
  });

  test('one timeout does not make every timeout a SharpApiError', async () => {
    const { constructor: JobTimeoutError } = await pollFailure(200, polled('pending'));
    expect(new JobTimeoutError('', { statusUrl: '' })).not.toBeInstanceOf(SharpApiError);
  });

  test.each([401, 402, 403, 404, 422, 500])('a %i has a response and is none', async (status) => {
    const { service, mock } = setUp();
    mock.onPost('/a').reply(status, { message: `No, ${API_KEY}` });
    const error = await failureOf(service.makeRequest('POST', '/a', {}));

    expect(error).not.toBeInstanceOf(SharpApiError);
    expect(error.response).toMatchObject({ status, data: { message: 'No, [redacted]' } });
    expect(isQuotaExceededError(error)).toBe(status === 402);
    expect(inspect(error, { depth: null })).not.toContain(API_KEY);
  });

  test('can be built as the vendor builds it', () => {
    expect(new SharpApiError('Late', 408)).toMatchObject({
      name: 'SharpApiError',
      message: 'Late',
      statusCode: 408,
    });
  });
});
