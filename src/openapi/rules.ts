// Paging and jobs as plain data, which is how a config file and generated code state them.
import type { JobProtocol, JobUpdate, PollResponse } from '../jobs/protocol';
import { locationProtocol } from '../jobs/protocols/location';
import { operationLocationProtocol } from '../jobs/protocols/operation-location';
import { textOf } from '../jobs/protocols/read';
import { statusUrlProtocol } from '../jobs/protocols/status-url';
import {
  byCursor,
  byLinkHeader,
  byOffset,
  byPageNumber,
  type PageStrategy,
} from '../pagination/strategies';
import { valueAt } from '../pagination/page-body';
import type { HttpResponse } from '../response/response';
import { exactAt, isLarge } from '../support/json';

/** How a list leads from page to page. A field is named by its path, such as `meta.next`. */
export interface PagingRule {
  /** The `Link` header, a URL or a cursor in the body, a page number or an offset. */
  by: 'link' | 'url' | 'cursor' | 'page' | 'offset';
  /** The query parameter that holds the position. Default: as `by` is spelled. */
  param?: string | undefined;
  /** The field that holds the next cursor or URL. */
  next?: string | undefined;
  /** In place of `next`, the field of the last item that is the cursor. */
  lastItem?: string | undefined;
  /** The field that is false on the last page. */
  more?: string | undefined;
  /** The field that holds the items. Default: the body, or its `data`. */
  items?: string | undefined;
  /** The field that holds the number of items. A list that ends short of it is an error. */
  total?: string | undefined;
  /** The first page number or offset. Default 1 and 0. */
  start?: number | undefined;
}

/** Where the reply that starts a job has its status URL. */
export interface JobRule {
  /** In that header, or in the body. */
  by: 'location' | 'operation-location' | 'body';
  /** For `body`, the field. Default `status_url`. */
  field?: string | undefined;
}

const resolved = (link: string, { url }: HttpResponse): string =>
  URL.canParse(link, url) ? new URL(link, url).href : link;

function positionIn({ data }: HttpResponse, { next = '', lastItem, items }: PagingRule): string {
  const list = lastItem && (Array.isArray(data) ? data : valueAt(data, items ?? 'data'));
  const [root, place] = Array.isArray(list) ? [list.at(-1) as unknown, lastItem!] : [data, next];
  const value = valueAt(root, place);
  if (!isLarge(value)) return textOf(value) ?? '';
  // A long id is rounded by now, and its holder leads to its digits.
  const steps = place.split('.');
  const name = steps.pop()!;
  return String(exactAt(valueAt(root, steps.join('.')) as object, name));
}

/** A field named `next` holds a cursor in one API and a URL in another, so its value decides. */
function fromBody(rule: PagingRule): PageStrategy {
  const cursors = byCursor({ param: rule.param, next: (_, reply) => positionIn(reply, rule) });
  return {
    ...cursors,
    next(request, response, count) {
      const position = positionIn(response, rule);
      const isUrl = rule.by === 'url' || /^(https?:\/\/|\/[^?]*\?)/.test(position);
      if (!isUrl || position === '') return cursors.next(request, response, count);
      return { path: resolved(position, response), query: {} };
    },
  };
}

/** Where a server sends links too, their lack of a next one saves asking for an empty page. */
function counted({ by, param, start }: PagingRule): PageStrategy {
  const links = byLinkHeader();
  const hasMore = (_: unknown, __: number, response: HttpResponse): boolean =>
    !/rel="?(prev|first|last)/.test(response.headers.link ?? '') ||
    links.next({ path: '', query: {} }, response, 0) !== undefined;
  return (by === 'page' ? byPageNumber : byOffset)({ param, start, hasMore });
}

export function strategyFor(rule: PagingRule): PageStrategy {
  const { by, param, more } = rule;
  if (by === 'link') return { ...byLinkHeader(), param };
  const strategy = by === 'page' || by === 'offset' ? counted(rule) : fromBody(rule);
  return {
    ...strategy,
    next: (request, response, count) =>
      more !== undefined && valueAt(response.data, more) === false
        ? undefined
        : strategy.next(request, response, count),
  };
}

/** A status document with a word that is not known is still under way. Anything else is the result. */
function readStatusDocument(response: PollResponse): JobUpdate {
  const { data, redirected } = response;
  const word = valueAt(data, 'status') ?? valueAt(data, 'state');
  const isDocument = typeof (word ?? valueAt(data, 'data.attributes.status')) === 'string';
  if (redirected || !isDocument) return locationProtocol.read(response);
  const document = word === undefined ? data : { ...(data as object), status: word };
  const update = statusUrlProtocol.read({ ...response, data: document });
  return { ...update, result: update.result ?? data };
}

export function protocolFor({ by, field = 'status_url' }: JobRule): JobProtocol {
  if (by !== 'body') return by === 'location' ? locationProtocol : operationLocationProtocol;
  return {
    read: readStatusDocument,
    statusUrl(response) {
      const link = textOf(valueAt(response.data, field));
      return link ? resolved(link, response) : undefined;
    },
  };
}
