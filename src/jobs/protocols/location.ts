import { isRecord } from '../../support/values';
import { JobStatus } from '../job';
import type { JobProtocol } from '../protocol';
import { headerUrl, textOf } from './read';

/** The statuses with which a status URL reports on the job, and not on the poll. */
const JOB_FAILURES = [400, 409, 422];

/** 202 with `Location`. Polls give 202 while the job runs, then the result or a redirect to it. */
export const locationProtocol: JobProtocol = {
  statusUrl: (response) => headerUrl(response, 'location'),

  read(response) {
    const { status, data } = response;
    const id = isRecord(data) ? textOf(data.id) : undefined;
    return status === 202
      ? { id, status: JobStatus.PENDING, nextUrl: headerUrl(response, 'location') }
      : { id, status: JobStatus.SUCCESS, result: data };
  },

  readError: ({ status, responseBody }) =>
    JOB_FAILURES.includes(status) ? { status: JobStatus.FAILED, error: responseBody } : undefined,
};
