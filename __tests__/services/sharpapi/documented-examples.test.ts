// What the README of @sharpapi/sharpapi-node-core shows, with only the import changed.
import {
  SharpApiCoreService,
  SharpApiError,
  SharpApiJob,
  SharpApiJobStatusEnum,
  SharpApiLanguages,
  SharpApiSubscriptionInfo,
  SharpApiVoiceTone,
  SlidingWindowRateLimiter,
} from 'paceline/sharpapi';
import { withVirtualTime } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import {
  ACCEPTED,
  API_KEY,
  BASE_URL,
  JOB_ID,
  mocked,
  polled,
  PONG,
  QUOTA,
  STATUS_PATH,
  STATUS_URL,
} from './fixtures';

const setUp = () => mocked(new SharpApiCoreService(API_KEY));
const figures = (limit, remaining) => ({
  'x-ratelimit-limit': `${limit}`,
  'x-ratelimit-remaining': `${remaining}`,
});

test('the limiter on its own', () =>
  withVirtualTime(async () => {
    const limiter = new SlidingWindowRateLimiter(60, 60);
    expect([limiter.canProceed(), limiter.remaining()]).toEqual([true, 60]);
    for (let sent = 0; sent < 60; sent++) expect(await limiter.waitIfNeeded()).toBe(0);
    expect(limiter.canProceed()).toBe(false);
    expect(await limiter.waitIfNeeded()).toBeCloseTo(60, 1);

    limiter.adaptFromServerLimit(120);
    limiter.adaptFromServerLimit(30);
    expect(limiter.getMaxRequests()).toBe(120);
  }));

test('the enums', () => {
  expect({ ...SharpApiJobStatusEnum }).toEqual({
    NEW: 'new',
    PENDING: 'pending',
    SUCCESS: 'success',
    FAILED: 'failed',
  });
  expect(SharpApiLanguages).toMatchObject({
    ENGLISH: 'English',
    SPANISH: 'Spanish',
    FRENCH: 'French',
    CHINESE_SIMPLIFIED: 'Chinese (Simplified)',
  });
  expect(SharpApiVoiceTone).toMatchObject({
    PROFESSIONAL: 'Professional',
    CASUAL: 'Casual',
    FORMAL: 'Formal',
    TECH_SAVVY: 'Tech-Savvy',
  });
  expect(Object.keys(SharpApiLanguages)).toHaveLength(80);
  expect(Object.keys(SharpApiVoiceTone)).toHaveLength(56);
});

test.each([
  ['a string of JSON', '{"content":"Hallo"}'],
  ['an object', { content: 'Hallo' }],
])('a job whose result is %s', async (_name, result) => {
  const { service, mock } = setUp();
  mock.onGet(STATUS_PATH).reply(200, polled('success', result));
  const job = await service.fetchResults(STATUS_URL);

  expect(job).toBeInstanceOf(SharpApiJob);
  expect([job.getId(), job.getType(), job.getStatus()]).toEqual([
    JOB_ID,
    'content_translate',
    'success',
  ]);
  expect(job.getResultJson()).toBe('{\n  "content": "Hallo"\n}');
  expect(job.getResultObject()).toEqual({ content: 'Hallo' });
});

test('a job that failed', async () => {
  const { service, mock } = setUp();
  mock.onGet(STATUS_PATH).reply(200, polled('failed', null, { error: 'Unreadable' }));
  expect(await service.fetchResults(STATUS_URL)).toMatchObject({
    status: SharpApiJobStatusEnum.FAILED,
    error: 'Unreadable',
  });
});

test('ping and quota', async () => {
  const { service, mock } = setUp();
  mock.onGet('/ping').reply(200, PONG).onGet('/quota').reply(200, QUOTA);
  const info = await service.quota();

  expect(await service.ping()).toEqual(PONG);
  expect(info).toBeInstanceOf(SharpApiSubscriptionInfo);
  expect({ ...info }).toEqual({
    ...QUOTA,
    timestamp: new Date('2026-03-01T10:00Z'),
    trial_ends: new Date('2026-01-15'),
    current_subscription_start: new Date('2026-02-15'),
    current_subscription_end: new Date('2026-03-15'),
    current_subscription_reset: new Date('2026-03-16'),
  });
});

test('throttling, and its rise from a header', async () => {
  const { service, mock } = setUp();
  mock.onGet('/a').reply(200, {}, figures(200, 199));
  service.setRequestsPerMinute(120);
  service.setThrottleRequests(true);
  expect(service.requestsPerMinute).toBe(120);

  await service.makeGetRequest('/a');
  expect(service.requestsPerMinute).toBe(200);
});

