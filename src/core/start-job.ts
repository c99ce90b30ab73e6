import * as is from '../checks/checks';
import { InvalidResponseError } from '../errors';
import { noteAcceptedWrite } from '../errors/accepted-write';
import { toResponseHeaders } from '../http/headers';
import { REDACTED } from '../http/redact';
import type { HttpResponse, QueryParams } from '../http/types';
import { withoutParams, withoutQuery, withQuery } from '../http/url';
import type { JobProtocol } from '../jobs/protocol';
import { parseRateLimitHeaders } from '../rate-limit/headers';
import { routePattern } from '../rate-limit/route-pattern';
import { now } from '../support/clock';
import { isPlainObject } from '../support/values';
import type { Runtime } from './runtime';

/** The response that started a job, from `makeRequest` or `requestWithResponse`. */
export interface JobSubmission {
  /** Its body. */
  data: unknown;
  /** Its status, from `makeRequest`. */
  status?: number;
  /** Its headers, from `makeRequest`. */
  headers?: object;
  /** Its request, from `makeRequest`. */
  config?: { url?: string; method?: string | undefined; params?: unknown };
  /** All of it, from `requestWithResponse`. */
  response?: HttpResponse;
  /** Its request, from `requestWithResponse`. */
  request?: unknown;
}

function responseOf(submission: JobSubmission): HttpResponse {
  const { data, status = 202, headers, config, response } = submission;
  const url = config?.url ?? '';
  return (
    response ?? { status, statusText: '', ok: true, url, data, headers: toResponseHeaders(headers) }
  );
}

function requestOf({ config, request, response }: JobSubmission): { method: string; url: string } {
  const sent = config ? { ...config, query: config.params } : request;
  const { method, url = response?.url, query } = isPlainObject(sent) ? sent : ({} as never);
  const bare = typeof url === 'string' ? url : '';
  const full = isPlainObject(query) ? withQuery(bare, query as QueryParams) : bare;
  return {
    method: typeof method === 'string' ? method.toUpperCase() : 'POST',
    // A masked key is of no use, and the real one is added to each request anyway.
    url: withoutParams(full, (_, value) => value === REDACTED),
  };
}

/** Finds a job's status URL, and keeps what else its first reply told for when it is polled. */
export function startJob(
  { settings, jobs }: Runtime,
  submission: JobSubmission,
  protocol: JobProtocol = settings.polling.protocol,
): string {
  is.object(submission, 'response');
  const response = responseOf(submission);
  const request = requestOf(submission);
  const statusUrl = protocol.statusUrl(response);
  const start = protocol.readStart?.(response, request);
  if (start?.finished) return jobs.submissions.addFinished(statusUrl, start);
  if (!statusUrl) {
    const message = 'The response gives no status URL (status_url or a header)';
    const error = new InvalidResponseError(message, { status: response.status });
    noteAcceptedWrite(error, request.method, response);
    throw error;
  }
  jobs.submissions.set(statusUrl, {
    ...start,
    startedAt: now(),
    route: request.url ? `${request.method} ${routePattern(withoutQuery(request.url))}` : undefined,
    retryAfterMs: parseRateLimitHeaders(response.headers).retryAfterMs,
  });
  return statusUrl;
}
