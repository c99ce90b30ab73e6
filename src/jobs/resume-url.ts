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
