import type { SdkError } from '../errors';
import type { HttpMethod, QueryParams } from '../http/types';
import type { Requester } from '../http/request';

/** Where a page starts. An API uses one of the two. */
export interface PagePosition {
  /** The page's number, from 1. */
  readonly page?: number | undefined;
  /** The token that the page before gave. */
  readonly cursor?: string | undefined;
}

/** What a list holds, and in which order. */
export interface BrowseParams extends PagePosition {
  /** The size of a page. */
  readonly limit?: number | 'all' | undefined;
  /** Clauses of `field:value`, joined by `+` (and) or `,` (or). */
  readonly filter?: string | undefined;
  /** A comma list of `field asc` or `field desc`. */
  readonly order?: string | undefined;
  /** Parameters of the API's own, which are sent unchecked. */
  readonly query?: QueryParams | undefined;
}

/** What was asked for with `fields`, `include` and `formats`. */
export interface Selection {
  /** The fields to keep. None means all. */
  readonly fields: readonly string[];
  /** The relations to add. */
  readonly include: readonly string[];
  /** The formats to add. */
  readonly formats: readonly string[];
}

/** The id of a record. */
export type RecordId = string | number;

/** The fields of a record, or of what identifies one. */
export type RecordData = Readonly<Record<string, unknown>>;

/** A request, as a dialect spells it. */
export interface ResourceRequest {
  /** Default GET. */
  method?: HttpMethod;
  /** Relative to the service's base URL. */
  path: string;
  /** Added to the URL. */
  query?: QueryParams;
  /** The body, in its envelope. */
  body?: unknown;
}

/** A page, out of its envelope. */
export interface ResourcePage<Meta> {
  /** The records, which the resource's schema goes on to check. */
  items: unknown;
  /** What the result gives as `meta`. */
  meta: Meta;
  /** Where the next page starts, if there is one. */
  next?: PagePosition | null | undefined;
}

/** One entry of a failed result's `errors`. */
export interface ResourceError {
  /** What went wrong. */
  message: string;
  /** The API's name for the kind of error, or else that of the error's class. */
  type: string;
  /** More about the cause. */
  context?: string;
  /** The API's code, or else the error's. */
  code?: string;
}

/**
 * How an API spells its requests and wraps its answers. Spread {@link restDialect} and replace what
 * differs.
 */
export interface ResourceDialect<Meta = unknown, Format extends string = string> {
  /** The names that `formats` accepts. Each is a field that holds text. */
  readonly formats: readonly Format[];
  /** The request for a page. */
  browse(resource: string, params: BrowseParams, selection: Selection): ResourceRequest;
  /** The request for one record. */
  read(resource: string, identity: RecordData, selection: Selection): ResourceRequest;
  /** The request for a resource that is one value, such as settings. */
  get(resource: string): ResourceRequest;
  /** The request that creates a record. */
  add(resource: string, data: RecordData, options: QueryParams): ResourceRequest;
  /** The request that changes a record. */
  edit(resource: string, id: RecordId, data: RecordData, options: QueryParams): ResourceRequest;
  /**
   * Refuses an edit that the API would accept and then ignore. It gets the names in the edit's data,
   * parted by whether the schemas know them.
   */
  checkEdit?(known: readonly string[], unknown: readonly string[]): void;
  /** The request that deletes a record. */
  delete(resource: string, id: RecordId): ResourceRequest;
  /** Opens the answer to `browse`. */
  pageIn(body: unknown, resource: string, params: BrowseParams): ResourcePage<Meta>;
  /** Opens the answer to `read`, `add` and `edit`. */
  recordIn(body: unknown, resource: string): unknown;
  /** Opens the answer to `get`. */
  valueIn(body: unknown, resource: string): unknown;
  /** Lists the API's own errors. With none, the result describes `error` itself. */
  errorsIn?(error: SdkError): ResourceError[];
}

/** A service with a dialect: all that resources need. */
export interface ResourceClient<
  Dialect extends ResourceDialect = ResourceDialect,
> extends Requester {
  /** How its API spells requests and wraps answers. */
  readonly dialect: Dialect;
}

/** Something that gives a {@link ResourceClient} when one is first needed. */
export interface ResourceClientFactory<Dialect extends ResourceDialect = ResourceDialect> {
  /** Gives the client. */
  create(): ResourceClient<Dialect>;
}

/** The `meta` of a dialect's pages. */
export type MetaOf<Dialect extends ResourceDialect> = ReturnType<Dialect['pageIn']>['meta'];
