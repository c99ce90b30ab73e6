import { Job, JobStatus, JobTimeoutError, RateLimitError } from 'paceline';
import { failureOf, sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

const poll = (status, attributes = {}, headers = {}) => ({
  headers,
  body: { data: { id: 'j1', attributes: { status, type: 'translate', ...attributes } } },
});
const pending = (headers = {}) => poll('pending', {}, headers);
const done = poll('success', { result: { text: 'hi' } });

it(
  'submits a job and polls it to its result',
  virtual(async () => {
    const { service, arrivals } = setUp(
      { jobs: { pendingPolls: 2 } },
      { polling: { intervalMs: 10_000 } },
    );
    const onProgress = jest.fn();
    const statusUrl = service.parseStatusUrl(await service.makeRequest('POST', '/jobs', { a: 1 }));
    const job = await service.fetchResults(statusUrl, { onProgress });
    expect(job).toBeInstanceOf(Job);
    expect([job.getStatus(), job.getResultObject()]).toEqual([JobStatus.SUCCESS, { a: 1 }]);
    expect(job.getResultJson()).toBe('{\n  "a": 1\n}');
    expect(arrivals()).toEqual([0, 0, 10_000, 20_000]);
    expect(onProgress.mock.calls.map(([{ finished }]) => finished)).toEqual([false, false, true]);
  }),
);

it.each([
  ['Retry-After', { 'retry-after': 2 }, {}, 2000],
  ['the configured interval', {}, { intervalMs: 700 }, 700],
  ['a custom interval over Retry-After', { 'retry-after': 2 }, { useCustomInterval: true }, 10_000],
  ['a moment for Retry-After: 0', { 'retry-after': 0 }, {}, 100],
  ['no longer above the threshold', { 'x-ratelimit-remaining': 4 }, {}, 10_000],
  ['twice as long at the threshold', { 'x-ratelimit-remaining': 3 }, {}, 20_000],
  ['four times as long with 1 left', { 'x-ratelimit-remaining': 1 }, {}, 40_000],
  ['a stretched Retry-After', { 'x-ratelimit-remaining': 2, 'retry-after': 1 }, {}, 3000],
  ['by its own threshold', { 'x-ratelimit-remaining': 4 }, { lowThreshold: 5 }, 30_000],
])(
  'waits %s',
  virtual(async (_name, headers, polling, expected) => {
    const { service, arrivals } = setUp({ faults: [pending(headers), done] }, { polling });
    await service.fetchResults('/status');
    expect(arrivals()).toEqual([0, expected]);
  }),
);

it.each([
  ['{"a":1}', { a: 1 }],
  ['"quoted"', 'quoted'],
  ['[sic] plain text', '[sic] plain text'],
  ['42', '42'],
])(
  'reads the result %s',
  virtual(async (result, expected) => {
    const { service } = setUp({ faults: [poll('success', { result })] });
    expect((await service.fetchResults('/status')).result).toEqual(expected);
  }),
);

it(
  'returns a failed job, and waits through a status it does not know',
  virtual(async () => {
    const { service } = setUp({
      faults: [poll('warming-up'), poll('failed', { error: 'Bad file' })],
    });
    expect((await service.fetchResults('/status')).toJSON()).toEqual({
      id: 'j1',
      type: 'translate',
      status: 'failed',
      result: null,
      error: 'Bad file',
    });
  }),
);

it.each([
  ['stays pending', () => pending(), JobTimeoutError, 408],
  ['is polled slowly', () => pending({ 'retry-after': 1000 }), JobTimeoutError, 408],
  ['has polls that hang', () => 'hang', JobTimeoutError, 408],
  [
    'is only ever refused',
    () => ({ status: 429, headers: { 'retry-after': 1 } }),
    RateLimitError,
    429,
  ],
  [
    'was refused once, long ago',
    ({ index }) => (index === 0 ? { status: 429, headers: { 'retry-after': 1 } } : pending()),
    JobTimeoutError,
    408,
  ],
])(
  'ends at the time limit when the job %s',
  virtual(async (_name, faults, type, statusCode) => {
    const { service, elapsed } = setUp({ faults }, { polling: { timeoutMs: 25_500 } });
    const error = await failureOf(service.fetchResults('/status'));
    expect(error).toBeInstanceOf(type);
    expect(error).toMatchObject({ statusCode, statusUrl: '/status' });
    expect(elapsed()).toBeGreaterThanOrEqual(statusCode === 408 ? 25_500 : 24_500);
    expect(elapsed()).toBeLessThanOrEqual(25_500);
  }),
);

it(
  'ends with 429 when the gate used up the time',
  virtual(async () => {
    const { service } = setUp({}, { rateLimit: { requests: 1 }, polling: { timeoutMs: 5000 } });
    await service.get('/x');
    expect(await failureOf(service.fetchResults('/status'))).toMatchObject({
      statusCode: 429,
      message: 'Job polling timed out after 5s while rate limited',
    });
  }),
);

it(
  'waits out a long Retry-After that fits in the time limit, and not one that does not',
  virtual(async () => {
    const refusal = (seconds) => ({ status: 429, headers: { 'retry-after': seconds } });
    const { service, elapsed } = setUp({ faults: [refusal(150), done, refusal(200)] });
    await service.fetchResults('/status');
    const error = await failureOf(service.fetchResults('/status'));
    expect(error).toMatchObject({ statusCode: 429, retryAfterMs: 200_000, statusUrl: '/status' });
    expect(elapsed()).toBeLessThan(151_000);
  }),
);

it(
  'keeps the job through passing faults, with or without retries',
  virtual(async () => {
    const faults = ['reset', ...times(6, () => ({ status: 502 })), 'html', { status: 429 }, done];
    for (const retry of [false, {}]) {
      const { service } = setUp({ faults }, { retry });
      expect((await service.fetchResults('/status')).succeeded).toBe(true);
    }
  }),
);

it.each([
  [{ status: 404 }, 'NotFoundError', 5],
  [{ body: { unexpected: true } }, 'InvalidResponseError', 3],
])(
  'gives up on %j with the URL to resume from',
  virtual(async (fault, name, polls) => {
    const { api, service } = setUp({ faults: () => fault });
    const error = await failureOf(service.fetchResults('/status'));
    expect([error.name, api.requests.length]).toEqual([name, polls]);
    api.failNext(done);
    expect((await service.fetchResults(error.statusUrl)).succeeded).toBe(true);
  }),
);

it(
  'ends at once on abort, at the deadline and on dispose',
  virtual(async () => {
    const { service, elapsed } = setUp({ faults: () => pending() });
    const controller = new AbortController();
    const endOf = async (options) => [
      await failureOf(service.fetchResults('/s', options)),
      elapsed(),
    ];
    const ends = Promise.all([{ signal: controller.signal }, { deadlineMs: 2000 }, {}].map(endOf));
    await sleep(1000);
    controller.abort('stop');
    await sleep(2000);
    await service.dispose();
    expect(await ends).toMatchObject([
      ['stop', 1000],
      [{ name: 'TimeoutError', statusUrl: '/s' }, 2000],
      [{ name: 'DisposedError', statusUrl: '/s' }, 3000],
    ]);
  }),
);

it(
  'sends credentials only to trusted origins',
  virtual(async () => {
    const { api, service } = setUp(
      { faults: () => done },
      { apiKey: 'k1', trustedOrigins: ['https://jobs.example.com'] },
    );
    for (const origin of [api.url, 'https://jobs.example.com', 'https://other.example.com']) {
      await service.fetchResults(`${origin}/status`);
    }
    const sent = api.requests.map(({ headers }) => headers.authorization);
    expect(sent).toEqual(['Bearer k1', 'Bearer k1', undefined]);
  }),
);

it(
  'does not double the base path of a link that starts at the root',
  virtual(async () => {
    const { api, connect, paths } = setUp({ faults: () => done });
    const service = connect({ baseUrl: `${api.url}/api/v1` });
    await service.fetchResults('/api/v1/jobs/1');
    await service.fetchResults('/jobs/1');
    expect(paths()).toEqual(['/api/v1/jobs/1', '/api/v1/jobs/1']);
  }),
);

it(
  'reports each poll, and says when there is no status URL',
  virtual(async () => {
    const { service } = setUp({ faults: [pending(), done] });
    const events = [];
    service.on('poll', (event) => events.push(event));
    await service.fetchResults('/status?token=1');
    expect(events).toEqual([
      { url: '/status', status: 'pending', nextInMs: 10_000 },
      { url: '/status', status: 'success' },
    ]);
    expect(service.getStats().polls).toBe(2);
    expect(() => service.parseStatusUrl({ data: {} })).toThrow('no status URL');
    await expect(service.fetchResults(undefined)).rejects.toThrow('statusUrl must be');
  }),
);
