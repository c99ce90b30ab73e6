import * as is from '../checks/checks';
import { InvalidResponseError } from '../errors';
import { noteAcceptedWrite } from '../errors/accepted-write';
import { toResponseHeaders, type HttpResponse } from '../response/response';
import { REDACTED } from '../http/redact';
import type { QueryParams } from '../http/types';
import { routePattern, withoutParams, withoutQuery, withQuery } from '../http/url';
import type { JobProtocol } from './protocol';
import { nameRequest } from '../pipeline/explain';
import { hiddenParams } from '../pipeline/secrets';
import { readRateLimitHeaders } from '../rate-limit/headers';
import { now, wallNow } from '../support/clock';
import { isPlainObject } from '../support/values';
import type { JobOwner } from './service';

/** The response that started a job, from `makeRequest` or `requestWithResponse`. */
export interface JobSubmission {
  /** Its body. */
  data: unknown;
  /** Its status, from `makeRequest`. */
  status?: number | undefined;
  /** Its headers, from `makeRequest`. */
  headers?: object | undefined;
  /** Its request, from `makeRequest`. */
  config?: { url?: string | undefined; method?: string | undefined; params?: unknown } | undefined;
  /** All of it, from `requestWithResponse`. */
  response?: HttpResponse | undefined;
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

interface StartRequest {
  method: string;
  /** With its query, less the parameters that were masked. */
  url: string;
  hidden: QueryParams | undefined;
}

function requestOf({ config, request, response }: JobSubmission): StartRequest {
  const sent = config ? { ...config, query: config.params } : request;
  const { method, url = response?.url, query } = isPlainObject(sent) ? sent : ({} as never);
  const params = isPlainObject(query) ? query : {};
  const full = withQuery(typeof url === 'string' ? url : '', params);
  return {
    method: typeof method === 'string' ? method.toUpperCase() : 'POST',
    url: withoutParams(full, (_, value) => value === REDACTED),
    hidden: hiddenParams(params),
  };
}

/** Finds a job's status URL, and keeps what else its first reply told for when it is polled. */
export function startJob(
  { settings, jobs }: JobOwner,
  submission: JobSubmission,
  protocol: JobProtocol = settings.polling.protocol,
): string {
  is.object(submission, 'response');
  const response = responseOf(submission);
  const { hidden, ...request } = requestOf(submission);
  try {
    const named = protocol.statusUrl(response);
    const start = protocol.readStart?.(response, request);
    const statusUrl = named ?? start?.statusUrl;
    if (start?.finished) return jobs.submissions.addFinished(statusUrl, start);
    if (!statusUrl) {
      throw new InvalidResponseError('The response gives no status URL (status_url or a header)', {
        status: response.status,
      });
    }
    const route = request.url && `${request.method} ${routePattern(withoutQuery(request.url))}`;
    const { retryAfterMs } = readRateLimitHeaders(toResponseHeaders(response.headers), wallNow());
    const startedAt = now();
    jobs.submissions.set(statusUrl, {
      ...start,
      masked: hidden && { url: request.url, query: hidden },
      startedAt,
      route: route || undefined,
      retryAfterMs,
    });
    return statusUrl;
  } catch (error) {
    noteAcceptedWrite(error, request.method, response);
    throw nameRequest(error, request, settings);
  }
}
