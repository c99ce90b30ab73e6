import fc from 'fast-check';
import { WaitQueue } from '../../../src/rate-limit/gate/wait-queue';
import { failureOf, sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';

const quietly = (calls: Promise<unknown>[]) => Promise.allSettled(calls);
const countOf = (paths: string[], path: string) => paths.filter((each) => each === path).length;

describe.each(STORES)('%s', (_name, makeStore) => {
  const limited = (rateLimit, apiOptions = {}, options = {}) =>
    setUp(apiOptions, { rateLimit: { ...rateLimit, store: makeStore() }, ...options });

  describe('tenants', () => {
    it.each([
      ['one lane', () => undefined],
      ['several lanes under one limit', (n) => `model-${n % 7}`],
    ])(
      'serves small tenants in the next window, behind a large one in %s',
      virtual(async (_case, partitionOf) => {
        const { service, elapsed } = limited({ requests: 60, windowMs: 10_000 });
        const call = (tenant, n) => service.get('/x', { tenant, partition: partitionOf(n) });
        const large = quietly(times(150, (n) => call('large', n)));
        await sleep(1000);
        await Promise.all(times(50, (n) => call(`small ${n % 10}`, n)));
        expect(elapsed()).toBe(10_000);
        await Promise.all([service.dispose(), large]);
      }),
    );

    it(
      'weighs turns by cost',
      virtual(async () => {
        const tenantFor = ({ path }) => path;
        const { service, paths } = limited({ requests: 10, windowMs: 1000, tenantFor });
        await service.get('/first', { cost: 10 });
        await Promise.all([
          ...times(20, () => service.get('/dear', { cost: 5 })),
          ...times(100, () => service.get('/cheap')),
        ]);
        expect(countOf(paths().slice(1, 61), '/dear')).toBe(10);
      }),
    );

    it(
      'does not hold a backlog in one bucket, or calls that were given up, against a tenant',
      virtual(async () => {
        const buckets = { slow: { requests: 1, windowMs: 3_600_000 } };
        const { service, paths } = limited({ requests: 1, windowMs: 1000, buckets });
        const stuck = quietly(times(50, () => service.get('/s', { tenant: 'a', bucket: 'slow' })));
        await service.get('/first');
        await quietly(times(50, () => service.get('/a', { tenant: 'a', deadlineMs: 10 })));
        await Promise.all(
          ['b', 'a'].flatMap((t) => times(10, () => service.get(t, { tenant: t }))),
        );
        expect(countOf(paths().slice(2, 12), '/a')).toBeGreaterThanOrEqual(4);
        await Promise.all([service.dispose(), stuck]);
      }),
    );
  });

  it(
    "works out a priority from the request, and a call's own wins",
    virtual(async () => {
      const priorityFor = ({ path }) => (path.startsWith('/click') ? 5 : undefined);
      const { service, paths } = limited({ requests: 1, windowMs: 1000, priorityFor });
      await service.get('/first');
      await Promise.all([
        service.get('/batch'),
        service.get('/click/late', { priority: -1 }),
        service.get('/click'),
      ]);
      expect(paths()).toEqual(['/first', '/click', '/batch', '/click/late']);
    }),
  );

  it.each([
    ['a configured limit', { requests: 20, windowMs: 10_000 }, {}],
    ['a reported quota', {}, { rateLimit: { limit: 20, windowMs: 10_000 } }],
  ])(
    'lets urgent calls into the reserve of %s at once, while a batch is held',
    virtual(async (_case, rateLimit, apiOptions) => {
      const { api, service, elapsed } = limited({ ...rateLimit, reserve: 0.1 }, apiOptions);
      const batch = quietly(times(60, () => service.get('/batch')));
      await sleep(2000);
      expect(service.canMakeRequest()).toBe(false);
      await Promise.all(times(2, () => service.get('/click', { priority: 1, maxWaitMs: 0 })));
      expect([elapsed(), api.stats.accepted, api.stats.refused]).toEqual([2000, 20, 0]);
      await Promise.all([service.dispose(), batch]);
    }),
  );

  describe('maxWaitMs', () => {
    const slow = { retry: { maxRetryAfterMs: Infinity } };
    const reported = (algorithm) => ({
      latencyOutMs: 20,
      rateLimit: { limit: 20, windowMs: 10_000, headers: 'draft-7', algorithm },
    });
    const bucket = { buckets: { b: { capacity: 20, refillPerSecond: 2 } }, bucketFor: () => 'b' };
    const tokens = { quotas: { tokens: { limit: 2000, windowMs: 10_000 } } };

    it.each([
      ['a configured window', { requests: 20, windowMs: 10_000 }, {}],
      ['a configured token bucket', bucket, {}],
      ['a quota of tokens', { requests: 0, ...tokens, costFor: () => ({ tokens: 100 }) }, {}],
      ['minTimeMs', { requests: 0, minTimeMs: 500 }, {}],
      ['maxConcurrent', { requests: 0, maxConcurrent: 2 }, { latencyOutMs: 1000 }],
      ['a reported fixed window', {}, reported('fixed-window')],
      ['a reported sliding window', {}, reported('sliding-log')],
      ['a reported token bucket', {}, reported('token-bucket')],
    ])(
      'fails at once, with a wait that is within a window of the truth, under %s',
      virtual(async (_case, rateLimit, api) => {
        const { service, elapsed, paths } = limited(rateLimit, api, slow);
        const ahead = Promise.all(times(70, () => service.get('/x')));
        await sleep(3000);
        const error = await failureOf(service.get('/late', { maxWaitMs: 15_000 }));
        expect(elapsed()).toBe(3000);
        expect(error).toMatchObject({ name: 'RateLimitError', retryable: true });
        await Promise.all([ahead, service.get('/x')]);
        expect(Math.abs(elapsed() - 3000 - error.retryAfterMs)).toBeLessThan(10_000);
        expect(paths()).not.toContain('/late');
      }),
    );

    it(
      'counts only the calls that will go first',
      virtual(async () => {
        const { service, elapsed } = limited({ requests: 10, windowMs: 1000, maxWaitMs: 1500 });
        const batch = quietly(times(200, () => service.get('/x', { maxWaitMs: Infinity })));
        await sleep(100);
        await Promise.all([service.get('/x', { priority: 1 }), service.get('/x', { tenant: 'a' })]);
        expect(elapsed()).toBe(1000);
        expect((await failureOf(service.get('/x'))).retryAfterMs).toBe(19_000);
        await Promise.all([service.dispose(), batch]);
      }),
    );

    it(
      'fails the calls that cannot make it as soon as a limit is learned, and no others',
      virtual(async () => {
        const { api, service, elapsed } = limited({ maxWaitMs: 15_000 }, reported('sliding-log'));
        const failedAt = [];
        const call = (n) => service.get('/x', { tenant: `t${n}` });
        await Promise.all(times(100, (n) => call(n).catch(() => failedAt.push(elapsed()))));
        expect(api.stats).toMatchObject({ accepted: 40, refused: 0 });
        expect(Math.max(...failedAt)).toBeLessThan(300);
      }),
    );

    it(
      'fails those who wait when a long pause begins',
      virtual(async () => {
        const faults = [undefined, { status: 429, headers: { 'retry-after': 40 } }];
        const { service, elapsed } = limited(
          { requests: 1, windowMs: 1000, maxWaitMs: 20_000 },
          { faults: ({ index }) => faults[index] },
        );
        await service.get('/x');
        const errors = await Promise.all(times(8, () => failureOf(service.get('/x'))));
        expect(elapsed()).toBeLessThan(1100);
        for (const { retryAfterMs } of errors) expect(retryAfterMs).toBeGreaterThan(39_000);
      }),
    );

    it(
      'ends a wait that nothing could foresee, and lets a call with 0 go if there is room',
      virtual(async () => {
        const { service, elapsed } = limited({ maxConcurrent: 1 }, { latencyOutMs: 5000 });
        const out = service.get('/x', { maxWaitMs: 0 });
        const error = await failureOf(service.get('/x', { maxWaitMs: 700 }));
        expect([error.name, elapsed()]).toEqual(['RateLimitError', 701]);
        await out;
      }),
    );

    it(
      "leaves a job's polls alone",
      virtual(async () => {
        const routes = { '* /*': () => ({ body: { status: 'success' } }) };
        const { service } = limited({ requests: 1, windowMs: 5000, maxWaitMs: 0 }, { routes });
        await service.get('/x');
        expect((await service.fetchResults('/job')).status).toBe('success');
      }),
    );
  });

  it(
    'says with canMakeRequest whether a call would go at once',
    virtual(async () => {
      const { service } = limited({ requests: 2, windowMs: 50_000 });
      const answers = [];
      for (const step of [() => service.get('/x'), () => service.get('/x'), () => sleep(50_000)]) {
        await step();
        answers.push(service.canMakeRequest());
      }
      expect(answers).toEqual([true, false, true]);
    }),
  );

  describe('dispose with drainMs', () => {
    it(
      'takes no new call, and resolves when the queue, the retries and the jobs are done',
      virtual(async () => {
        let polls = 0;
        const routes = {
          'GET /job': () => ({ body: { status: ++polls < 3 ? 'running' : 'success' } }),
          'GET /x': () => ({ body: {} }),
        };
        const { service, api } = limited({ requests: 1, windowMs: 1000 }, { routes });
        api.failNext({ status: 503 });
        let ended = 0;
        const work = [...times(3, () => service.get('/x')), service.fetchResults('/job')];
        for (const each of work) void each.then(() => ended++);
        const disposal = service.dispose({ drainMs: 600_000 });
        expect((await failureOf(service.get('/x'))).code).toBe('DISPOSED');
        await disposal;
        expect(ended).toBe(4);
      }),
    );

    it(
      'rejects what still waits when the time is up',
      virtual(async () => {
        const { service, elapsed } = limited({ requests: 1, windowMs: 1000 });
        const calls = quietly(times(5, () => service.get('/x')));
        await service.dispose({ drainMs: 2500 });
        expect(elapsed()).toBe(2500);
        const codes = (await calls).map((end) => end.reason?.code);
        expect(codes).toEqual([undefined, undefined, undefined, 'DISPOSED', 'DISPOSED']);
      }),
    );
  });
});

it.each([
  [{ reserve: 1 }, 'rateLimit.reserve'],
  [{ maxWaitMs: -1 }, 'rateLimit.maxWaitMs'],
  [{ tenantFor: () => 7 }, 'rateLimit.tenantFor'],
  [{ priorityFor: () => NaN }, 'rateLimit.priorityFor'],
])('names the option at fault in %o', async (rateLimit, name) => {
  await expect(async () => setUp({}, { rateLimit }).service.get('/x')).rejects.toThrow(name);
});

it('keeps any two tenants that wait within two calls of each other in cost served', () => {
  const call = fc.record({
    tenant: fc.constantFrom('a', 'b', 'c'),
    weight: fc.integer({ min: 1, max: 9 }),
  });
  fc.assert(
    fc.property(fc.array(call, { minLength: 60, maxLength: 120 }), (calls) => {
      const queue = new WaitQueue();
      const rank = { priority: 0, goesFirst: false, isPoll: false };
      for (const each of calls) queue.add(each, { ...rank, ...each }, 'lane');
      const served = { a: 0, b: 0, c: 0 };
      const order = [];
      for (let entry; (entry = queue.first);) {
        queue.remove(entry, true);
        order.push(entry.value);
        served[entry.value.tenant] += entry.weight;
        const totals = queue.all().map(({ value }) => served[value.tenant]);
        expect(Math.max(...totals) - Math.min(...totals)).toBeLessThanOrEqual(18);
      }
      const ofA = ({ tenant }) => tenant === 'a';
      expect(order.filter(ofA)).toEqual(calls.filter(ofA));
    }),
    { seed: 1, numRuns: 20 },
  );
});
