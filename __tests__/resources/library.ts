import { CoreService, type ServiceOptions } from 'paceline';
import { APIComposer, restDialect, type ResourceDialect } from 'paceline/resources';
import { createTestApi, type TestApiOptions } from 'paceline/testing';
import { bookSchemas } from './book-schemas';

export const book = { id: 1, title: 'Dune', summary: 'Sand', author: { name: 'Herbert' } };

/** A service with a `books` resource, on an API in memory that answers `body` to everything. */
export function openLibrary(
  body: unknown = book,
  { api: apiOptions, service, dialect }: Variation = {},
) {
  const api = createTestApi(apiOptions ?? { routes: { '* /*': () => ({ body }) } });
  class Library extends CoreService {
    readonly books = new APIComposer('books', bookSchemas, this);
    readonly dialect = { ...restDialect, formats: ['summary', 'markdown'], ...dialect };
  }
  const library = new Library({ baseUrl: api.url, axios: { adapter: api.adapter }, ...service });
  const lastQuery = () => Object.fromEntries(api.requests.at(-1)!.query);
  return { api, library, books: library.books, lastQuery };
}

interface Variation {
  api?: TestApiOptions;
  service?: Partial<ServiceOptions>;
  dialect?: Partial<ResourceDialect>;
}
