import type { QueryParams } from '../http/types';
import { path } from '../http/url';
import type { RecordId, ResourceDialect, Selection } from './dialect';

/** A selection as the comma lists `fields`, `include` and `formats`. Empty ones are left out. */
export function selectionQuery({ fields, include, formats }: Selection): QueryParams {
  const list = (names: readonly string[]): string | undefined =>
    [...new Set(names)].join(',') || undefined;
  return { fields: list(fields), include: list(include), formats: list(formats) };
}

const recordPath = (resource: string, id: unknown): string => resource + path`/${id as RecordId}`;

/**
 * Plain REST: `things` and `things/:id`, bodies with no envelope, `PATCH` to edit, and numbered
 * pages that go on until an empty one.
 */
export const restDialect: ResourceDialect<undefined, never> = {
  formats: [],
  browse: (resource, { query, ...params }, selection) => ({
    path: resource,
    query: { ...selectionQuery(selection), ...query, ...params },
  }),
  read: (resource, { id, slug }, selection) => ({
    path: recordPath(resource, id ?? slug),
    query: selectionQuery(selection),
  }),
  get: (resource) => ({ path: resource }),
  add: (resource, body, query) => ({ method: 'POST', path: resource, body, query }),
  edit: (resource, id, body, query) => ({
    method: 'PATCH',
    path: recordPath(resource, id),
    body,
    query,
  }),
  delete: (resource, id) => ({ method: 'DELETE', path: recordPath(resource, id) }),
  pageIn: (items, _resource, { page = 1, limit }) => ({
    items: items ?? [],
    meta: undefined,
    next: limit === 'all' ? undefined : { page: page + 1 },
  }),
  recordIn: (body) => body,
  valueIn: (body) => body,
};
