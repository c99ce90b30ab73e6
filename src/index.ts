/**
 * The base class for API SDKs, with its limiters, plugins and errors.
 * @module paceline
 */
export type { ApiKey, AuthOptions, CredentialOptions, RefreshContext } from './auth/credential';

export { BaseHttpClient, createClient, type ClientConfig } from './core/base-http-client';
export { check, type Checks } from './core/check';
export type { Check } from './checks/checks';
export { CoreService } from './core/core-service';
export { withDefaults, type VendorOptions } from './core/defaults';
export type {
  AxiosOptions,
  FetchLike,
  JsonCodec,
  OwnServiceOptions,
  ServiceOptions,
  Transport,
} from './core/options';
export type { JobSubmission } from './jobs/start-job';
export type { ServiceControls } from './core/service-controls';
export type * from './items/types';
export { openFile, toFormData, type FileInput } from './transport/form-data';

export * from './errors';
export { summariseText } from './errors/error-body';

export type * from './events/events';
export { describePacing } from './events/describe/describe-pacing';
export type * from './events/describe/description';
export type { DisposeOptions } from './retry/lifetime';

export { dedupeGraphQLFragmentDefinitions, gql } from './graphql/document';
export type { GraphQLInput, GraphQLOptions } from './graphql/request';

export type { JobOutcome, RunJobsOptions, SubmitJob, SubmittedJob } from './jobs/batch';
export type { BatchProgress } from './jobs/batch-progress';
export { Job, JobStatus } from './jobs/job';
export type { FetchResultsOptions, JobResultOptions, PollingOptions } from './jobs/options';
export type { JobProtocol, JobStart, JobUpdate, PollResponse } from './jobs/protocol';
export { doneProtocol } from './jobs/protocols/done';
export { locationProtocol } from './jobs/protocols/location';
export { operationLocationProtocol } from './jobs/protocols/operation-location';
export { toJobStatus } from './jobs/protocols/read';
export { statusUrlProtocol } from './jobs/protocols/status-url';
export type {
  RateLimitState,
  RateLimitStateInput,
  SavedBudget,
  SavedJobKind,
  SavedLimit,
  SavedQuota,
  SharpApiRateLimitState,
} from './rate-limit/state/format';

export type { PaginateOptions } from './pagination/paginate';
export { Paginator, type FirstPage, type PagedList } from './pagination/paginator';
export * from './pagination/strategies';
export type { PagingOptions } from './pagination/trail';
export type { Page, PageLoader, PagePlace, ResponsePage } from './pagination/walk';

export { MemoryStore, type MemoryStoreOptions } from './plugins/cache/memory-store';
export type { CachePluginOptions } from './plugins/cache/options';
export { createCachePlugin, type CachePlugin } from './plugins/cache/plugin';
export type * from './plugins/cache/store';
export * from './plugins/logger';
export type * from './plugins/plugin';
export * from './plugins/settings-plugins';

export type { CallName, GateEvents, WaitReason } from './rate-limit/events';
export { parseRateLimitHeaders, type HeaderSource, type RateLimitInfo } from './rate-limit/headers';
export type {
  Answer,
  Claim,
  Exchange,
  Hold,
  HoldReason,
  LimitSpec,
  Mark,
  QuotaReading,
  RateLimitStore,
  Reading,
  Refusal,
  RouteFact,
  Settlement,
  Ticket,
  Verdict,
} from './rate-limit/ledger/protocol';
export type { RateLimiter, WaitOptions } from './rate-limit/limiters/rate-limiter';
export { SlidingWindowRateLimiter } from './rate-limit/limiters/sliding-window-rate-limiter';
export { TokenBucketRateLimiter } from './rate-limit/limiters/token-bucket-rate-limiter';
export { DEFAULT_BUCKET } from './rate-limit/options';
export type {
  PacedRequest,
  QuotaFigures,
  QuotaOptions,
  RateLimitOptions,
  Route,
  TokenBucketOptions,
  Usage,
  WindowOptions,
} from './rate-limit/options';
export { MemoryRateLimitStore } from './rate-limit/stores/memory-rate-limit-store';

export { paceAxios, type PacedAxios } from './wrappers/axios/pace-axios';
export type { Telemetry, TraceAttempt, TracedAttempt, TracedCall } from './events/telemetry';
export type { PacedCallOptions, PacingControls, PacingOptions } from './wrappers/options';
export type { PacingState } from './wrappers/state';

export {
  defineDto,
  toBody,
  toPatch,
  type DeclaredDtoClass,
  type DtoConstructor,
} from './dto/define';
export { Dto, rawOf } from './dto/dto';
export {
  field,
  type AddedMember,
  type EnumMember,
  type FieldModifier,
  type FieldTypes,
  type FieldOutput,
} from './dto/field-types';
export { Fields, type FieldType } from './dto/fields';
export type { FieldDeclaration, FieldTrait } from './dto/properties';
export type { EnumValues, OpenEnum } from './dto/scalars';
export type {
  DeclaredDto,
  DtoInput,
  DtoJson,
  DtoMethods,
  DtoProperties,
  Input,
  Json,
  WithRaw,
} from './dto/shapes';
export type {
  StandardSchema,
  StandardSchemaIssue,
  StandardSchemaResult,
} from './dto/standard-schema';
export type { Conversion } from './dto/writing';
export type * from './http/types';
export type * from './http/request';
export type { HttpResponse, ResponseHeaders } from './response/response';
export type { Logger } from './support/logger';
export type { Redeclared } from './support/redeclared';
export { redact } from './http/redact';
export { path } from './http/url';
export { isPlainObject, isRecord, type MaybePromise } from './support/values';

export * from './compat/api-core';
