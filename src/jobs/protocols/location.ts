import { isRecord } from '../../support/values';
import { JobStatus } from '../job';
import type { JobProtocol } from '../protocol';
import { headerUrl, readStatus, textOf } from './read';

/**
 * The statuses with which a status URL reports on the job, and not on the poll. A 500 is read as
 * that only once it has outlasted the poll's retries.
 */
const JOB_FAILURES = [400, 409, 422, 500];
const UNDER_WAY =
  /^(accepted|pending|queued|waiting|(not.?)?started|running|processing|in.?progress)$/i;

/** 202 with `Location`. Polls give 202 while the job runs, then the result or a redirect to it. */
export const locationProtocol: JobProtocol = {
  statusUrl: (response) => headerUrl(response, 'location'),

  read(response) {
    const { data, redirected } = response;
    const body = isRecord(data) ? data : {};
    const id = textOf(body.id);
    if (response.status === 202) {
      return { id, status: JobStatus.PENDING, nextUrl: headerUrl(response, 'location') };
    }
    // Some status URLs answer 200 all along. Past a redirect, `status` is the result's own.
    const word = (!redirected && textOf(body.status)) || JobStatus.SUCCESS;
    const { status } = readStatus(word, body.error);
    if (UNDER_WAY.test(status)) return { id, status };
    return status === `${JobStatus.FAILED}`
      ? { id, status, error: body.error ?? data }
      : { id, status: JobStatus.SUCCESS, result: data };
  },

  readError: ({ status, responseBody }) =>
    JOB_FAILURES.includes(status) ? { status: JobStatus.FAILED, error: responseBody } : undefined,
};
