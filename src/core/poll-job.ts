import { InvalidResponseError, SdkError } from '../errors';
import type { Job } from '../jobs/job';
import { checkFetchResultsOptions, type FetchResultsOptions } from '../jobs/options';
import { Poller, type PollHost } from '../jobs/poller';
import type { JobProtocol } from '../jobs/protocol';
import * as is from '../checks/checks';
import { now } from '../support/clock';
import { toResponseHeaders } from '../http/headers';
import type { HttpResponse } from '../http/types';
import { Scope, sleep } from '../support/scope';
import { withoutParams, withoutQuery } from '../http/url';
import { withOverrides } from '../support/values';
import { deadlineExceeded } from '../pipeline/call';
import { ownCopy, runCall } from '../pipeline/run-call';
import type { Runtime } from './runtime';
import type { Settings } from './settings';

/** The response that started a job, from `makeRequest` or `requestWithResponse`. */
export interface JobSubmission {
  /** Its body. */
  data: unknown;
  /** Its status, from `makeRequest`. */
  status?: number;
  /** Its headers, from `makeRequest`. */
  headers?: object;
  /** Its request, from `makeRequest`. */
  config?: { url?: string };
  /** All of it, from `requestWithResponse`. */
  response?: HttpResponse;
}

export function findStatusUrl(protocol: JobProtocol, submission: JobSubmission): string {
  is.object(submission, 'response');
  const { data, status = 202, headers, config } = submission;
  const response = submission.response ?? {
    status,
    statusText: '',
    ok: true,
    url: config?.url ?? '',
    data,
    headers: toResponseHeaders(headers),
  };
  const url = protocol.statusUrl(response);
  if (url) return url;
  throw new InvalidResponseError('The response gives no status URL (status_url or a header)', {
    status: response.status,
  });
}

/** A server's own link may start at the root, and so hold the base URL's path already. */
function resolveLink({ baseUrl, origin }: Settings, link: string): string {
  return `${origin}${link}`.startsWith(`${baseUrl}/`) && !link.startsWith('//')
    ? origin + link
    : link;
}

export async function pollJob(
  runtime: Runtime,
  statusUrl: string,
  options: FetchResultsOptions,
): Promise<Job> {
  is.text(statusUrl, 'statusUrl');
  checkFetchResultsOptions(options, '');
  const { settings, gate, events, lifetime, seams } = runtime;
  const { signal, onProgress, headers, priority, query, deadlineMs: own, ...polling } = options;
  const deadlineMs = own ?? settings.deadlineMs ?? Infinity;
  const mapped = new WeakSet<object>();
  const host: PollHost = {
    async get(url, scope, timeLeftMs, onLimited) {
      // The job's own limits take the place of those on one call.
      const limits = { deadlineMs: Infinity, retry: { maxRetryAfterMs: timeLeftMs } };
      const each = { ...limits, headers, priority, cache: false };
      const request = url === statusUrl ? { ...each, query } : each;
      try {
        const [result] = await runCall(runtime, resolveLink(settings, url), request, {
          scope,
          onLimited,
        });
        const { response, data, request: sent } = result;
        return { ...response, data, redirected: response.url !== withoutQuery(sent.url) };
      } catch (error) {
        if (error instanceof SdkError && error !== scope.reason) mapped.add(error);
        throw error;
      }
    },
    sleep: (delayMs, scope) => sleep(delayMs, scope, lifetime),
    remaining: () => gate.figures.remainingAt(now()),
    onJob: (job) => onProgress?.(job),
    onPoll: (event) => events.emit('poll', event),
  };
  const poller = new Poller(statusUrl, withOverrides(settings.polling, polling), host);
  const scope = new Scope(signal).abortAfter(deadlineMs, () => deadlineExceeded(deadlineMs));
  try {
    return await poller.run(scope);
  } catch (thrown) {
    if (!(thrown instanceof SdkError) || thrown === signal?.reason) throw thrown;
    const error = mapped.has(thrown) ? thrown : seams.mapError(ownCopy(thrown));
    // A link may echo a key that travels in the query. It is added again on resuming.
    error.statusUrl = withoutParams(poller.statusUrl, (name) =>
      settings.credentials.some(({ queryParam }) => queryParam === name),
    );
    throw error;
  } finally {
    scope.close();
  }
}
