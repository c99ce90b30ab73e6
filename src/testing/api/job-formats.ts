import type { TestReply } from './reply';

/** The protocol in which the API reports on jobs. */
export type TestJobFormat = 'status-url' | 'location' | 'operation-location' | 'done';

/** A job at one moment. */
export interface JobView {
  id: string;
  url: string;
  status: 'new' | 'pending' | 'success' | 'failed';
  result?: unknown;
  error?: string;
}

/** How one protocol words its replies. */
interface JobFormat {
  submitted(job: JobView): TestReply;
  polled(job: JobView): TestReply;
}

const OPERATION_STATUS = {
  new: 'NotStarted',
  pending: 'Running',
  success: 'Succeeded',
  failed: 'Failed',
};

/** Whether the job has ended, either way. */
export function isFinished({ status }: JobView): boolean {
  return status === 'success' || status === 'failed';
}

function doneBody(job: JobView): object {
  return {
    name: job.id,
    done: isFinished(job),
    response: job.result,
    error: job.status === 'failed' ? { code: 2, message: job.error } : undefined,
  };
}

/** The replies of each job protocol. */
export const JOB_FORMATS: Record<TestJobFormat, JobFormat> = {
  'status-url': {
    submitted: ({ id, url }) => ({ status: 202, body: { status_url: url, job_id: id } }),
    polled: ({ id, status, result = null, error }) => ({
      body: {
        data: { type: 'api_job_result', id, attributes: { status, type: 'test', result, error } },
      },
    }),
  },
  location: {
    submitted: ({ url }) => ({ status: 202, headers: { location: url } }),
    polled: ({ url, status, result, error }) => {
      if (status === 'success') return { body: result };
      if (status === 'failed') return { status: 422, body: { error: { message: error } } };
      return { status: 202, headers: { location: url } };
    },
  },
  'operation-location': {
    submitted: ({ url }) => ({ status: 202, headers: { 'operation-location': url } }),
    polled: ({ id, url, status, error }) => ({
      body: {
        id,
        status: OPERATION_STATUS[status],
        resourceLocation: status === 'success' ? `${url}/result` : undefined,
        error: status === 'failed' ? { code: 'JobFailed', message: error } : undefined,
      },
    }),
  },
  done: {
    submitted: (job) => ({ headers: { location: job.url }, body: doneBody(job) }),
    polled: (job) => ({ body: doneBody(job) }),
  },
};
