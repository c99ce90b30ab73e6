import { ConfigurationError, field, Fields, path, type QueryParams } from 'paceline';
import type { RecordData, RecordId, ResourceDialect, ResourceRequest } from 'paceline/resources';
import { ghostErrorsIn } from './errors';
import { ghostPageIn, type GhostMeta } from './pagination';
import { FORMATS, ghostSelectionQuery, type GhostFormat } from './selection';

/** Ghost ignores empty `html`, and would keep the old content. */
const EMPTY_HTML = '<p></p>';

/** A write of a post or page that keeps its `html`, which Ghost drops unless it is the `source`. */
function keepingHtml(data: RecordData, query: QueryParams): [RecordData, QueryParams] {
  const { html, lexical, mobiledoc, ...rest } = data;
  const rival = lexical ? 'lexical' : mobiledoc ? 'mobiledoc' : undefined;
  if (html === undefined || (!html && rival)) return [data, query];
  if (rival && query.source !== 'html') {
    throw new ConfigurationError(
      'data',
      `holds both html and ${rival}, and Ghost keeps only one: ` +
        `leave one out, or pass the option source: 'html'`,
    );
  }
  return [
    { ...rest, html: html || EMPTY_HTML },
    { formats: 'html,lexical,mobiledoc', ...query, source: 'html' },
  ];
}

/** How Ghost spells requests and wraps answers. */
export type GhostDialect = ResourceDialect<GhostMeta, GhostFormat>;

// Every path ends in a slash, or Ghost answers with a redirect.
const byId = (resource: string, id: RecordId): string => resource + path`/${id}/`;

function byIdentity(resource: string, { id, slug, email }: RecordData): string {
  if (id !== undefined) return byId(resource, id as RecordId);
  if (slug !== undefined) return resource + path`/slug/${slug as string}/`;
  if (email !== undefined) return resource + path`/email/${email as string}/`;
  throw new ConfigurationError('identity', 'must have an id, a slug or an email');
}

/** Ghost silently ignores a term that has no direction. */
function withDirections(order: string): string {
  const terms = order.split(',').map((term) => term.trim().split(/\s+/));
  return terms.map(([name, direction = 'asc']) => `${name} ${direction}`).join(',');
}

function write(resource: string, data: RecordData, options: QueryParams): Partial<ResourceRequest> {
  const hasContent = resource === 'posts' || resource === 'pages';
  const [record, query] = hasContent ? keepingHtml(data, options) : [data, options];
  return { body: { [resource]: [record] }, query };
}

/** Ghost drops a field that it does not know, and reports success. `updated_at` is no change. */
function checkEdit(known: readonly string[], unknown: readonly string[]): void {
  if (unknown.length > 0 && known.every((name) => name === 'updated_at')) {
    throw new ConfigurationError('data', `has no known field to change: ${unknown.join(', ')}`);
  }
}

/** @param defaultFormats - What the API sends when no format is asked for. */
export function ghostDialect(defaultFormats: readonly GhostFormat[]): GhostDialect {
  return {
    formats: FORMATS,
    browse: (resource, { query, order, ...params }, selection) => ({
      path: `${resource}/`,
      query: {
        ...ghostSelectionQuery(resource, selection, defaultFormats),
        ...query,
        ...params,
        ...(order && { order: withDirections(order) }),
      },
    }),
    read: (resource, identity, selection) => ({
      path: byIdentity(resource, identity),
      query: ghostSelectionQuery(resource, selection, defaultFormats),
    }),
    get: (resource) => ({ path: `${resource}/` }),
    add: (resource, data, options) => ({
      method: 'POST',
      path: `${resource}/`,
      ...write(resource, data, options),
    }),
    edit: (resource, id, data, options) => ({
      method: 'PUT',
      path: byId(resource, id),
      ...write(resource, data, options),
    }),
    checkEdit,
    delete: (resource, id) => ({ method: 'DELETE', path: byId(resource, id) }),
    pageIn: ghostPageIn,
    recordIn: (body, resource) => new Fields(body).get(resource, field.list(field.unknown))[0],
    valueIn: (body, resource) => new Fields(body).raw[resource],
    errorsIn: ghostErrorsIn,
  };
}
