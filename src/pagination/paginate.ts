import * as is from '../checks/checks';
import { warnOfSlips } from '../checks/unknown-options';
import type { FieldType } from '../dto/fields';
import * as field from '../dto/fields';
import { SdkError } from '../errors';
import { messageOf, setMessage } from '../errors/local-errors';
import { flattenQuery } from '../http/query';
import type { QueryInput, QueryParams } from '../http/types';
import type { Requester, RequestOptions } from '../http/request';
import { isSensitiveName } from '../http/redact';
import { isTrusted, joinUrl, paramsIn, withoutParams, type Origins } from '../http/url';
import { addCallSite, callSiteOf } from '../pipeline/call-site';
import { nameRequest, type NamingSettings } from '../pipeline/explain';
import { isLarge } from '../support/json';
import type { Logger } from '../support/logger';
import { filterFields } from '../support/values';
import { itemsReader, totalOf } from './page-body';
import { PagedList } from './paginator';
import type { PageRequest, PageStrategy } from './strategies';
import { textOf, type PagingOptions } from './trail';
import { walk, type LoadedPage, type PageSource, type ResponsePage } from './walk';

/** Options of `paginate`. The request options apply to each page. */
export interface PaginateOptions<Item, Query extends QueryInput = QueryParams>
  extends Omit<RequestOptions, 'schema' | 'parse' | 'query'>, Pick<PagingOptions, 'maxEmptyPages'> {
  /** Added to the URL. */
  query?: Query | undefined;
  /** How one page leads to the next. */
  strategy: PageStrategy;
  /** The field that holds the items, such as `result.items`. Default: the body, or its `data`. */
  itemsAt?: string | undefined;
  /**
   * The field that holds the number of items in the whole list, such as `meta.total`. A list that
   * ends short of it is an error. Default: the usual headers and fields, with only a warning.
   * `false` looks for none.
   */
  totalAt?: string | false | undefined;
  /** Reads one item, such as `field.dto(User)`. Default: as it came. */
  item?: FieldType<Item> | undefined;
}

/** Mostly finds misspellings. The rest of the options are checked by each page's call. */
const checkNames = is.shape(
  {
    strategy: is.checkedElsewhere,
    itemsAt: is.checkedElsewhere,
    totalAt: is.or(is.text, false),
    item: is.fieldType,
    maxEmptyPages: is.countBound,
  },
  { open: true, newer: ['totalAt', 'maxEmptyPages'] },
);

/** The caller's own position wins over the strategy's, whether it is in the query or the path. */
function firstRequest(
  path: string,
  own: QueryInput | undefined,
  { first = {} }: PageStrategy,
): PageRequest {
  const inPath = paramsIn(path);
  const query = { ...flattenQuery(own) };
  for (const [name, value] of Object.entries(first)) query[name] ??= inPath.get(name) ?? value;
  return { path: withoutParams(path, (name) => Object.hasOwn(first, name)), query };
}

function nextRequest(
  strategy: PageStrategy,
  request: PageRequest,
  { items, response }: ResponsePage<unknown>,
): PageRequest | undefined {
  try {
    return strategy.next(request, response, items.length);
  } catch (error) {
    // An empty page may lack what the strategy reads, such as a last item. It names nothing further.
    if (items.length > 0) throw error;
    return undefined;
  }
}

/** A link to another origin is followed without credentials, which a bare 401 would not explain. */
function explainRefusal(error: unknown, link: string, origins: Origins): unknown {
  const refused = error instanceof SdkError && [400, 401, 403, 404].includes(error.status);
  if (!refused || !/^https?:/i.test(link) || isTrusted(origins, link)) return error;
  setMessage(
    error,
    `The next page is on ${new URL(link).origin}, which is not a trusted origin, so it was sent no credentials. If it is part of the API, add it to trustedOrigins. It answered: ${error.message}`,
  );
  return error;
}

/** The usual names of a position, for a strategy that does not say which it uses. */
const POSITION_NAME =
  /^(\$|page[[_]?)?(p|page|number|offset|skip|start(_?(at|index|ing_after))?|after|before|cursor|token|marker|(since|max)(_id)?)]?$/i;

const paramsOf = ({ path, query }: PageRequest): [string, unknown][] => [
  ...paramsIn(path),
  ...Object.entries(query),
];

