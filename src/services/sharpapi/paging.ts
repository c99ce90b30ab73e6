import {
  byPageNumber,
  check,
  field,
  Fields,
  isRecord,
  type CallOptions,
  type FieldType,
  type PaginateOptions,
  type Paginator,
  type QueryParams,
  type ResponsePage,
} from 'paceline';

/** A list that loads its pages as they are read. */
export type SharpApiList<Item> = Paginator<Item, ResponsePage<Item>>;

/** Where a list starts, and the size of its pages. */
export interface PageQuery {
  /** The first page to read. Default 1. */
  page?: number | undefined;
  /** Items on a page. At most 100 for airports and workflows. */
  per_page?: number | undefined;
}

/** Narrows the job positions or the skills. */
export interface DirectoryQuery extends PageQuery {
  /** Text in the name. */
  name?: string | undefined;
  /** Whether each entry brings those related to it. */
  include_related?: boolean | undefined;
}

/** Narrows the airports. */
export interface AirportQuery extends PageQuery {
  /** Text in the name. */
  name?: string | undefined;
  /** The country. */
  country?: string | undefined;
  /** The time zone. */
  timezone?: string | undefined;
  /** Whether it has an IATA code. */
  iata_assigned?: boolean | undefined;
  /** Whether it has an ICAO code. */
  icao_assigned?: boolean | undefined;
  /** Whether it has a local identifier. */
  lid_assigned?: boolean | undefined;
}

/** Where a page stands in its list. */
export interface PageInfo {
  /** Its number, from 1. */
  currentPage: number;
  /** The number of the last page. */
  lastPage: number;
  /** Items on a full page. */
  perPage: number;
  /** Items in the whole list. */
  total: number;
}

const upTo100 = check.rule(
  'a whole number from 1 to 100',
  (n) => Number.isInteger(n) && Number(n) >= 1 && Number(n) <= 100,
);

export const checkWorkflowQuery = check.shape<PageQuery>({
  page: check.positiveCount,
  per_page: upTo100,
});

export const checkDirectoryQuery = check.shape<DirectoryQuery>({
  name: check.text,
  include_related: check.flag,
  page: check.positiveCount,
  per_page: check.positiveCount,
});

export const checkAirportQuery = check.shape<AirportQuery>({
  name: check.text,
  country: check.text,
  timezone: check.text,
  iata_assigned: check.flag,
  icao_assigned: check.flag,
  lid_assigned: check.flag,
  page: check.positiveCount,
  per_page: upTo100,
});

function readPageInfo(body: Fields): PageInfo {
  const meta = body.at('meta');
  // Workflows are paged in a style of their own.
  const nested = 'pagination' in meta.raw;
  const figures = nested ? meta.at('pagination') : meta;
  return {
    currentPage: figures.get('current_page', field.number),
    lastPage: figures.get(nested ? 'total_pages' : 'last_page', field.number),
    perPage: figures.get('per_page', field.number),
    total: figures.get('total', field.number),
  };
}

/** The totals that came with a page of a {@link SharpApiList}. */
export function pageInfoOf(page: ResponsePage<unknown>): PageInfo {
  return readPageInfo(new Fields(page.response.data));
}

const strategy = byPageNumber({ hasMore: (body, next) => next <= readPageInfo(body).lastPage });

/** A method's own parameters, with those that the caller adds. */
export function withCallersQuery(own: object, options?: CallOptions): QueryParams {
  return { ...own, ...(isRecord(options?.query) && options.query) } as QueryParams;
}

/** What `paginate` needs for any of SharpAPI's lists. */
export function pagesOf<Item>(
  item: FieldType<Item>,
  query: PageQuery,
  options?: CallOptions,
): PaginateOptions<Item> {
  return { ...options, strategy, item, query: withCallersQuery(query, options) };
}
