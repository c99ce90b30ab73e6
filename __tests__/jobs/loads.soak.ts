import { between, raceJobs } from '../bench/jobs-race';

const MINUTE_MS = 60_000;
const limit = (requests, minutes = 1, more = {}) => ({
  limit: requests,
  windowMs: minutes * MINUTE_MS,
  headers: 'draft-8' as const,
  ...more,
});

describe.each([1, 2, 3, 4, 5])('seed %i', (seed) => {
  it.each([
    ['quick jobs', limit(20), [20, 40]],
    ['slow jobs', limit(20), [100, 150]],
    ['a token bucket', limit(20, 1, { algorithm: 'token-bucket' }), [60, 120]],
    ['a window of 15 minutes', limit(50, 15), [20, 40]],
  ])(
    'a batch that is bound by the limit takes about one poll a job: %s',
    async (_name, rateLimit, [low, high]) => {
      const jobs = 270;
      const run = await raceJobs({ jobs, rateLimit, durationMs: between(low, high) }, {}, seed);
      expect(run).toMatchObject({ lost: 0, refused: 0 });
      expect(run.pollsPerJob).toBeLessThan(1.25);
      // The first window's requests go at once, and the last job has yet to run when it is submitted.
      const requestsMs = Math.ceil((2 * jobs) / rateLimit.limit - 1) * rateLimit.windowMs;
      expect(run.elapsedMs).toBeLessThan(1.05 * requestsMs + 1000 * high);
    },
  );

  it.each([
    [1, 2, 4, 0.25],
    [8, 90, 120, 0.08],
  ])(
    '%i at a time, jobs of %i to %i s are seen soon, with few polls',
    async (workers, low, high, share) => {
      const load = {
        jobs: 240,
        workers,
        rateLimit: limit(45),
        durationMs: between(low, high),
      };
      const run = await raceJobs(load, {}, seed);
      expect(run).toMatchObject({ lost: 0, refused: 0 });
      expect(run.pollsPerJob).toBeLessThan(3.6);
      expect(run.latenessMs).toBeLessThan(share * 1000 * high);
    },
  );
});
