import * as is from '../checks/checks';
import { BrowseFetcher } from './browse-fetcher';
import type { CheckedBrowseParams } from './browse-params';
import type {
  RecordId,
  ResourceClient,
  ResourceClientFactory,
  ResourceDialect,
  ResourceRequest,
} from './dialect';
import { Endpoint } from './endpoint';
import type { FetchOptions } from './fetch-options';
import { checkEdit, parseCreate, parseOptions, parseUpdate } from './input';
import { OutputParser, type Selected } from './output';
import { ReadFetcher } from './read-fetcher';
import type { DeleteResult, Result } from './result';
import {
  checkSchemas,
  type Identity,
  type InputOf,
  type ResourceSchemas,
  type UpdateInput,
} from './schemas';

/** What can be done with a resource. */
export type Verb = 'browse' | 'read' | 'add' | 'edit' | 'delete';

/** A resource that has only some of the verbs. */
export type Resource<
  S extends ResourceSchemas,
  Dialect extends ResourceDialect,
  Verbs extends Verb = Verb,
> = Pick<APIComposer<S, Dialect>, Verbs>;

const checkVerbs = is.listOf(is.oneOf('browse', 'read', 'add', 'edit', 'delete'));

/**
 * A resource whose arguments and results are typed and checked by zod schemas. It sends through a
 * service, and so is paced and retried like any other call.
 *
 * @example
 * ```ts
 * const books = new APIComposer('books', { schema: book, createSchema: newBook }, service);
 * const result = await books.browse({ order: 'title asc' }).fields({ title: true }).fetch();
 * ```
 */
export class APIComposer<
  const S extends ResourceSchemas = ResourceSchemas,
  Dialect extends ResourceDialect = ResourceDialect,
> {
  readonly #resource: string;
  readonly #schemas: S;
  #source: ResourceClient<Dialect> | ResourceClientFactory<Dialect>;

  /** The client is first looked at by a verb, so a service may pass itself while it is being built. */
  constructor(
    resource: string,
    schemas: S,
    client: ResourceClient<Dialect> | ResourceClientFactory<Dialect>,
  ) {
    is.text(resource, 'resource');
    checkSchemas(schemas);
    this.#resource = resource;
    this.#schemas = schemas;
    this.#source = client;
  }

  get #client(): ResourceClient<Dialect> {
    const source = Object(this.#source) as Partial<ResourceClient & ResourceClientFactory<Dialect>>;
    if (source.create && !source.requestWithResponse) this.#source = source.create();
    return this.#source as ResourceClient<Dialect>;
  }

  /**
   * Builds the query for a list.
   *
   * @throws `ConfigurationError` for an unknown field in `order` or `filter`.
   */
  browse<const Order extends string = string, const Where extends string = string>(
    params?: CheckedBrowseParams<S, Order, Where>,
  ): BrowseFetcher<S, Dialect> {
    return new BrowseFetcher(this.#resource, this.#schemas, { browseParams: params }, this.#client);
  }

  /**
   * Builds the query for one record.
   *
   * @throws `ConfigurationError` when `identity` does not fit its schema.
   */
  read(identity: Identity<S>): ReadFetcher<S, Dialect> {
    return new ReadFetcher(this.#resource, this.#schemas, { identity }, this.#client);
  }

  /** Creates a record. */
  async add(
    data: InputOf<S, 'createSchema'>,
    options?: InputOf<S, 'createOptionsSchema', Record<string, never>>,
    callOptions?: FetchOptions,
  ): Promise<Result<Selected<S, Dialect>>> {
    const record = await parseCreate(this.#schemas, data);
    const query = await parseOptions(this.#schemas.createOptionsSchema, options);
    return this.#write((dialect) => dialect.add(this.#resource, record, query), callOptions);
  }

  /**
   * Changes the given fields of a record.
   *
   * @throws `ConfigurationError` when `data` has no known field, and so would change nothing.
   */
  async edit(
    id: RecordId,
    data: UpdateInput<S>,
    options?: InputOf<S, 'updateOptionsSchema', Record<string, never>>,
    callOptions?: FetchOptions,
  ): Promise<Result<Selected<S, Dialect>>> {
    const changes = await parseUpdate(this.#schemas, data);
    const query = await parseOptions(this.#schemas.updateOptionsSchema, options);
    return this.#write((dialect) => {
      checkEdit(this.#schemas, dialect, { data, changes, options: query });
      return dialect.edit(this.#resource, id, changes, query);
    }, callOptions);
  }

  /** Deletes a record. */
  async delete(id: RecordId, callOptions?: FetchOptions): Promise<DeleteResult> {
    const endpoint = new Endpoint(this.#resource, this.#client);
    return endpoint.send(endpoint.dialect.delete(this.#resource, id), () => ({}), callOptions);
  }

  /** An object with only these verbs, for a resource that does not allow them all. */
  access<Verbs extends Verb>(verbs: readonly Verbs[]): Resource<S, Dialect, Verbs> {
    checkVerbs(verbs, 'verbs');
    const bound = verbs.map((verb): [Verbs, unknown] => [verb, this[verb].bind(this)]);
    return Object.fromEntries(bound) as Resource<S, Dialect, Verbs>;
  }

  #write(
    toRequest: (dialect: ResourceDialect) => ResourceRequest,
    options: FetchOptions | undefined,
  ): Promise<Result<Selected<S, Dialect>>> {
    const endpoint = new Endpoint(this.#resource, this.#client);
    const parser = new OutputParser(this.#schemas, endpoint.dialect);
    return endpoint.sendForRecord(toRequest(endpoint.dialect), parser, options);
  }
}
