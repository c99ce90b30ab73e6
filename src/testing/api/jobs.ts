import { bound, callable, oneOf, shape } from '../../checks/checks';
import { messageOf } from '../../errors/local-errors';
import { apiNow } from '../virtual-time/machine';
import { isFinished, JOB_FORMATS, type JobView, type TestJobFormat } from './job-formats';
import { latency, perRequestMs } from './latency';
import { errorReply, type TestReply } from './reply';
import type { TestRequest } from './request';
import { basePath, type TestRoutes } from './router';

/** Jobs: `POST /jobs` starts one, and `GET /jobs/:id` polls it. */
export interface TestJobs {
  /** The protocol. Default `'status-url'`, which is SharpAPI's. */
  format?: TestJobFormat | undefined;
  /** Where jobs live. Default `'/jobs'`. */
  path?: string | undefined;
  /** How long a job runs, or a function of the request that started it. Default 0. */
  durationMs?: number | ((request: TestRequest) => number) | undefined;
  /** How many polls find a job unfinished, however much time has passed. Default 0. */
  pendingPolls?: number | undefined;
  /** The `Retry-After` on replies about an unfinished job. Default: none. */
  retryAfterSeconds?: number | undefined;
  /** Gives the job's result, or throws to fail the job. Default: the request's body. */
  result?: ((request: TestRequest) => unknown) | undefined;
}

type JobEnd = Pick<JobView, 'status' | 'result' | 'error'>;

interface StartedJob {
  id: string;
  url: string;
  endsAtMs: number;
  polls: number;
  outcome: JobEnd;
}

/** Past this many jobs, the oldest is forgotten. */
const MAX_JOBS = 100_000;

/** Checks the `jobs` option. */
export const checkJobs = shape<TestJobs>({
  format: oneOf(...Object.keys(JOB_FORMATS)),
  path: basePath,
  durationMs: latency,
  pendingPolls: bound,
  retryAfterSeconds: bound,
  result: callable,
});

/** The routes that start, poll and fetch jobs. */
export function jobRoutes(options: TestJobs): TestRoutes {
  const { path = '/jobs', pendingPolls = 0, retryAfterSeconds } = options;
  const { result = (request: TestRequest): unknown => request.body ?? {} } = options;
  const format = JOB_FORMATS[options.format ?? 'status-url'];
  const durationOf = perRequestMs('jobs.durationMs', options.durationMs);

  const jobs = new Map<string, StartedJob>();
  let started = 0;

  const view = ({ id, url, endsAtMs, polls, outcome }: StartedJob): JobView =>
    polls >= pendingPolls && apiNow().monotonicMs >= endsAtMs
      ? { id, url, ...outcome }
      : { id, url, status: polls === 0 ? 'new' : 'pending' };

  const askToWait = (reply: TestReply): TestReply => ({
    ...reply,
    headers: { ...reply.headers, 'retry-after': retryAfterSeconds },
  });

  return {
    [`POST ${path}`]: async (request) => {
      const id = `job-${++started}`;
      jobs.delete(`job-${started - MAX_JOBS}`);
      const url = new URL(`${request.path}/${id}`, request.url).href;
      const endsAtMs = apiNow().monotonicMs + durationOf(request);
      jobs.set(id, { id, url, endsAtMs, polls: 0, outcome: await run(() => result(request)) });
      return askToWait(format.submitted({ id, url, status: 'new' }));
    },
    [`GET ${path}/:id`]: ({ params }) => {
      const job = jobs.get(params.id ?? '');
      if (!job) return errorReply(404, 'No such job');
      const current = view(job);
      job.polls += 1;
      return isFinished(current) ? format.polled(current) : askToWait(format.polled(current));
    },
    [`GET ${path}/:id/result`]: ({ params }) => {
      const job = jobs.get(params.id ?? '');
      const current = job && view(job);
      return current?.status === 'success'
        ? { body: current.result }
        : errorReply(404, 'No such result');
    },
  };
}

async function run(work: () => unknown): Promise<JobEnd> {
  try {
    return { status: 'success', result: await work() };
  } catch (error) {
    return { status: 'failed', error: messageOf(error) };
  }
}
