import type { ApiError } from '../../errors';
import type { HttpResponse } from '../../response/response';
import { exactAt } from '../../support/json';
import { isRecord } from '../../support/values';
import { JobStatus } from '../job';
import type { JobProtocol, JobUpdate, PollResponse } from '../protocol';
import { headerUrl, operationUrl, readStatus, textOf } from './read';

/**
 * The statuses with which a status URL reports on the job, and not on the poll. A 500 is read as
 * that only once it has outlasted the poll's retries.
 */
const JOB_FAILURES = [400, 409, 422, 500];
const UNDER_WAY =
  /^(accepted|pending|queued|waiting|(not.?)?started|running|processing|in.?progress)$/i;
/** Words that are said of a job, but also of what it made, such as a machine. */
const ALSO_OF_RESOURCES = /^(running|started|stopped|terminated)$/i;
const REPORT_FIELD =
  /^(id|status|state|error|message|result)$|job|task|operation|progress|percent|url|link|time|date|_at$|edAt$/i;

/** A 202 means that the job runs. Any other success is its result. */
export function readByHttpStatus(response: HttpResponse): JobUpdate {
  const { data } = response;
  const id = isRecord(data) ? textOf(exactAt(data, 'id')) : undefined;
  return response.status === 202
    ? { id, status: JobStatus.PENDING, nextUrl: headerUrl(response, 'location') }
    : { id, status: JobStatus.SUCCESS, result: data };
}

export function readFailedJob({ status, responseBody }: ApiError): JobUpdate | undefined {
  return JOB_FAILURES.includes(status)
    ? { status: JobStatus.FAILED, error: responseBody }
    : undefined;
}

/**
 * Whether a body with one of the words above is the resource, and not a report on the job. A server
 * that has answered a poll with 202 would do so again, so there any other field shows it.
 */
function isResource(body: Record<string, unknown>, { followsAccepted }: PollResponse): boolean {
  const names = Object.keys(body);
  return followsAccepted ? names.length > 1 : names.some((name) => !REPORT_FIELD.test(name));
}

function read(response: PollResponse): JobUpdate {
  const update = readByHttpStatus(response);
  const body = isRecord(response.data) ? response.data : {};
  const word = textOf(body.status);
  // Some status URLs answer 200 all along. Past a redirect, `status` is the result's own.
  if (!word || response.status === 202 || response.redirected) return update;
  if (ALSO_OF_RESOURCES.test(word) && !body.error && isResource(body, response)) return update;
  const { id } = update;
  const { status } = readStatus(word, body.error);
  if (UNDER_WAY.test(status)) return { id, status };
  return status === `${JobStatus.FAILED}` ? { id, status, error: body.error ?? body } : update;
}

/**
 * 202 with `Location`. Polls give 202 while the job runs, then the result or a redirect to it. A
 * first reply that is no 202 and names nothing to poll is the result.
 */
export const locationProtocol: JobProtocol = {
  statusUrl: (response) => headerUrl(response, 'location'),

  readStart(response) {
    if (headerUrl(response, 'location') ?? operationUrl(response)) return {};
    const update = read(response);
    return UNDER_WAY.test(update.status) ? {} : { finished: update };
  },

  read,
  readError: readFailedJob,
};
