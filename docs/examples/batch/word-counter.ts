import { CoreService, field } from 'paceline';
import type { BatchProgress, CallOptions, Job, JobOutcome } from 'paceline';

/**
 * The SDK of the API in ./api.ts. It is told neither the rate limit nor how long a job takes: the
 * base class learns both.
 */
export class WordCounter extends CoreService {
  /** Starts a job and gives its status URL. */
  async submit(text: string, options?: CallOptions): Promise<string> {
    // The key makes it safe to send again after a 503, which may have come after the job began.
    const request = { ...options, method: 'POST', body: { text }, idempotencyKey: true } as const;
    return this.parseStatusUrl(await this.requestWithResponse('/jobs', request));
  }

  /** Runs a job for each text, and yields each outcome as it comes. */
  countAll(
    texts: Iterable<string>,
    onBatchProgress: (progress: BatchProgress) => void,
  ): AsyncIterable<JobOutcome<string, Job<number>>> {
    return this.runJobs(texts, (text, options) => this.submit(text, options), {
      parse: field.object((result) => result.get('words', field.number)),
      onBatchProgress,
    });
  }
}
