import * as is from '../checks/checks';
import { knownKeys } from '../auth/credential';
import { toTyped } from '../dto/reading';
import { ConfigurationError, InvalidResponseError, SdkError } from '../errors';
import { messageOf } from '../errors/local-errors';
import type { QueryInput } from '../http/types';
import { redact } from '../http/redact';
import { joinUrl, withoutParams, withoutQuery } from '../http/url';
import { Job } from './job';
import {
  checkFetchResultsOptions,
  type FetchResultsOptions,
  type JobResultOptions,
} from './options';
import { Poller, toJob, type PollHost } from './poller';
import { fromResumeUrl, toResumeUrl, type JobUrls } from './submissions';
import { Schedule } from './timing/schedule';
import { TimeLimit } from './timing/time-limit';
import { deadlineExceeded } from '../pipeline/call';
import { addCallSite, callSiteOf } from '../pipeline/call-site';
import { nameRequest } from '../pipeline/explain';
import { reporter } from '../pipeline/result';
import { ownCopy } from '../pipeline/failure';
import { now } from '../support/clock';
import { Scope, sleep } from '../support/scope';
import { withOverrides } from '../support/values';
import { warnOfSlips } from '../checks/unknown-options';
import type { JobSettings, PollingService } from './service';

/** The default time limit is checked between polls, so no poll may be retried without end. */
const MAX_POLL_RETRIES = 5;

/** A server's own link may start at the root, and so hold the base URL's path already. */
function resolveLink({ baseUrl, origin }: JobSettings, link: string): string {
  return `${origin}${link}`.startsWith(`${baseUrl}/`) && !link.startsWith('//')
    ? origin + link
    : link;
}

/** A link may echo a key that travels in the query. It is added again on resuming. */
export function safeResumeUrl({ credentials }: JobSettings, urls: JobUrls): string {
  const withoutKey = (url: string): string =>
    withoutParams(url, (name) => credentials.some(({ queryParam }) => queryParam === name));
  return toResumeUrl({
    statusUrl: withoutKey(urls.statusUrl),
    resultUrl: urls.resultUrl && withoutKey(urls.resultUrl),
  });
}

/** Makes the poller's calls. `mapped` collects the errors that have passed `mapError` already. */
function createHost(
  { settings, pipeline, monitor, lifetime, jobs }: PollingService,
  queryFor: (url: string) => QueryInput | undefined,
  { headers, priority, tenant, maxWaitMs, onProgress }: FetchResultsOptions<QueryInput>,
  limit: TimeLimit,
  mapped: WeakSet<object>,
): PollHost {
  return {
    async get(url, scope, onLimited) {
      // The job's own limits take the place of those on one call.
      const leftMs = Math.max(0, limit.endsAt - now());
      const { windowMs } = jobs.crowding;
      const retry = limit.isDefault
        ? {
            maxRetryAfterMs: Math.max(leftMs, windowMs, settings.retry.maxRetryAfterMs),
            maxRetries: settings.retry.maxRetries > MAX_POLL_RETRIES ? MAX_POLL_RETRIES : undefined,
          }
        : { maxRetryAfterMs: leftMs };
      const query = queryFor(url);
      const request = {
        deadlineMs: Infinity,
        retry,
        headers,
        priority,
        tenant,
        maxWaitMs,
        query,
        cache: false,
      };
      const urgentAt = limit.urgentAt(windowMs);
      const link = { scope, onLimited, urgentAt, patient: limit.isDefault };
      try {
        const [result] = await pipeline.run(resolveLink(settings, url), request, link);
        const { response, data, request: sent } = result;
        return { ...response, data, redirected: response.url !== withoutQuery(sent.url) };
      } catch (error) {
        if (error instanceof SdkError && error !== scope.reason) mapped.add(error);
        throw error;
      }
    },
    sleep: (delayMs, scope) => sleep(delayMs, scope, lifetime),
    onJob: (job) => onProgress?.(job),
    onPoll: (event) => monitor.emit('poll', event),
  };
}

async function withTypedResult<Result>(
  job: Job,
  options: JobResultOptions<Result>,
  settings: PollingService['settings'],
): Promise<Job<Result>> {
  if (!job.succeeded || !(options.parse ?? options.schema)) return job as Job<Result>;
  const report = reporter(settings, ({ message }) =>
    redact(message, knownKeys(settings.credentials)),
  );
  const result = await toTyped(job.result, 'result', options, report);
  return new Job(job.id, job.type, job.status, result, job.error);
}

/** What a user's `parse` throws becomes an error of ours, which can carry the status URL. */
function asWrongShape(cause: unknown): never {
  if (cause instanceof SdkError) throw cause;
  throw new InvalidResponseError(`Unexpected result: ${messageOf(cause)}`, { cause });
}

export async function pollJob<Result>(
  service: PollingService,
  resumeUrl: string,
  given: FetchResultsOptions<QueryInput> & JobResultOptions<Result>,
): Promise<Job<Result>> {
  is.text(resumeUrl, 'statusUrl');
  const { settings, seams, jobs } = service;
  const options = checkFetchResultsOptions(given, warnOfSlips(settings.logger, 'fetchResults'));
  const { signal, deadlineMs = settings.deadlineMs ?? Infinity } = options;
  const policy = withOverrides(settings.polling, options);
  const urls = fromResumeUrl(resumeUrl);
  const { statusUrl } = urls;
  const submission = jobs.submissions.get(statusUrl) ?? {};
  const { finished, resultUrl, masked } = submission;
  urls.resultUrl ??= resultUrl;

  const site = callSiteOf(pollJob);
  const mapped = new WeakSet<object>();
  const limit = new TimeLimit(policy.timeoutMs, deadlineMs);
  const kind = jobs.kindOf(statusUrl, options.kind);
  const schedule = new Schedule(policy, limit, kind, jobs.crowding, submission);
  const queryFor = (url: string): QueryInput | undefined =>
    (url === statusUrl ? options.query : undefined) ??
    (url === masked?.url ? masked.query : undefined);
  const host = createHost(service, queryFor, options, limit, mapped);
  const scope = new Scope(signal).abortAfter(deadlineMs, () => deadlineExceeded(deadlineMs));
  service.lifetime.enter();
  try {
    scope.throwIfAborted();
    const job = finished
      ? toJob(finished)
      : await new Poller(urls, policy.protocol, schedule, limit, host).run(scope);
    if (finished) host.onJob(job);
    const typed = await scope.race(withTypedResult(job, options, settings).catch(asWrongShape));
    jobs.submissions.delete(statusUrl);
    return typed;
  } catch (thrown) {
    jobs.submissions.set(statusUrl, { finished, resultUrl, masked, resumed: true });
    if (!(thrown instanceof SdkError) || thrown === signal?.reason) throw thrown;
    const error = mapped.has(thrown) ? thrown : seams.mapError(ownCopy(thrown));
    error.statusUrl = safeResumeUrl(settings, urls);
    addCallSite(error, site);
    if (finished || thrown instanceof ConfigurationError) throw error;
    const url = joinUrl(settings.baseUrl, resolveLink(settings, urls.statusUrl));
    throw nameRequest(error, { method: 'GET', url }, settings);
  } finally {
    service.lifetime.leave();
    schedule.close();
    scope.close();
  }
}
