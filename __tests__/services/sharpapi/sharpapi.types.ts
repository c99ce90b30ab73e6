import {
  SharpApiError,
  SharpApiJobTypeEnum as JobType,
  SharpApiVoiceTone,
  type SharpApiService,
  type Translation,
} from 'paceline/sharpapi';

declare const sharp: SharpApiService;
declare const savedUrl: string;

export async function typedResults(): Promise<(Translation | string[] | null)[]> {
  const statusUrl = await sharp.translate('Hi', 'Klingon', SharpApiVoiceTone.CASUAL);
  // @ts-expect-error The URL is that of another kind of job.
  await sharp.fetchTypedResults(statusUrl, JobType.CONTENT_KEYWORDS);
  // @ts-expect-error A translation needs a language.
  await sharp.translate('Hi', null);
  return [
    (await sharp.fetchTypedResults(statusUrl, JobType.CONTENT_TRANSLATE)).result,
    (await sharp.fetchTypedResults(savedUrl, JobType.CONTENT_KEYWORDS)).result,
  ];
}

export function properties(error: unknown): number | undefined {
  sharp.requestsPerMinute = 120;
  sharp.rateLimitRemaining = null;
  // @ts-expect-error The key is fixed at construction.
  sharp.apiKey = 'other';
  return error instanceof SharpApiError ? error.statusCode : undefined;
}
