import * as is from '../checks/checks';
import { SdkError } from '../errors';
import type { QueryInput } from '../http/types';
import {
  checkBatchOptions,
  runBatch,
  type JobOutcome,
  type RunJobsOptions,
  type SubmitJob,
} from './batch';
import { BatchTally } from './batch-progress';
import type { Job } from './job';
import { checkFetchResultsOptions, type FetchResultsOptions } from './options';
import { fromResumeUrl } from './submissions';
import { now } from '../support/clock';
import { safeResumeUrl } from './poll-job';
import type { JobOwner } from './service';
import { warnOfSlips } from '../checks/unknown-options';

const DEFAULT_CONCURRENCY = 32;

function sizeOf(inputs: object): number | undefined {
  const { length, size = length } = inputs as { length?: unknown; size?: unknown };
  return typeof size === 'number' ? size : undefined;
}

/** @param fetchResults - The service's own, which a subclass may have overridden. */
export async function* runJobs<Input>(
  { settings, jobs }: JobOwner,
  inputs: Iterable<Input> | AsyncIterable<Input>,
  submit: SubmitJob<Input>,
  fetchResults: (statusUrl: string, options: FetchResultsOptions<QueryInput>) => Promise<Job>,
  given: RunJobsOptions<Input, QueryInput>,
): AsyncGenerator<JobOutcome<Input>, void, undefined> {
  // Before anything is submitted, and so paid for.
  const ofBatch = checkBatchOptions(given, '', warnOfSlips(settings.logger, 'runJobs'));
  const options = checkFetchResultsOptions(ofBatch);
  is.callable(submit, 'submit');
  const { concurrency = DEFAULT_CONCURRENCY, total = sizeOf(inputs) } = options;
  const { resume, onSubmitted, onBatchProgress, onProgress } = options;
  const tally = new BatchTally(total, concurrency, jobs.crowding.allowance);

  const report = (): void => {
    try {
      onBatchProgress?.(tally.read());
    } catch (error) {
      settings.logger.error?.('Paceline: onBatchProgress threw', error);
    }
  };

  /** Notes whether a job is new, and gives the URL that is safe to save. */
  const takeUp = (url: string, resumed: boolean): string => {
    is.text(url, resumed ? 'What resume gives' : 'What submit gives');
    const { statusUrl, resultUrl } = fromResumeUrl(url);
    const known = jobs.submissions.get(statusUrl);
    if (!known) jobs.submissions.set(statusUrl, resumed ? { resumed } : { startedAt: now() });
    const kind = jobs.kindOf(statusUrl, options.kind);
    tally.submit(kind.isKnown ? kind.typicalMs : undefined);
    return safeResumeUrl(settings, { statusUrl, resultUrl: resultUrl ?? known?.resultUrl });
  };

  const run = async (
    input: Input,
    index: number,
    signal: AbortSignal,
  ): Promise<JobOutcome<Input>> => {
    const begunAt = tally.begin();
    let statusUrl: string | undefined;
    let job: Job | undefined;
    let polls = 0;
    const countPoll = (polled: Job): void => {
      polls++;
      onProgress?.(polled);
    };
    try {
      const saved = resume && (await resume(input, index));
      const isResumed = saved !== undefined && saved !== null;
      if (signal.aborted) throw signal.reason;
      const url = saved ?? (await submit(input, { signal }));
      statusUrl = takeUp(url, isResumed);
      if (!isResumed) await onSubmitted?.({ input, index, statusUrl });
      if (!signal.aborted) report();
      job = await fetchResults(url, { ...given, signal, onProgress: countPoll });
      if (!isResumed) tally.time(begunAt, polls);
      return { input, index, job };
    } catch (error) {
      if (statusUrl === undefined) return { input, index, error };
      const latestUrl = error instanceof SdkError ? error.statusUrl : undefined;
      return { input, index, error, statusUrl: latestUrl ?? statusUrl };
    } finally {
      tally.end(begunAt, statusUrl !== undefined, job?.succeeded ?? false);
      if (!signal.aborted) report();
    }
  };

  const onCounted = (count: number): void => {
    if (tally.total === count) return;
    tally.total = count;
    report();
  };
  yield* runBatch(inputs, { run, onCounted }, concurrency, options.signal);
}
