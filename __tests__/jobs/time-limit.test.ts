import { SharpApiCoreService } from 'paceline/sharpapi';
import { failureOf, sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';
import { setUpJobs } from './support';

const perMinute = (limit, minutes = 1) => ({
  limit,
  windowMs: minutes * 60_000,
  headers: 'draft-8',
});
const running = (headers = {}) => ({ headers, body: { status: 'pending' } });
const done = { body: { status: 'success' } };

describe('the default limit', () => {
  it.each([
    ['learned polling', undefined],
    ["SharpAPI's cadence", SharpApiCoreService],
  ])(
    'loses no job to the queue, with %s',
    virtual(async (_name, Type) => {
      const { service, submit, api, elapsed } = setUpJobs(
        { rateLimit: perMinute(10, 15) },
        { apiKey: 'k', retry: { maxRetryAfterMs: Infinity } },
        Type,
      );
      const jobs = await Promise.all(
        times(18, async () => service.fetchResults(await submit(30_000))),
      );
      expect(jobs.filter((job) => job.succeeded)).toHaveLength(18);
      expect(api.stats.refused).toBe(0);
      expect(elapsed()).toBeGreaterThanOrEqual(45 * 60_000);
    }),
  );

  it(
    'lets a poll wait for a window that no other call would wait for',
    virtual(async () => {
      const { service, submit } = setUpJobs({ rateLimit: perMinute(1, 15) });
      expect((await service.fetchResults(await submit(1000))).succeeded).toBe(true);
    }),
  );

  it.each([{}, { intervalMs: 70_000 }])(
    'takes a last look at the limit, with %j',
    virtual(async (polling) => {
      const { time, submit, service, arrivals } = setUpJobs({}, { polling });
      expect((await time(179_900)).lateMs).toBe(100);
      const error = await failureOf(service.fetchResults(await submit(180_100)));
      expect(error.message).toBe('Job polling timed out after 180s');
      expect(arrivals().at(-1)).toBe(360_000);
    }),
  );

  it(
    'puts off the last look for a Retry-After, but not for ever',
    virtual(async () => {
      const faults = [running({ 'retry-after': 200 }), done, running({ 'retry-after': 3600 })];
      const { service, arrivals, elapsed } = setUp({ faults });
      await service.fetchResults('/status');
      expect((await failureOf(service.fetchResults('/status'))).code).toBe('JOB_TIMEOUT');
      expect([arrivals(), elapsed()]).toEqual([[0, 200_000, 200_000], 380_000]);
    }),
  );

  it.each([
    ['hang', 'hang', 408],
    ['are refused', { status: 429, headers: { 'retry-after': 1 } }, 429],
  ])(
    'ends when all polls %s, even with endless retries',
    virtual(async (_name, fault, status) => {
      const { service, elapsed } = setUp(
        { faults: () => fault },
        { retry: { maxRetries: Infinity } },
      );
      expect(await failureOf(service.fetchResults('/s'))).toMatchObject({
        status,
        statusUrl: '/s',
      });
      expect(elapsed()).toBeLessThan(400_000);
    }),
  );

  it(
    'names a status that it does not know',
    virtual(async () => {
      const { service } = setUp({ faults: () => ({ body: { status: 'Archived' } }) });
      expect((await failureOf(service.fetchResults('/status'))).message).toBe(
        'Job polling timed out after 180s; its last status was "Archived"',
      );
    }),
  );
});

describe.each(['timeoutMs', 'deadlineMs'])('a %s that the user set', (name) => {
  it(
    'is a limit on the clock, in the queue too',
    virtual(async () => {
      const { service, submit, elapsed } = setUpJobs({}, { rateLimit: { requests: 1 } });
      const statusUrl = await submit(0);
      const error = await failureOf(service.fetchResults(statusUrl, { [name]: 20_000 }));
      expect([error.statusUrl, elapsed()]).toEqual([statusUrl, 20_000]);
    }),
  );

  it(
    'gets a poll just before it, however slow such jobs have been',
    virtual(async () => {
      const { time, timeEach } = setUpJobs();
      await timeEach([100_000, 100_000]);
      expect((await time(28_500, { [name]: 30_000 })).lateMs).toBeLessThanOrEqual(500);
    }),
  );

  it(
    'sends the polls that near it ahead of other calls',
    virtual(async () => {
      const { service, submit } = setUpJobs({}, { rateLimit: { requests: 10, windowMs: 10_000 } });
      const urls = await Promise.all(times(10, () => submit(1000)));
      const others = times(40, () => submit(0));
      await sleep(1000);
      const jobs = await Promise.all(
        urls.map((url) => service.fetchResults(url, { [name]: 15_000 })),
      );
      expect(jobs.filter((job) => job.succeeded)).toHaveLength(10);
      await Promise.all(others);
    }),
  );
});
