/**
 * SharpAPI: a replacement for `@sharpapi/sharpapi-node-core`, and a service for its endpoints.
 * @module paceline/sharpapi
 */
export { Job as SharpApiJob, JobStatus as SharpApiJobStatusEnum } from 'paceline';
export { SlidingWindowRateLimiter } from 'paceline';

export { SharpApiError } from './errors';
export { SharpApiCoreService } from './sharpapi-core-service';
export { SharpApiJobTypes, type SharpApiJobType } from './job-paths';
export type { SharpApiSavedSettings } from './node-core/saved-settings';
export { SharpApiService } from './sharpapi-service';

export type { JobDescriptionParameters, Language, VoiceTone } from './job-arguments';
export { toTypedJob, type JobResults, type StatusUrl } from './job-results';
export {
  pageInfoOf,
  type AirportQuery,
  type DirectoryQuery,
  type PageInfo,
  type PageQuery,
  type SharpApiList,
} from './paging';

export * from './dto/commerce';
export * from './dto/content';
export * from './dto/directory';
export * from './dto/hr';
export * from './dto/invoice';
export * from './dto/resume';
export * from './dto/scraped-page';
export * from './dto/subscription-info';

export * from './enums/job-type';
export * from './enums/languages';
export * from './enums/voice-tone';
