import * as is from '../checks/checks';
import type { QueryInput, QueryParams } from '../http/types';
import { Scope } from '../support/scope';
import type { MaybePromise } from '../support/values';
import type { BatchProgress } from './batch-progress';
import type { Job } from './job';
import type { FetchResultsOptions } from './options';

/** A job of a batch that the server has accepted. */
export interface SubmittedJob<Input> {
  /** What it was submitted for. */
  input: Input;
  /** The input's place in the batch, from 0. */
  index: number;
  /** All that `resume` or `fetchResults` needs to carry on with it, in any process. */
  statusUrl: string;
}

/** Options of `runJobs`. Those of `fetchResults` apply to each job. */
export interface RunJobsOptions<
  Input = unknown,
  Query extends QueryInput = QueryParams,
> extends FetchResultsOptions<Query> {
  /** Jobs that may be submitted and not yet yielded. Default 32. */
  concurrency?: number | undefined;
  /** Told of each new job at once, to save its status URL. Polling waits for it to finish. */
  onSubmitted?: ((job: SubmittedJob<Input>) => unknown) | undefined;
  /** Gives an input's saved status URL, if it has one. That input is not submitted again. */
  resume?: ((input: Input, index: number) => MaybePromise<string | null | undefined>) | undefined;
  /** Told the counts and the expected finish whenever a job is submitted or ends. */
  onBatchProgress?: ((progress: BatchProgress) => void) | undefined;
  /** How many inputs there are, for the expected finish. Default: their `length` or `size`. */
  total?: number | undefined;
}

/**
 * How one input of a batch ended. A job that the server failed is a `job`, not an `error`. An
 * `error` has a `statusUrl` beside it if the job had been submitted.
 */
export type JobOutcome<Input, Result extends Job = Job> =
  | { input: Input; index: number; job: Result; error?: undefined; statusUrl?: undefined }
  | { input: Input; index: number; job?: undefined; error: unknown; statusUrl?: string };

/** Submits one input and gives its status URL. `signal` aborts when the batch is given up. */
export type SubmitJob<Input> = (input: Input, options: { signal: AbortSignal }) => Promise<string>;

export const checkBatchOptions: is.ShapeCheck = is.shape<
  Omit<RunJobsOptions, keyof FetchResultsOptions>
>(
  {
    concurrency: is.positiveCountBound,
    onSubmitted: is.callable,
    resume: is.callable,
    onBatchProgress: is.callable,
    total: is.count,
  },
  { open: true, newer: ['onBatchProgress', 'onSubmitted', 'resume', 'total'] },
);

/** What a batch does with its inputs. */
export interface BatchWork<Input, Outcome> {
  /** Never rejects: a failure is an outcome. */
  run(input: Input, index: number, signal: AbortSignal): Promise<Outcome>;
  /** Told how many inputs there were, once the source has ended. */
  onCounted(total: number): void;
}

/** Yields each outcome as it comes. Inputs are pulled only as there is room for them. */
export async function* runBatch<Input, Outcome>(
  inputs: Iterable<Input> | AsyncIterable<Input>,
  work: BatchWork<Input, Outcome>,
  concurrency: number,
  signal: AbortSignal | undefined,
): AsyncGenerator<Outcome, void, undefined> {
  const scope = new Scope(signal);
  const finished: Outcome[] = [];
  let open = 0;
  let feeding = true;
  let wakeReader: (() => void) | undefined;
  let wakeFeeder: (() => void) | undefined;

  const start = async (input: Input, index: number): Promise<void> => {
    open++;
    finished.push(await work.run(input, index, scope.signal));
    wakeReader?.();
  };

  const feed = async (): Promise<void> => {
    let index = 0;
    for await (const input of inputs) {
      if (scope.aborted) return;
      void start(input, index++);
      if (open >= concurrency) await scope.race(new Promise<void>((wake) => (wakeFeeder = wake)));
    }
    work.onCounted(index);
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
