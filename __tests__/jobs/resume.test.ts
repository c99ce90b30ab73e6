import { operationLocationProtocol } from 'paceline';
import { failureOf, sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';
import { setUpJobs } from './support';
import { sized } from '../helpers/soak';

async function collect(outcomes) {
  const all = [];
  for await (const outcome of outcomes) all.push(outcome);
  return all;
}

it(
  'has each URL saved before its first poll, and keeps it if saving fails',
  virtual(async () => {
    const { service, submit, arrivals } = setUpJobs();
    const onSubmitted = async ({ index }) => {
      await sleep(5000);
      if (index === 1) throw new Error('The disk is full');
    };
    const outcomes = await collect(service.runJobs([0, 0], (ms) => submit(ms), { onSubmitted }));
    expect(arrivals()).toEqual([0, 0, 5000]);
    expect(outcomes.find(({ index }) => index === 1)).toMatchObject({
      error: { message: 'The disk is full' },
      statusUrl: expect.stringContaining('/jobs/job-2'),
    });
  }),
);

it(
  'polls a resumed job at once, learns nothing from it, and reports one that is gone',
  virtual(async () => {
    const { connect, submit, arrivals } = setUpJobs();
    const saved = [await submit(3000), '/jobs/gone'];
    const [heir, submitAgain, onSubmitted] = [connect(), jest.fn(), jest.fn()];
    const resume = async (_, index) => saved[index];
    expect(
      await collect(heir.runJobs(['a', 'b'], submitAgain, { resume, onSubmitted })),
    ).toMatchObject([
      { input: 'a', job: { status: 'success' } },
      { input: 'b', error: { status: 404 }, statusUrl: '/jobs/gone' },
    ]);
    expect(arrivals().slice(0, 3)).toEqual([0, 0, 0]);
    expect([submitAgain.mock.calls, onSubmitted.mock.calls]).toEqual([[], []]);
    expect(heir.getRateLimitState().jobs).toBeUndefined();
  }),
);

it(
  "saves where the result will be, when only the job's first reply told",
  virtual(async () => {
    const headers = { 'operation-location': '/op', location: '/made' };
    const { service, connect } = setUp(
      { faults: [{ status: 202, headers }, { body: { status: 'Succeeded' } }, { body: [1] }] },
      { polling: { protocol: operationLocationProtocol } },
    );
    const submit = async () =>
      service.parseStatusUrl(await service.requestWithResponse('/x', { method: 'POST' }));
    const crash = new AbortController();
    const onSubmitted = ({ statusUrl }) => crash.abort(statusUrl);
    const saved = await failureOf(
      collect(service.runJobs([0], submit, { onSubmitted, signal: crash.signal })),
    );
    const [{ job }] = await collect(connect().runJobs([0], submit, { resume: () => saved }));
    expect(job.result).toEqual([1]);
  }),
);

it.each([{ concurrency: 0 }, { timeoutMs: 0 }, { parse: class {} }])(
  'refuses %j before it submits anything',
  async (options: object) => {
    const submit = jest.fn();
    const error = await failureOf(collect(setUp().service.runJobs([1], submit, options)));
    expect(error.message).toContain(`${Object.keys(options)[0]} must be`);
    expect(submit).not.toHaveBeenCalled();
  },
);

it.each([{ resume: true }, { total: -1 }, { schema: 'v2' }, { kind: 3 }])(
  "warns of %j, which may be a subclass's own, and runs without it",
  virtual(async (options: object) => {
    const logger = { warn: jest.fn() };
    const { service } = setUp({ faults: [{ body: { status: 'success' } }] }, { logger });
    const [{ job }] = await collect(service.runJobs([1], async () => '/job', options));
    expect(job.succeeded).toBe(true);
    expect(logger.warn.mock.calls).toEqual([
      [expect.stringContaining(`${Object.keys(options)[0]} must be`)],
    ]);
  }),
);

describe('progress', () => {
  const bounds = [
    ['the rate limit', { rateLimit: { requests: 5, windowMs: 10_000 } }, 32],
    ['its concurrency', { rateLimit: false }, 5],
  ];

  it.each(sized(bounds.slice(0, 1), bounds))(
    'foresees the finish of a batch that is bound by %s',
    virtual(async (_name, options, concurrency) => {
      const { service, submit, elapsed } = setUpJobs({}, options);
      const seen = [];
      const onBatchProgress = (progress) => seen.push(progress);
      const inputs = times(80, (n) => 8000 + (n % 7) * 500);
      await collect(service.runJobs(inputs, (ms) => submit(ms), { concurrency, onBatchProgress }));
      expect(seen[0]).toEqual({ total: 80, submitted: 1, running: 1, succeeded: 0, failed: 0 });
      expect(seen.at(-1)).toMatchObject({
        submitted: 80,
        running: 0,
        succeeded: 80,
        remainingMs: 0,
      });
      for (const count of [20, 40, 60]) {
        const { expectedFinish } = seen.find(({ succeeded }) => succeeded === count);
        expect(Math.abs(expectedFinish - Date.now())).toBeLessThan(0.15 * elapsed());
      }
    }),
  );

  it(
    "counts failures, finds a lazy source's total, and outlives a listener that throws",
    virtual(async () => {
      const logger = { error: jest.fn() };
      const { service, submit } = setUpJobs({}, { logger });
      const seen = [];
      const onBatchProgress = (progress) => {
        if (seen.push(progress) === 1) throw new Error('No screen');
      };
      const start = (ms) => (ms ? submit(ms) : Promise.reject(new Error('No')));
      await collect(
        service.runJobs([500, 0, 500].values(), start, { concurrency: 1, onBatchProgress }),
      );
      expect(seen[0].total).toBeUndefined();
      expect(seen.at(-1)).toMatchObject({ total: 3, submitted: 2, succeeded: 2, failed: 1 });
      expect(logger.error).toHaveBeenCalledTimes(1);
    }),
  );
});
