import { failureOf, sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';

describe.each(STORES)('%s', (_name, makeStore) => {
  const limited = (rateLimit, apiOptions = {}, options = {}) =>
    setUp(apiOptions, { rateLimit: { ...rateLimit, store: makeStore() }, ...options });
  const onePerSecond = { requests: 1, windowMs: 1000 };

  it(
    'serves a higher priority first, and equals in order',
    virtual(async () => {
      const { service, paths } = limited(onePerSecond);
      await service.get('/first');
      const calls = [
        ['/low', -1],
        ['/a', 0],
        ['/high', 5],
        ['/b', 0],
      ];
      await Promise.all(calls.map(([path, priority]) => service.get(path, { priority })));
      expect(paths()).toEqual(['/first', '/high', '/a', '/b', '/low']);
    }),
  );

  it(
    'charges the cost, and cheap calls do not starve a dear one',
    virtual(async () => {
      const { service, arrivals } = limited({ requests: 4, windowMs: 1000 });
      await Promise.all([3, 4, 1, 1].map((cost) => service.get('/x', { cost })));
      expect(arrivals()).toEqual([0, 1000, 2000, 2000]);
      await expect(service.get('/x', { cost: 5 })).rejects.toThrow('cost is 5');
    }),
  );

  it(
    'keeps to maxConcurrent, and frees the slot however a call ends',
    virtual(async () => {
      const faults = ['reset', 'hang', { status: 500 }, 'malformed-json', 'cut-short', 'hang'];
      const { api, service } = limited(
        { maxConcurrent: 2 },
        { faults, latencyOutMs: 10 },
        { retry: false, timeoutMs: 500 },
      );
      const outcomes = await Promise.allSettled(times(12, () => service.get('/x')));
      expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(6);
      expect(api.stats.peakConcurrency).toBe(2);
      expect(service.getStats()).toMatchObject({ inFlight: 0, waiting: 0, failures: 6 });
    }),
  );

  it(
    'spaces sends by minTimeMs',
    virtual(async () => {
      const { service, arrivals } = limited({ minTimeMs: 250 });
      await Promise.all(times(4, () => service.get('/x')));
      expect(arrivals()).toEqual([0, 250, 500, 750]);
    }),
  );

  it(
    'refuses a call past maxQueue, and serves the rest',
    virtual(async () => {
      const { service, arrivals } = limited({ ...onePerSecond, maxQueue: 2 });
      await service.get('/x');
      const queued = times(2, () => service.get('/x'));
      await sleep(1);
      expect(await failureOf(service.get('/x'))).toMatchObject({
        name: 'QueueFullError',
        code: 'QUEUE_FULL',
        message: expect.stringContaining('maxQueue'),
      });
      await Promise.all(queued);
      expect(arrivals()).toEqual([0, 1000, 2000]);
    }),
  );

  it(
    'gives an aborted place to the next in line',
    virtual(async () => {
      const { service, arrivals, paths, elapsed } = limited({ requests: 2, windowMs: 1000 });
      const controller = new AbortController();
      await service.get('/first');
      const dear = failureOf(service.get('/dear', { cost: 2, signal: controller.signal }));
      const cheap = service.get('/cheap');
      await sleep(100);
      controller.abort('stop');
      expect([await dear, elapsed()]).toEqual(['stop', 100]);
      await cheap;
      expect([paths(), arrivals()]).toEqual([
        ['/first', '/cheap'],
        [0, 100],
      ]);
    }),
  );

  it(
    'rejects what is queued on dispose, and lets what is out finish',
    virtual(async () => {
      const { service } = limited(onePerSecond, { latencyOutMs: 100 });
      const out = service.get('/x');
      const queued = times(3, () => failureOf(service.get('/x')));
      await sleep(10);
      await service.dispose();
      for (const error of await Promise.all(queued)) expect(error.code).toBe('DISPOSED');
      expect(await out).toEqual({ ok: true });
      expect((await failureOf(service.get('/x'))).code).toBe('DISPOSED');
    }),
  );

  it.each(['polls', 'calls'])(
    'takes turns between polls and calls when the %s came first',
    virtual(async (first) => {
      const done = { body: { status: 'success' } };
      const { service, paths } = limited(onePerSecond, { routes: { '* /*': () => done } });
      await service.get('/warm');
      const polls = () => times(20, () => service.fetchResults('/poll'));
      const calls = () => times(20, () => service.get('/call'));
      const [early, late] = first === 'polls' ? [polls, calls] : [calls, polls];
      const started = early();
      await sleep(5500);
      await Promise.all([...started, ...late()]);
      expect(
        paths()
          .slice(6, 16)
          .filter((path) => path === '/poll'),
      ).toHaveLength(5);
    }),
  );

  it(
    'wakes the queue when the limit is raised',
    virtual(async () => {
      const { service, arrivals } = limited({ requests: 1 });
      const calls = times(3, () => service.get('/x'));
      await sleep(500);
      service.setRequestsPerMinute(3);
      await Promise.all(calls);
      expect(arrivals()).toEqual([0, 500, 500]);
    }),
  );

  it(
    'says why calls wait, and counts them',
    virtual(async () => {
      const { api, service } = limited({ requests: 2, windowMs: 1000 });
      const events = [];
      for (const name of ['queued', 'paused', 'retry']) {
        service.on(name, (event) => events.push({ name, ...event }));
      }
      await service.get('/x');
      api.failNext({ status: 429, headers: { 'retry-after': 2 } });
      await service.get('/x?secret=1');
      await service.get('/x');
      await service.get('/x');
      expect(events.filter(({ reason }) => reason !== 'pace')).toMatchObject([
        { name: 'paused', bucket: 'default', waitMs: 2000 },
        { name: 'retry', url: `${api.url}/x`, attempt: 1, delayMs: 2000, error: { status: 429 } },
        { name: 'queued', reason: 'pause', bucket: 'default', waitMs: 2000, queueSize: 1 },
        { name: 'queued', reason: 'limit', bucket: 'default' },
      ]);
      expect(service.getStats()).toMatchObject({
        calls: 4,
        attempts: 5,
        retries: 1,
        refusals: 1,
        queued: events.filter(({ name }) => name === 'queued').length,
        queuedMs: 3000,
      });
    }),
  );
});

it(
  'lets a call with throttle: false past a full window, uncounted',
  virtual(async () => {
    const { service, arrivals } = setUp({}, { rateLimit: { requests: 2 } });
    await service.get('/x', { throttle: false });
    expect(service.getRateLimiter().remaining()).toBe(2);
    await Promise.all(times(2, () => service.get('/x')));
    await Promise.all([service.get('/x', { throttle: false }), service.get('/x')]);
    expect(arrivals()).toEqual([0, 0, 0, 0, 60_000]);
  }),
);

it(
  'holds nothing back with rateLimit: false, but still reads headers and Retry-After',
  virtual(async () => {
    const { service, arrivals } = setUp(
      { rateLimit: { limit: 2, windowMs: 5000 } },
      { rateLimit: false },
    );
    await Promise.all(times(3, () => service.get('/x')));
    expect(arrivals()).toEqual([0, 0, 0, 5000]);
    expect(service.getRateLimitLimit()).toBe(2);
  }),
);

it(
  'shares one window with the limiter that it hands out',
  virtual(async () => {
    const { service, arrivals } = setUp({}, { rateLimit: { requests: 2, windowMs: 1000 } });
    await service.getRateLimiter().waitIfNeeded();
    await Promise.all(times(2, () => service.get('/x')));
    expect(arrivals()).toEqual([0, 1000]);
  }),
);

it(
  'reports a listener that throws, and carries on',
  virtual(async () => {
    const logger = { error: jest.fn() };
    const { service } = setUp({}, { logger, rateLimit: { requests: 1 } });
    const stop = service.on('queued', () => {
      throw new Error('broken');
    });
    await Promise.all(times(2, () => service.get('/x')));
    stop();
    await service.get('/x');
    expect(logger.error).toHaveBeenCalledTimes(1);
  }),
);

it.each([
  [
    'throws',
    (error) => {
      throw error;
    },
  ],
  ['rejects', (error) => Promise.reject(error)],
])(
  'frees the slot when usageFrom throws and the logger %s',
  virtual(async (_how, fail) => {
    const usageFrom = () => {
      throw new Error('broken hook');
    };
    const logger = { error: jest.fn(() => fail(new Error('broken logger'))) };
    const { service } = setUp({}, { logger, rateLimit: { maxConcurrent: 1, usageFrom } });
    await Promise.all(times(3, () => service.get('/x')));
    expect(logger.error).toHaveBeenCalled();
    expect(service.getStats()).toMatchObject({ inFlight: 0, failures: 0 });
  }),
);
