import { createCachePlugin, InvalidStateError } from 'paceline';
import {
  SharpApiCoreService,
  SharpApiJobTypeEnum,
  SharpApiJobTypes,
  SharpApiSubscriptionInfo,
} from 'paceline/sharpapi';
import { API_KEY, mocked, QUOTA } from '../services/sharpapi/fixtures';

function answering(body = {}, service = new SharpApiCoreService(API_KEY)) {
  const { mock } = mocked(service);
  mock.onAny().reply(200, body);
  return { service, sent: mock.history };
}

it("spells a GET's data with brackets, and sends {} for a POST with none", async () => {
  const { service, sent } = answering();
  await service.makeRequest('GET', '/a', { ids: [1, 2], filter: { a: 1 } });
  await service.makeRequest('POST', '/a');
  expect(decodeURIComponent(service.http.getUri(sent[0]))).toMatch(
    /\/a\?ids\[\]=1&ids\[\]=2&filter\[a\]=1$/,
  );
  expect(sent[1].data).toBe('{}');
});

describe('getHeaders', () => {
  class Tenant extends SharpApiCoreService {
    tenant = 'one';
    getHeaders() {
      return { ...super.getHeaders(), 'X-Tenant': this.tenant };
    }
  }

  it('is sent anew with each call, and keeps answers apart in a cache', async () => {
    const { service, sent } = answering(
      {},
      new Tenant({ apiKey: API_KEY, plugins: [createCachePlugin()] }),
    );
    await service.get('/a', { headers: { accept: 'text/csv' } });
    service.tenant = 'two';
    await service.get('/a', { headers: { accept: 'text/csv' } });
    expect(sent.map(({ headers }) => headers['x-tenant'])).toEqual(['one', 'two']);
    expect(sent[0].headers).toMatchObject({
      Authorization: `Bearer ${API_KEY}`,
      Accept: 'text/csv',
    });
  });

  it('can replace the key, also when it is assigned', async () => {
    const { service, sent } = answering();
    service.getHeaders = () => ({ Authorization: 'Bearer other' });
    await service.ping();
    expect(sent[0].headers.Authorization).toBe('Bearer other');
  });
});

it('has the limiter that it paces by as rateLimiter', async () => {
  const { service } = answering();
  await service.get('/a');
  expect(service.rateLimiter).toBe(service.getRateLimiter());
  expect(service.rateLimiter.remaining()).toBe(59);
});

describe('saved state', () => {
  const settings = {
    maxRetryOnRateLimit: 7,
    throttleRequests: false,
    rateLimitLowThreshold: 9,
    requestsPerMinute: 20,
  };
  const saved = () => Object.assign(new SharpApiCoreService(API_KEY), settings).getRateLimitState();
  const restored = (state, options = {}) => {
    const service = new SharpApiCoreService({ apiKey: API_KEY, ...options });
    service.setRateLimitState(state);
    return service;
  };

  it.each([
    ['an object', saved],
    ['text', () => JSON.stringify(saved())],
    ['UTF-16', () => Buffer.from(`\ufeff${JSON.stringify(saved())}`, 'utf16le')],
    ["the vendor's", () => ({ rateLimitLimit: null, rateLimitRemaining: null, ...settings })],
  ])('carries the settings, as %s', (_, state) => {
    expect(restored(state())).toMatchObject(settings);
  });

  it('may have only some fields', () => {
    expect(restored({ throttleRequests: false }).throttleRequests).toBe(false);
    expect(restored({ requestsPerMinute: 30 }).requestsPerMinute).toBe(30);
    expect(restored({ rateLimitRemaining: 5, maxRetryOnRateLimit: 1 })).toMatchObject({
      rateLimitRemaining: 5,
      maxRetryOnRateLimit: 1,
      throttleRequests: true,
      requestsPerMinute: 60,
    });
  });

  it("leaves the constructor's options alone", () => {
    expect(restored(saved(), { retry: false, rateLimit: { requests: 10 } })).toMatchObject({
      maxRetryOnRateLimit: 0,
      throttleRequests: true,
      rateLimitLowThreshold: 9,
      requestsPerMinute: 10,
    });
  });

  it.each([
    [{ maxRetryOnRateLimit: 3 }, { maxRetryOnRateLimit: 3, throttleRequests: true }],
    [{ throttleRequests: true }, { throttleRequests: true }],
    [{ rateLimitLowThreshold: 1 }, { rateLimitLowThreshold: 1, throttleRequests: true }],
    [{ requestsPerMinute: 90 }, { requestsPerMinute: 90, throttleRequests: true }],
  ])("leaves a program's own %j alone, and its throttle on", (own, kept) => {
    const service = Object.assign(new SharpApiCoreService(API_KEY), own);
    service.setRateLimitState(saved());
    expect(service).toMatchObject({ ...settings, ...kept });
  });

  it('replaces the settings of earlier state', () => {
    const service = restored(saved());
    service.setRateLimitState({ maxRetryOnRateLimit: 2, throttleRequests: true });
    expect(service).toMatchObject({ maxRetryOnRateLimit: 2, throttleRequests: true });
  });

  it('changes nothing when a setting is corrupt', () => {
    const service = new SharpApiCoreService(API_KEY);
    expect(() =>
      service.setRateLimitState({
        rateLimitLimit: 5,
        maxRetryOnRateLimit: 1,
        throttleRequests: 'no',
      }),
    ).toThrow(InvalidStateError);
    expect(service).toMatchObject({ rateLimitLimit: null, maxRetryOnRateLimit: 3 });
  });
});

it('gives the paths of jobs, and says where when the enum is asked', async () => {
  expect(SharpApiJobTypes.CONTENT_TRANSLATE).toEqual({
    value: 'content_translate',
    url: '/content/translate',
  });
  await expect(
    answering().service.makeRequest('POST', SharpApiJobTypeEnum.CONTENT_TRANSLATE.url),
  ).rejects.toThrow('import SharpApiJobTypes');
});

it('tolerates missing, null and extra fields', async () => {
  const pong = { ping: 'pong', timestamp: null, region: 'eu' };
  expect(await answering(pong).service.ping()).toEqual(pong);
  const info = await answering({
    timestamp: QUOTA.timestamp,
    subscribed: null,
    plan: 'x',
  }).service.quota();
  expect(info).toMatchObject({
    subscribed: false,
    subscription_words_quota: 0,
    raw: { plan: 'x' },
  });
});

it('builds subscription info from a plain object', () => {
  const timestamp = new Date(5000);
  expect(new SharpApiSubscriptionInfo({ ...QUOTA, timestamp })).toMatchObject({
    timestamp,
    subscription_words_quota: QUOTA.subscription_words_quota,
  });
  expect(new SharpApiSubscriptionInfo({}).toJSON()).toMatchObject({
    timestamp: null,
    on_trial: false,
  });
});
