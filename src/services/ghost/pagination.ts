import { field, Fields } from 'paceline';
import type { ResourcePage } from 'paceline/resources';

/** Where a page stands in its list. */
export interface GhostPagination {
  /** The page's number, from 1. */
  page: number;
  /** The size of a page. Where Ghost 5 says `all`, it is `total`. */
  limit: number;
  /** How many pages there are. */
  pages: number;
  /** How many records there are. */
  total: number;
  /** The number of the next page. Null on the last one, and past it. */
  next: number | null;
  /** The number of the page before. */
  prev: number | null;
}

/** What Ghost says about a list. */
export interface GhostMeta {
  /** Where this page stands. */
  pagination: GhostPagination;
}

function readPagination(fields: Fields): GhostPagination {
  const page = fields.get('page', field.number);
  const pages = fields.get('pages', field.number);
  const total = fields.get('total', field.number);
  return {
    page,
    limit: fields.raw.limit === 'all' ? total : fields.get('limit', field.number),
    pages,
    total,
    // Past the end, Ghost still names a next page.
    next: page < pages ? fields.optional('next', field.number) : null,
    prev: fields.optional('prev', field.number),
  };
}

function onlyPage(total: number): GhostPagination {
  return { page: 1, limit: total, pages: 1, total, next: null, prev: null };
}

export function ghostPageIn(body: unknown, resource: string): ResourcePage<GhostMeta> {
  const envelope = new Fields(body);
  const list = field.list(field.unknown);
  // Where `meta` shows that this is a page, a missing list is an empty one.
  const items = envelope.raw.meta
    ? (envelope.optional(resource, list) ?? [])
    : envelope.get(resource, list);
  // Offers come all at once, with no `meta`.
  const pagination = envelope.raw.meta
    ? readPagination(envelope.at('meta').at('pagination'))
    : onlyPage(items.length);
  const next = pagination.next === null ? undefined : { page: pagination.next };
  return { items, meta: { pagination }, next };
}
