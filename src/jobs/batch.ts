import * as is from '../checks/checks';
import { Scope } from '../support/scope';
import type { Job } from './job';
import type { FetchResultsOptions } from './options';

/** Options of `runJobs`. Those of `fetchResults` apply to each job. */
export interface RunJobsOptions extends FetchResultsOptions {
  /** Jobs that may be submitted and not yet yielded. Default 32. */
  concurrency?: number;
}

/** How one input of a batch ended. A job that the server failed is a `job`, not an `error`. */
export type JobOutcome<Input, Result extends Job = Job> =
  | { input: Input; index: number; job: Result; error?: undefined }
  | { input: Input; index: number; job?: undefined; error: unknown };

/** Submits one input and gives its status URL. `signal` aborts when the batch is given up. */
export type SubmitJob<Input> = (input: Input, options: { signal: AbortSignal }) => Promise<string>;

/** Yields each outcome as it comes. Inputs are pulled only as there is room for them. */
export async function* runBatch<Input, Result extends Job>(
  inputs: Iterable<Input> | AsyncIterable<Input>,
  run: (input: Input, signal: AbortSignal) => Promise<Result>,
  { concurrency = 32, signal }: RunJobsOptions,
): AsyncGenerator<JobOutcome<Input, Result>, void, undefined> {
  is.positiveCountBound(concurrency, 'concurrency');
  const scope = new Scope(signal);
  const finished: JobOutcome<Input, Result>[] = [];
  let open = 0;
  let feeding = true;
  let wakeReader: (() => void) | undefined;
  let wakeFeeder: (() => void) | undefined;

  const start = async (input: Input, index: number): Promise<void> => {
    open++;
    try {
      finished.push({ input, index, job: await run(input, scope.signal) });
    } catch (error) {
      finished.push({ input, index, error });
    }
    wakeReader?.();
  };

  const feed = async (): Promise<void> => {
    let index = 0;
    for await (const input of inputs) {
      if (scope.aborted) return;
      void start(input, index++);
      if (open >= concurrency) await scope.race(new Promise<void>((wake) => (wakeFeeder = wake)));
    }
  };

  // A source that fails is reported only after the jobs that it did give, which are paid for.
  const fed = feed();
  const endFeeding = (): void => {
    feeding = false;
    wakeReader?.();
  };
  fed.then(endFeeding, endFeeding);

  try {
    while (feeding || open > 0) {
      scope.throwIfAborted();
      const outcome = finished.shift();
      if (!outcome) {
        await scope.race(new Promise<void>((wake) => (wakeReader = wake)));
        continue;
      }
      yield outcome;
      open--;
      wakeFeeder?.();
    }
    await fed;
  } finally {
    scope.abort(new Error('The batch was given up'));
    scope.close();
  }
}
