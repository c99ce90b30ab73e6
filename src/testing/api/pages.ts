import { oneOf, positiveCount, rule, shape } from '../../checks/checks';
import { errorReply, type TestReply } from './reply';
import { basePath, type TestRoutes } from './router';

/** How a client asks for the next page. */
export type TestPageStyle = 'page' | 'offset' | 'cursor' | 'link';

/** A list served in pages at `GET /items`, each as `{ data: [...] }`. */
export interface TestPages {
  /** The whole list. It is read for each request, so a test may change it between pages. */
  items: readonly unknown[];
  /** The style. Default `'page'`. */
  style?: TestPageStyle | undefined;
  /** Where the list lives. Default `'/items'`. */
  path?: string | undefined;
  /** Items per page, unless the query has `per_page` or `limit`. Default 10. */
  pageSize?: number | undefined;
}

interface Slice {
  data: unknown[];
  start: number;
  size: number;
  total: number;
  url: string;
}

interface Paging {
  /** The index of the first item that the query asks for. */
  start(query: URLSearchParams, size: number): number;
  reply(page: Slice): TestReply;
}

const CURSOR_PREFIX = 'from:';

const startOfNumberedPage: Paging['start'] = (query, size) => {
  const page = Number(query.get('page') ?? 1);
  return Number.isInteger(page) ? (page - 1) * size : NaN;
};

const STYLES: Record<TestPageStyle, Paging> = {
  page: {
    start: startOfNumberedPage,
    reply: ({ data, start, size, total }) => ({
      body: {
        data,
        page: start / size + 1,
        per_page: size,
        total,
        total_pages: Math.ceil(total / size),
      },
    }),
  },
  offset: {
    start: (query) => Number(query.get('offset') ?? 0),
    reply: ({ data, start, size, total }) => ({
      body: { data, offset: start, limit: size, total },
    }),
  },
  cursor: {
    start: (query) => {
      const cursor = query.get('cursor');
      if (!cursor) return 0;
      const text = Buffer.from(cursor, 'base64url').toString();
      return text.startsWith(CURSOR_PREFIX) ? Number(text.slice(CURSOR_PREFIX.length)) : NaN;
    },
    reply: ({ data, start, size, total }) => {
      const cursor = Buffer.from(`${CURSOR_PREFIX}${start + size}`).toString('base64url');
      return { body: { data, next_cursor: start + size < total ? cursor : null } };
    },
  },
  link: {
    start: startOfNumberedPage,
    reply: ({ data, start, size, total, url }) => {
      const link = (rel: string, page: number): string => {
        const target = new URL(url);
        target.searchParams.set('page', String(page));
        return `<${target.href}>; rel="${rel}"`;
      };
      const links = [link('first', 1), link('last', Math.max(1, Math.ceil(total / size)))];
      if (start + size < total) links.push(link('next', start / size + 2));
      return { headers: { link: links.join(', ') }, body: { data } };
    },
  },
};

/** Checks the `pages` option. */
export const checkPages = shape<TestPages>(
  {
    items: rule('an array', Array.isArray),
    style: oneOf(...Object.keys(STYLES)),
    path: basePath,
    pageSize: positiveCount,
  },
  { required: ['items'] },
);

/** The route that serves the list. */
export function pageRoutes(options: TestPages): TestRoutes {
  const { items, path = '/items', pageSize = 10 } = options;
  const style = STYLES[options.style ?? 'page'];

  return {
    [`GET ${path}`]: ({ query, url }) => {
      const size = Number(query.get('per_page') ?? query.get('limit') ?? pageSize);
      if (!Number.isInteger(size) || size < 1) return errorReply(400, 'Invalid page size');
      const start = style.start(query, size);
      if (!Number.isInteger(start) || start < 0) return errorReply(400, 'Invalid page position');
      const data = items.slice(start, start + size);
      return style.reply({ data, start, size, total: items.length, url });
    },
  };
}
