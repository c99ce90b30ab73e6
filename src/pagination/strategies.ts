import * as is from '../checks/checks';
import { Fields } from '../dto/fields';
import type { QueryParams } from '../http/types';
import type { HttpResponse } from '../response/response';
import { urlFromHeader, withoutParams } from '../http/url';

/** Where one page is. */
export interface PageRequest {
  /** A path or an absolute URL. */
  path: string;
  /** Its query. */
  query: QueryParams;
}

/** How an API leads from one page to the next. */
export interface PageStrategy {
  /** Query parameters for the first page, where the caller gives none of that name. */
  first?: QueryParams;
  /** The query parameter that holds the position, if there is one. */
  param?: string | undefined;
  /** Whether an empty page ends the list, whatever `next` says. See `PagingOptions`. */
  endsOnEmptyPage?: boolean | undefined;
  /** The next page, or nothing after the last. `count` is the number of items on this one. */
  next(request: PageRequest, response: HttpResponse, count: number): PageRequest | undefined;
}

// The callbacks below are always given one response. It is typed as a rest parameter so that a
// program may still call them without it.

/** Options of {@link byPageNumber} and {@link byOffset}. */
export interface CountedPagesOptions {
  /** The query parameter. Default `page` or `offset`. */
  param?: string | undefined;
  /** Its first value. Default 1 for pages and 0 for offsets. */
  start?: number | undefined;
  /** Whether there is anything at `next`. Without it, paging goes on until a page is empty. */
  hasMore?: ((body: Fields, next: number, ...response: HttpResponse[]) => boolean) | undefined;
}

/** Options of {@link byCursor}. */
export interface CursorOptions {
  /** The query parameter. Default `cursor`. */
  param?: string | undefined;
  /**
   * Finds the next cursor, in the body or the headers. Null, nothing or an empty string ends the
   * list. A body that is a bare array is the field `data`.
   */
  next: (body: Fields, ...response: HttpResponse[]) => string | number | bigint | null | undefined;
}

const checkCounted = is.shape<CountedPagesOptions>({
  param: is.text,
  start: is.count,
  hasMore: is.callable,
});
const checkCursor = is.shape<CursorOptions>({ param: is.text, next: is.checkedElsewhere });

function fieldsOf({ data }: HttpResponse): Fields {
  return new Fields(Array.isArray(data) ? { data } : (data ?? {}));
}

function withParam(
  { path, query }: PageRequest,
  name: string,
  value: string | number | bigint,
): PageRequest {
  return {
    path: withoutParams(path, (other) => other === name),
    query: { ...query, [name]: value },
  };
}

function counted(
  param: string,
  start: number,
  hasMore: CountedPagesOptions['hasMore'],
  step: (count: number) => number,
): PageStrategy {
  return {
    first: { [param]: start },
    param,
    endsOnEmptyPage: true,
    next(request, response, count) {
      const next = Number(request.query[param]) + step(count);
      return !hasMore || hasMore(fieldsOf(response), next, response)
        ? withParam(request, param, next)
        : undefined;
    },
  };
}

/** `?page=1`, `?page=2` and so on. */
export function byPageNumber(options: CountedPagesOptions = {}): PageStrategy {
  checkCounted(options, 'byPageNumber');
  return counted(options.param ?? 'page', options.start ?? 1, options.hasMore, () => 1);
}

/** `?offset=0`, then on by the items received, so a server that caps the page size loses none. */
export function byOffset(options: CountedPagesOptions = {}): PageStrategy {
  checkCounted(options, 'byOffset');
  return counted(options.param ?? 'offset', options.start ?? 0, options.hasMore, (count) => count);
}

/** A cursor from each page's body or headers. */
export function byCursor(options: CursorOptions): PageStrategy {
  checkCursor(options, 'byCursor');
  const { param = 'cursor', next } = options;
  is.callable(next, 'byCursor.next');
  return {
    param,
    endsOnEmptyPage: false,
    next(request, response) {
      const cursor = next(fieldsOf(response), response) ?? '';
      return cursor === '' ? undefined : withParam(request, param, cursor);
    },
  };
}

/** A link's target, and its parameters, whose quoted values may hold `<`, commas and `\"`. */
const LINK = /<([^<>]*)>((?:"(?:[^"\\]|\\.)*"|[^<"])*)/g;
const PARAMETER = /;\s*([^\s;,="]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s;,]*))/g;

function isNext(parameters: string): boolean {
  const all = [...parameters.toLowerCase().matchAll(PARAMETER)];
  const valueOf = (wanted: string): string => {
    const [, , quoted, bare = ''] = all.find(([, name]) => name === wanted) ?? [];
    return quoted ?? bare;
  };
  // Some servers always name a next page, and say beside it whether it has anything.
  return /(^|\s)next(\s|$)/.test(valueOf('rel')) && valueOf('results') !== 'false';
}

/** The `rel="next"` link of the `Link` header. */
export function byLinkHeader(): PageStrategy {
  return {
    endsOnEmptyPage: false,
    next(_request, { headers, url }) {
      const link = [...urlFromHeader(headers.link ?? '').matchAll(LINK)].find(([, , rest]) =>
        isNext(rest!),
      )?.[1];
      if (link === undefined) return undefined;
      // The link holds the whole query of the next page.
      return { path: URL.canParse(link, url) ? new URL(link, url).href : link, query: {} };
    },
  };
}
