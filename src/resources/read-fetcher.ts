import * as is from '../checks/checks';
import type { RecordData, ResourceClient, ResourceDialect, ResourceRequest } from './dialect';
import { Endpoint } from './endpoint';
import type { FetchOptions } from './fetch-options';
import { OutputParser, type Selected } from './output';
import type { Result } from './result';
import { argumentFrom, type Identity, type KeysOf, type ResourceSchemas } from './schemas';
import {
  Selector,
  type Chosen,
  type Mask,
  type PickableField,
  type SelectionParams,
} from './selector';

/** What a {@link ReadFetcher} asks for. */
export interface ReadFetcherParams<
  S extends ResourceSchemas,
  Picked extends string = never,
  Added extends string = never,
> extends SelectionParams<Picked, Added> {
  /** Which record. */
  readonly identity: Identity<S>;
}

function parseIdentity(given: RecordData, { identitySchema }: ResourceSchemas): RecordData {
  if (!identitySchema) return given;
  // A union keeps only the keys of its first match, but the choice between them is the dialect's.
  return { ...given, ...(argumentFrom(identitySchema.safeParse(given), 'identity') as object) };
}

/** A query for one record. Nothing is sent until it is fetched. */
export class ReadFetcher<
  S extends ResourceSchemas = ResourceSchemas,
  Dialect extends ResourceDialect = ResourceDialect,
  Picked extends string = never,
  Added extends string = never,
> extends Selector {
  readonly #endpoint: Endpoint;
  readonly #request: ResourceRequest;
  readonly #parser: OutputParser;

  /** @throws `ConfigurationError` that names an unknown field or a wrong identity. */
  constructor(
    resource: string,
    schemas: S,
    params: ReadFetcherParams<S, Picked, Added>,
    client: ResourceClient<Dialect>,
  ) {
    const endpoint = new Endpoint(resource, client);
    is.object(params.identity, 'identity');
    const identity = { ...(params.identity as object) } as Identity<S> & RecordData;
    super(schemas, params, client, (selection) => {
      return new ReadFetcher(resource, schemas, { ...selection, identity }, client);
    });
    this.#endpoint = endpoint;
    this.#request = client.dialect.read(resource, parseIdentity(identity, schemas), this.selection);
    this.#parser = new OutputParser(schemas, client.dialect, this.selection);
  }

  /** Keeps only these fields, beside what `include` and `formats` add. It replaces an earlier pick. */
  fields<const Given extends object>(
    mask: Mask<Given, PickableField<S, Dialect>, true>,
  ): ReadFetcher<S, Dialect, Chosen<Given>, Added> {
    return this.selecting('fields', mask);
  }

  /** Adds relations, which are then no longer optional in the result. */
  include<const Given extends object>(
    mask: Mask<Given, KeysOf<S, 'include'>>,
  ): ReadFetcher<S, Dialect, Picked, Added | Chosen<Given>> {
    return this.selecting('include', mask);
  }

  /** Adds formats of the content, which are then no longer optional in the result. */
  formats<const Given extends object>(
    mask: Mask<Given, Dialect['formats'][number]>,
  ): ReadFetcher<S, Dialect, Picked, Added | Chosen<Given>> {
    return this.selecting('formats', mask);
  }

  /** Fetches the record. */
  fetch(options?: FetchOptions): Promise<Result<Selected<S, Dialect, Picked, Added>>> {
    return this.#endpoint.sendForRecord(this.#request, this.#parser, options);
  }
}
