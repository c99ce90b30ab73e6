import { CoreService, withDefaults } from 'paceline';
import type { CallOptions, JobOutcome, ServiceOptions } from 'paceline';

/** The SDK of the API in ./api.ts. Pacing, retries and polling all come from the base class. */
export class WordCounter extends CoreService {
  constructor(options: ServiceOptions) {
    super(
      withDefaults(
        { rateLimit: { requests: 20, windowMs: 1000 }, polling: { intervalMs: 250 } },
        options,
      ),
    );
  }

  /** Starts a job and gives its status URL. */
  async submit(text: string, options?: CallOptions): Promise<string> {
    const response = await this.makeRequest('POST', '/jobs', { text }, null, options);
    return this.parseStatusUrl(response);
  }

  /** Runs a job for each text, and yields each outcome as it comes. */
  countAll(texts: Iterable<string>): AsyncIterable<JobOutcome<string>> {
    return this.runJobs(texts, (text, options) => this.submit(text, options));
  }
}