test('three retries of a 429, each after its Retry-After', () =>
  withVirtualTime(async () => {
    const { service, mock } = setUp();
    mock.onPost('/a').reply(429, {}, { 'retry-after': '5' });
    service.setMaxRetryOnRateLimit(3);
    const start = Date.now();
    const error = await failureOf(service.makeRequest('POST', '/a', {}));

    expect(error).toBeInstanceOf(SharpApiError);
    expect(error.statusCode).toBe(429);
    expect(mock.history.post).toHaveLength(4);
    expect(Math.floor((Date.now() - start) / 1000)).toBe(15);
  }));

test('with one request left, an interval of 10 s becomes 40 s', () =>
  withVirtualTime(async () => {
    const { service, mock } = setUp();
    mock.onGet(STATUS_PATH).replyOnce(200, polled('pending'), figures(60, 1));
    mock.onGet(STATUS_PATH).replyOnce(200, polled('success', {}));
    const start = Date.now();
    await service.fetchResults(STATUS_URL);
    expect((Date.now() - start) / 1000).toBeCloseTo(40, 1);
  }));

test('reading and restoring the rate-limit state', async () => {
  const { service, mock } = setUp();
  mock.onGet('/a').reply(200, {}, figures(100, 97));
  await service.makeGetRequest('/a');
  const later = setUp().service;
  later.setRateLimitState(service.getRateLimitState());

  for (const each of [service, later]) {
    expect([each.getRateLimitLimit(), each.getRateLimitRemaining(), each.canMakeRequest()]).toEqual(
      [100, 97, true],
    );
  }
});

test('a custom service', async () => {
  class MyCustomService extends SharpApiCoreService {
    constructor(apiKey, apiBaseUrl = BASE_URL) {
      super(apiKey, apiBaseUrl, 'MyCustomService/1.0.0');
    }

    async analyzeContent(content) {
      return this.parseStatusUrl(await this.makeRequest('POST', '/content/summarize', { content }));
    }
  }
  const { service, mock } = mocked(new MyCustomService(API_KEY));
  mock.onPost('/content/summarize').reply(202, ACCEPTED);
  mock.onGet(STATUS_PATH).reply(200, polled('success', '{"summary":"Short"}'));
  const job = await service.fetchResults(await service.analyzeContent('Long'));

  expect(JSON.parse(job.getResultJson())).toEqual({ summary: 'Short' });
  expect(mock.history.post[0]).toMatchObject({
    data: '{"content":"Long"}',
    headers: { 'User-Agent': 'MyCustomService/1.0.0' },
  });
});

test("makeRequest's data is the query of a GET, and its filePath an upload", async () => {
  const { service, mock } = setUp();
  mock.onAny().reply(200, { ok: true });

  expect(await service.makeRequest('GET', '/a', { page: 2 })).toMatchObject({
    status: 200,
    data: { ok: true },
  });
  await service.makeRequest('POST', '/b', { language: 'French' }, __filename);

  expect(mock.history.get[0].params).toEqual({ page: 2 });
  expect(mock.history.post[0].data.get('language')).toBe('French');
  expect(mock.history.post[0].data.get('file').name).toBe('documented-examples.test.ts');
});

test.each([
  [
    'a timeout',
    (poll) => poll.reply(200, polled('pending')),
    ['core', 408, 'Job polling timed out after 180s'],
  ],
  [
    'a rate limit',
    (poll) => poll.reply(429, { message: 'Slow down' }, { 'retry-after': '600' }),
    ['core', 429, 'Slow down'],
  ],
  ['another status', (poll) => poll.reply(404, { message: 'No such job' }), ['http', 404]],
])('the catch block, given %s', (_name, script, branch) =>
  withVirtualTime(async () => {
    const { service, mock } = setUp();
    script(mock.onGet(STATUS_PATH));
    expect(branchFor(await failureOf(service.fetchResults(STATUS_URL)))).toEqual(branch);
  }),
);

test('the catch block, given a network fault', async () => {
  const { service, mock } = setUp();
  mock.onPost('/a').networkError();
  expect(branchFor(await failureOf(service.makeRequest('POST', '/a', {})))).toEqual(['other']);
});

function branchFor(error) {
  if (error instanceof SharpApiError) return ['core', error.statusCode, error.message];
  return error.response ? ['http', error.response.status] : ['other'];
}
