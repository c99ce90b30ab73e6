import * as is from '../checks/checks';
import { field, Fields, type FieldType } from '../dto/fields';
import type { HttpResponse, QueryParams } from '../http/types';
import type { Requester, RequestOptions } from '../http/request';
import { withoutParams, withoutQuery } from '../http/url';
import { Paginator, type Page } from './paginator';
import type { PageRequest, PageStrategy } from './strategies';

/** Options of `paginate`. The request options apply to each page. */
export interface PaginateOptions<Item> extends Omit<RequestOptions, 'schema' | 'parse'> {
  /** How one page leads to the next. */
  strategy: PageStrategy;
  /** The field of the body that holds the items. Default: the body itself, or its `data`. */
  itemsAt?: string;
  /** Reads one item, such as `field.dto(User)`. Default: as it came. */
  item?: FieldType<Item>;
}

/** A page, with the response that it came in. */
export interface ResponsePage<Item> extends Page<Item> {
  /** The response, whose body holds any totals. */
  readonly response: HttpResponse;
}

/** The caller's own position wins over the strategy's, whether it is in the query or the path. */
function firstRequest(
  path: string,
  own: QueryParams = {},
  { first = {} }: PageStrategy,
): PageRequest {
  const inPath = new URLSearchParams(path.slice(withoutQuery(path).length));
  const query = { ...own };
  for (const [name, value] of Object.entries(first)) query[name] ??= inPath.get(name) ?? value;
  return { path: withoutParams(path, (name) => Object.hasOwn(first, name)), query };
}

export function paginate<Item>(
  service: Requester,
  path: string,
  options: PaginateOptions<Item>,
): Paginator<Item, ResponsePage<Item>> {
  is.rule('a string', (value) => typeof value === 'string')(path, 'path');
  is.object(options, 'options');
  const { strategy, itemsAt, item = field.unknown as FieldType<Item>, ...each } = options;
  is.withMethods('next')(strategy, 'strategy');
  const list = field.list(item);
  const parse: FieldType<Item[]> = (body, at) =>
    itemsAt === undefined && Array.isArray(body)
      ? list(body, at)
      : new Fields(body, at).get(itemsAt ?? 'data', list);
  const first = firstRequest(path, each.query, strategy);

  return Paginator.from(first, async (request: PageRequest) => {
    // One key for all pages would make the cache answer each with the first.
    const cacheKey = request === first ? each.cacheKey : undefined;
    const { data: items, response } = await service.requestWithResponse(request.path, {
      ...each,
      query: request.query,
      cacheKey,
      parse,
    });
    const next = items.length > 0 ? strategy.next(request, response, items.length) : undefined;
    return { page: { items, response }, next };
  });
}
