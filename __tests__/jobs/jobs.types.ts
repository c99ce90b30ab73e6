// Checked by the compiler alone.
import { CoreService, field } from 'paceline';
import type { FetchResultsOptions, Job, JobOutcome, RunJobsOptions, SubmitJob } from 'paceline';
import { z } from 'zod';

/** Overrides with the signatures that have no `parse` or `schema` still compile. */
export class Overriding extends CoreService {
  override fetchResults(statusUrl: string, options?: FetchResultsOptions): Promise<Job> {
    return super.fetchResults(statusUrl, options);
  }

  override runJobs<Input>(
    inputs: Iterable<Input> | AsyncIterable<Input>,
    submit: SubmitJob<Input>,
    options: RunJobsOptions = {},
  ): AsyncGenerator<JobOutcome<Input>, void, undefined> {
    return super.runJobs(inputs, submit, options);
  }
}

export async function typedResults(service: CoreService): Promise<unknown[]> {
  const parsed: Job<number> = await service.fetchResults('/s', { parse: field.number });
  const checked: Job<string> = await service.fetchResults('/s', { schema: z.string() });
  // @ts-expect-error Nothing has checked this result.
  const unchecked: Job<number> = await service.fetchResults('/s');
  const batch: AsyncIterable<JobOutcome<string, Job<Date>>> = service.runJobs(
    ['a'],
    (input) => Promise.resolve(input),
    { parse: field.date, onSubmitted: ({ input }) => input.length },
  );
  return [parsed, checked, unchecked, batch];
}
