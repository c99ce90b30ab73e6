import { CoreService, type ServiceOptions } from 'paceline';
import { createTestApi, withVirtualTime, type TestRateLimit } from 'paceline/testing';

class Client extends CoreService {}

/** A batch of jobs and the API that runs it. */
export interface JobLoad {
  jobs: number;
  /** How many are open at a time. Default: all. */
  workers?: number;
  /** A job's duration, from its number and a random number in (0, 1). */
  durationMs: (job: number, random: number) => number;
  rateLimit: TestRateLimit;
  retryAfterSeconds?: number;
}

/** A way to wait for a job. */
export interface Strategy {
  options?: Partial<ServiceOptions>;
  wait?: (service: CoreService, statusUrl: string) => Promise<unknown>;
}

export interface JobFigures {
  pollsPerJob: number;
  /** The mean time from a job's end to when its caller had the result. */
  latenessMs: number;
  elapsedMs: number;
  lost: number;
  refused: number;
}

export const between =
  (lowSeconds: number, highSeconds: number): JobLoad['durationMs'] =>
  (_, random) =>
    1000 * (lowSeconds + random * (highSeconds - lowSeconds));

/** Numbers in (0, 1) that depend only on the seed. */
function randomNumbers(seed: number): () => number {
  let state = (seed * 1_103_515_245) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Runs a batch in virtual time. Each strategy meets the same durations, and the same gate. */
export function raceJobs(load: JobLoad, strategy: Strategy = {}, seed = 1): Promise<JobFigures> {
  const { jobs, workers = jobs, rateLimit, retryAfterSeconds } = load;
  const { options, wait = (service, statusUrl) => service.fetchResults(statusUrl) } = strategy;
  const random = randomNumbers(seed);
  const durations = Array.from({ length: jobs }, (_, job) => load.durationMs(job, random()));
  const endsAt: number[] = [];

  const race = async (): Promise<JobFigures> => {
    const api = createTestApi({
      rateLimit,
      latencyInMs: () => 20 + 40 * random(),
      latencyOutMs: () => 50 + 150 * random(),
      jobs: {
        retryAfterSeconds,
        durationMs({ body }) {
          const { job } = body as { job: number };
          endsAt[job] = performance.now() + durations[job]!;
          return durations[job]!;
        },
      },
    });
    const service = new Client({
      baseUrl: api.url,
      axios: { adapter: api.adapter },
      // Lets a submission wait for the next window, however long that is.
      retry: { maxRetryAfterMs: rateLimit.windowMs + 120_000 },
      ...options,
    });
    const startedAt = performance.now();
    let next = 0;
    let lost = 0;
    let lateMs = 0;
    const work = async (): Promise<void> => {
      for (let job = next++; job < jobs; job = next++) {
        try {
          const response = await service.makeRequest('POST', '/jobs', { job });
          await wait(service, service.parseStatusUrl(response));
          lateMs += performance.now() - endsAt[job]!;
        } catch {
          lost++;
        }
      }
    };
    await Promise.all(Array.from({ length: workers }, work));
    return {
      pollsPerJob: (api.stats.accepted - jobs) / jobs,
      latenessMs: lateMs / (jobs - lost),
      elapsedMs: performance.now() - startedAt,
      lost,
      refused: api.stats.refused,
    };
  };
  return withVirtualTime(race, { startEpochMs: Date.UTC(2026, 0, 1) + seed * 7300 });
}
