import * as is from '../checks/checks';
import { warnOfSlips } from '../checks/unknown-options';
import type { FieldType } from '../dto/fields';
import * as field from '../dto/fields';
import { SdkError } from '../errors';
import { setMessage } from '../errors/message';
import { isTrusted, type Origins } from '../http/origins';
import { flattenQuery } from '../http/query';
import type { QueryInput, QueryParams } from '../http/types';
import type { HttpResponse } from '../response/response';
import type { Requester, RequestOptions } from '../http/request';
import { paramsIn, withoutParams } from '../http/url';
import { nameRequest, type NamingSettings } from '../pipeline/explain';
import type { Logger } from '../support/logger';
import { itemsReader } from './items';
import { Paginator, type Page, type PageLoader } from './paginator';
import type { PageRequest, PageStrategy } from './strategies';
import { textOf, type PagingOptions } from './trail';

/** Options of `paginate`. The request options apply to each page. */
export interface PaginateOptions<Item, Query extends QueryInput = QueryParams>
  extends Omit<RequestOptions, 'schema' | 'parse' | 'query'>, Pick<PagingOptions, 'maxEmptyPages'> {
  /** Added to the URL. */
  query?: Query | undefined;
  /** How one page leads to the next. */
  strategy: PageStrategy;
  /** The field that holds the items, such as `result.items`. Default: the body, or its `data`. */
  itemsAt?: string | undefined;
  /** Reads one item, such as `field.dto(User)`. Default: as it came. */
  item?: FieldType<Item> | undefined;
}

/** A page, with the response that it came in. */
export interface ResponsePage<Item> extends Page<Item> {
  /** The response, whose body holds any totals. */
  readonly response: HttpResponse;
}

/** Mostly finds misspellings. The rest of the options are checked by each page's call. */
const checkNames = is.shape(
  {
    strategy: is.checkedElsewhere,
    itemsAt: is.checkedElsewhere,
    item: is.fieldType,
    maxEmptyPages: is.checkedElsewhere,
  },
  { open: true },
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

export function paginate<Item>(
  service: Requester,
  path: string,
  options: PaginateOptions<Item, QueryInput>,
  settings: NamingSettings & { logger: Logger },
): Paginator<Item, ResponsePage<Item>> {
  is.string(path, 'path');
  checkNames(options, '', warnOfSlips(settings.logger, 'paginate'));
  const {
    strategy,
    itemsAt,
    item = field.unknown as FieldType<Item>,
    maxEmptyPages,
    ...each
  } = options;
  is.withMethods('next')(strategy, 'strategy');
  const first = firstRequest(path, each.query, strategy);
  /** Requests that are the same as the one before, for a server that keeps the position. */
  const repeats = new WeakSet<PageRequest>();

  const explain = (error: unknown, { response: { url } }: ResponsePage<Item>): unknown =>
    nameRequest(error, { method: each.method?.toUpperCase() ?? 'GET', url }, settings);

  const load: PageLoader<ResponsePage<Item>, PageRequest> = async (request) => {
    const isFirst = request === first;
    const { data: items, response } = await service
      .requestWithResponse(request.path, {
        ...each,
        query: request.query,
        // One key for all pages would make the cache answer each with the first.
        cacheKey: isFirst ? each.cacheKey : undefined,
        // Likewise a server that knows the key would repeat its first answer.
        idempotencyKey: isFirst || !each.idempotencyKey ? each.idempotencyKey : true,
        cache: repeats.has(request) ? false : each.cache,
        parse: itemsReader(itemsAt, item, isFirst),
      })
      .catch((error: unknown) => {
        throw isFirst ? error : explainRefusal(error, request.path, settings);
      });
    const page = { items, response };
    try {
      const next = nextRequest(strategy, request, page);
      if (next && textOf(next) === textOf(request)) repeats.add(next);
      return { page, next };
    } catch (error) {
      throw explain(error, page);
    }
  };
  const { endsOnEmptyPage } = strategy;
  return Paginator.explained(first, load, { endsOnEmptyPage, maxEmptyPages }, explain);
}
