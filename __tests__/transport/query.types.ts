import { byPageNumber, CoreService, type QueryParams, type RequestOptions } from 'paceline';

interface Search {
  text: string;
  page?: number | undefined;
  filter?: { state: 'open' | 'closed'; ids: number[] };
}

export class Issues extends CoreService {
  async search(query: Search): Promise<void> {
    await this.get('/', { query });
    await this.post('/', {}, { query, arrayFormat: 'brackets' });
    await this.get('/', { query: { filter: { state: 'open' }, items: [{ id: 1 }] } });
    await this.makeGetRequest('/', query);
    this.paginate('/', { query, strategy: byPageNumber() });
    await this.fetchResults('/jobs/1', { query });
    this.runJobs([1], () => Promise.resolve('/jobs/1'), { query });

    // @ts-expect-error Only an SDK's own type of options may give our names another type.
    await this.get('/', { priority: 1, tenant: 7 });
    // @ts-expect-error Text is no query.
    await this.get('/', { query: 'a=1' });
    // @ts-expect-error Nor is a collection, whose entries are not its properties.
    await this.get('/', { query: new URLSearchParams() });
  }
}

/** A subclass that overrides a method with `RequestOptions` can read a flat query. */
export class Versioned extends CoreService {
  override request<T = unknown>(path: string, options: RequestOptions<T> = {}): Promise<T> {
    const query: QueryParams = { ...options.query, version: options.query?.version ?? 2 };
    return super.request(path, { ...options, query });
  }
}