/** Whether the caller's own position skips some items, so that fewer than the total will come. */
function startsMidway(first: PageRequest, strategy: PageStrategy): boolean {
  return paramsOf(first).some(([name, value]) => {
    const isPosition = strategy.param ? name === strategy.param : POSITION_NAME.test(name);
    const start = strategy.first?.[name] ?? (/^p(age)?$|number/i.test(name) ? 1 : 0);
    return isPosition && Number(value ?? start) !== Number(start) && value !== '';
  });
}

/** A saved position leaves out the credentials that its request repeats. Resuming puts them back. */
function withoutCredentials(
  first: PageRequest,
  settings: NamingSettings,
): Pick<PageSource<never, PageRequest>, 'save' | 'restore'> {
  const own = Object.fromEntries(paramsOf(first).filter(([name]) => isSensitiveName(name)));
  const isSecret = (name: string, value: unknown): boolean =>
    (name in own && String(own[name]) === String(value)) ||
    settings.credentials.some(({ queryParam }) => queryParam === name);
  return {
    save: ({ path, query }) => ({
      path: withoutParams(path, isSecret),
      query: filterFields(query, (name, value) => !isSecret(name, value)),
    }),
    restore({ path, query }) {
      if (!isTrusted(settings, joinUrl(settings.baseUrl, path))) return { path, query };
      const missing = Object.entries(own).filter(([name]) => !paramsIn(path).has(name));
      return { path, query: { ...(Object.fromEntries(missing) as QueryParams), ...query } };
    },
  };
}

export function paginate<Item>(
  service: Requester,
  path: string | (() => string),
  options: PaginateOptions<Item, QueryInput>,
  settings: NamingSettings & { logger: Logger },
): PagedList<Item> {
  if (typeof path !== 'function') is.string(path, 'path');
  const {
    strategy,
    itemsAt,
    totalAt,
    item = field.unknown as FieldType<Item>,
    maxEmptyPages,
    ...each
  } = checkNames(options, '', warnOfSlips(settings.logger, 'paginate'));
  is.withMethods('next')(strategy, 'strategy');
  /** Requests that are the same as the one before, for a server that keeps the position. */
  const repeats = new WeakSet<PageRequest>();

  const explain = (error: unknown, { response: { url } }: ResponsePage<Item>): unknown =>
    nameRequest(error, { method: each.method?.toUpperCase() ?? 'GET', url }, settings);

  async function load(
    request: PageRequest,
    isFirst: boolean,
  ): Promise<LoadedPage<ResponsePage<Item>, PageRequest>> {
    const rows: unknown[] = [];
    const noteAndRead: FieldType<Item> = (row, at) => {
      const read = item(row, at);
      // Long ids that are rounded could make two pages look the same.
      rows.push(isLarge(row) ? read : row);
      return read;
    };
    const { data: items, response } = await service
      .requestWithResponse(request.path, {
        ...each,
        query: request.query,
        // One key for all pages would make the cache answer each with the first.
        cacheKey: isFirst ? each.cacheKey : undefined,
        // Likewise a server that knows the key would repeat its first answer.
        idempotencyKey: isFirst || !each.idempotencyKey ? each.idempotencyKey : true,
        cache: repeats.has(request) ? false : each.cache,
        parse: itemsReader(itemsAt, noteAndRead, isFirst),
      })
      .catch((error: unknown) => {
        throw isFirst ? error : explainRefusal(error, request.path, settings);
      });
    const page = { items, response };
    try {
      const next = nextRequest(strategy, request, page);
      if (next && textOf(next) === textOf(request)) repeats.add(next);
      return { page, next, rows, total: totalOf(response, totalAt, itemsAt) };
    } catch (error) {
      throw explain(error, page);
    }
  }

  // A copy, as the caller may change its query before the list is read.
  const query = { ...each.query };
  // A page's own call is made by the list, far below whoever reads it.
  const site = callSiteOf(paginate);
  return new PagedList(async function* pages(position) {
    try {
      const first = firstRequest(typeof path === 'string' ? path : path(), query, strategy);
      return yield* walk(position, {
        endsOnEmptyPage: strategy.endsOnEmptyPage,
        maxEmptyPages,
        ...withoutCredentials(first, settings),
        first,
        startsMidway: startsMidway(first, strategy),
        isTotalGuessed: !totalAt,
        load: (request) => load(request, request === first),
        explain,
        warn: (error) => settings.logger.warn?.(`Paceline: ${messageOf(error)}`),
      });
    } catch (error) {
      if (error instanceof SdkError && error !== each.signal?.reason) addCallSite(error, site);
      throw error;
    }
  });
}
