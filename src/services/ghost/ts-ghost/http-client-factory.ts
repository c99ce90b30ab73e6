import { Fields } from 'paceline';
import type { ResourceDialect } from 'paceline/resources';
import type { GhostDialect } from '../dialect';
import { HTTPClient, type HTTPClientOptions } from '../http-client';
import type { GhostPagination } from '../pagination';
import type { GhostFormat } from '../selection';

/** Ghost's dialect as ts-ghost has it: a page's `limit` is `'all'` where Ghost says so. */
export type TsGhostDialect = ResourceDialect<
  { pagination: Omit<GhostPagination, 'limit'> & { limit: number | 'all' } },
  GhostFormat
>;

/** The client that {@link HTTPClientFactory} gives. */
export type TsGhostClient = HTTPClient & { readonly dialect: TsGhostDialect };

function keepingAll(dialect: GhostDialect): TsGhostDialect {
  return {
    ...dialect,
    pageIn(body, resource, params) {
      const page = dialect.pageIn(body, resource, params);
      const envelope = new Fields(body);
      const isAll = envelope.raw.meta && envelope.at('meta').at('pagination').raw.limit === 'all';
      if (!isAll) return page;
      return { ...page, meta: { pagination: { ...page.meta.pagination, limit: 'all' } } };
    },
  };
}

/**
 * What ts-ghost passes to an `APIComposer` in place of a client.
 *
 * @deprecated Pass an {@link HTTPClient}, or use `GhostContentService` or `GhostAdminService`.
 */
export class HTTPClientFactory {
  readonly #options: HTTPClientOptions;
  #client: TsGhostClient | undefined;

  constructor(options: HTTPClientOptions) {
    this.#options = options;
  }

  /** Gives the same client each time, so that all the factory's resources share one rate limit. */
  create(): TsGhostClient {
    if (this.#client) return this.#client;
    const client = new HTTPClient(this.#options);
    return (this.#client = Object.assign(client, { dialect: keepingAll(client.dialect) }));
  }
}
