import type { QueryParams } from '../http/types';
import { BoundedMap } from '../support/bounded-map';
import type { JobStart } from './protocol';

/** What the reply that started a job told, beside its status URL. */
export interface Submission extends JobStart {
  /** The request's own URL, and those of its parameters that look like secrets and are kept out of it. */
  masked?: { url: string; query: QueryParams } | undefined;
  /** When the reply came. Unset for a job that is taken up again. */
  startedAt?: number | undefined;
  /** The method and route that started it. */
  route?: string | undefined;
  retryAfterMs?: number | undefined;
  /** Whether polling is taken up again, and so cannot tell how long the job took. */
  resumed?: boolean | undefined;
}

const MAX_SUBMISSIONS = 10_000;

/** Carries each submission from `parseStatusUrl` to `fetchResults`, which is given only a URL. */
export class Submissions extends BoundedMap<string, Submission> {
  #unnamed = 0;

  constructor() {
    super(MAX_SUBMISSIONS);
  }

  /** Keeps a job that ended at once. Its name may be missing, or the same for all such jobs. */
  addFinished(statusUrl: string | undefined, submission: Submission): string {
    const key =
      statusUrl && !this.has(statusUrl) ? statusUrl : `${statusUrl ?? ''}#done-${++this.#unnamed}`;
    this.set(key, submission);
    return key;
  }
}

const RESULT_MARK = '#result=';

/** The two places that a job may need: where it is polled, and where its result will be. */
export interface JobUrls {
  statusUrl: string;
  resultUrl?: string | undefined;
}

/** One string to carry on from in any process. The result's URL rides in the unsent fragment. */
export function toResumeUrl({ statusUrl, resultUrl }: JobUrls): string {
  return resultUrl ? statusUrl + RESULT_MARK + encodeURIComponent(resultUrl) : statusUrl;
}

export function fromResumeUrl(url: string): JobUrls {
  const [statusUrl = url, encoded] = url.split(RESULT_MARK);
  const resultUrl = encoded && new URLSearchParams(`url=${encoded}`).get('url')!;
  return { statusUrl, resultUrl };
}
