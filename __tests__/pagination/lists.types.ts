import {
  byPageNumber,
  CoreService,
  field,
  type CallOptions,
  type PagedList,
  type Paginator,
  type RequestOptions,
} from 'paceline';

interface SearchOptions extends CallOptions {
  query: string;
}

export class Directory extends CoreService {
  names(options?: CallOptions): PagedList<string> {
    const query = { state: 'open', ...options?.query };
    return this.paginate('/a', { ...options, query, strategy: byPageNumber(), item: field.string });
  }

  async later(): Promise<Paginator<string>> {
    return this.names();
  }

  search(options: SearchOptions): Promise<unknown> {
    return this.get('/search', { ...options, query: { q: options.query } });
  }
}

export const asRequest = (options: CallOptions): RequestOptions => options;

export async function read(directory: Directory): Promise<unknown> {
  const page = await directory.names({ query: { expand: ['owner'], filter: { a: 1 } } });
  const facts: [readonly string[], number | undefined, number] = [
    page.items,
    page.total,
    page.response.status,
  ];
  const lists: Paginator<string>[] = await Promise.all([directory.later(), directory.names()]);
  for await (const { response, nextPosition } of page.resume(page.nextPosition).pages()) {
    console.log(response.status, nextPosition);
  }
  return [facts, lists];
}
