import type { ApiError } from '../errors';
import type { HttpResponse } from '../response/response';

/** What one poll says of a job. */
export interface JobUpdate {
  /** `JobStatus.SUCCESS` and `JobStatus.FAILED` end the polling. Any other word keeps it going. */
  status: string;
  /** The job's id. */
  id?: string | undefined;
  /** The job's kind. */
  type?: string | undefined;
  /** The result, once it has succeeded. */
  result?: unknown;
  /** Why it failed. */
  error?: unknown;
  /** Where to fetch the result, if the poll does not hold it. */
  resultUrl?: string | undefined;
  /** Where to poll from now on, if that has changed. */
  nextUrl?: string | undefined;
}

/** The response to a poll. */
export interface PollResponse extends HttpResponse {
  /** Whether the status URL redirected to another path, as it may to the result. */
  readonly redirected?: boolean;
  /** Whether an earlier poll of this job was answered with 202. */
  readonly followsAccepted?: boolean | undefined;
  /** The `resultUrl` that the protocol's `readStart` gave for this job. */
  readonly resultUrl?: string | undefined;
}

/** What the response that started a job says, beside where to poll it. */
export interface JobStart {
  /** Where to poll, if only the request shows it. */
  statusUrl?: string | undefined;
  /** Where the result will be. It comes back to `read` with each poll. */
  resultUrl?: string | undefined;
  /** The job's end, if it has ended already. It is then not polled. */
  finished?: JobUpdate | undefined;
}

/** How an API tells where a job is and how it is doing. */
export interface JobProtocol {
  /** Finds the URL to poll in the response that started the job. */
  statusUrl(response: HttpResponse): string | undefined;
  /** Reads the rest of that response. `request` has the method in capitals, and the full URL. */
  readStart?:
    ((response: HttpResponse, request: { method: string; url: string }) => JobStart) | undefined;
  /** Reads the response to a poll. */
  read(response: PollResponse): JobUpdate;
  /** Whether the first 404 ends the polling, as for an id that a user typed. Default false. */
  notFoundIsFinal?: boolean | undefined;
  /** Reads an error response that means the job failed. Nothing means that the poll did. */
  readError?(error: ApiError, start?: Pick<JobStart, 'resultUrl'>): JobUpdate | undefined;
}
