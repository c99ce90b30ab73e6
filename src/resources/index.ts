/**
 * Resources of any REST API, typed and checked by zod schemas.
 * @module paceline/resources
 */
export { APIComposer, type Resource, type Verb } from './api-composer';
export { BasicFetcher, requestRecord } from './single-requests';
export { BrowseFetcher, type BrowseFetcherParams } from './browse-fetcher';
export type { CheckedBrowseParams, FilterField, OrderField } from './browse-params';
export type * from './dialect';
export type { FetchOptions, FetchSettings } from './fetch-options';
export type * from './fetchers';
export type {
  ClauseField,
  Filter,
  FilterFields,
  OrderFields,
  RootField,
  Split,
  Trimmed,
  Unquoted,
  WithKnownFields,
} from './field-names';
export { unquoted } from './field-names';
export type { FieldValue, Flat, Selected } from './output';
export { ReadFetcher, type ReadFetcherParams } from './read-fetcher';
export { restDialect, selectionQuery } from './rest-dialect';
export * from './result';
export type {
  Identity,
  InputOf,
  KeysOf,
  OutputSchema,
  ResourceSchemas,
  UpdateInput,
} from './schemas';
export type * from './selector';
