import type { z } from 'zod';
import { validateResponse } from '../dto/standard-schema';
import type { ResourceClient, ResourceRequest } from './dialect';
import { Endpoint } from './endpoint';
import type { FetchOptions } from './fetch-options';
import type { Result } from './result';
import { anySchema, checkSchemas } from './schemas';
import { OutputParser } from './output';

/** Fetches a resource that is one value and takes no query, such as a site's settings. */
export class BasicFetcher<Output extends z.ZodType = z.ZodType> {
  readonly #endpoint: Endpoint;
  readonly #output: Output;

  constructor(resource: string, schemas: { readonly output: Output }, client: ResourceClient) {
    anySchema(schemas?.output, 'schemas.output');
    this.#endpoint = new Endpoint(resource, client);
    this.#output = schemas.output;
  }

  /** Fetches the value. */
  async fetch(options?: FetchOptions): Promise<Result<z.output<Output>>> {
    const { dialect, resource } = this.#endpoint;
    const read = async (body: unknown): Promise<{ data: z.output<Output> }> => ({
      data: await validateResponse<z.output<Output>>(this.#output, dialect.valueIn(body, resource)),
    });
    return this.#endpoint.send(dialect.get(resource), read, options);
  }
}

/**
 * Sends a request that none of the five verbs covers, and reads one record as they do.
 *
 * @example
 * ```ts
 * const result = await requestRecord('books', book, { method: 'POST', path: 'books/7/copy' }, service);
 * ```
 */
export async function requestRecord<Schema extends z.ZodObject>(
  resource: string,
  schema: Schema,
  request: ResourceRequest,
  client: ResourceClient,
  options?: FetchOptions,
): Promise<Result<z.output<Schema>>> {
  checkSchemas({ schema });
  const endpoint = new Endpoint(resource, client);
  return endpoint.sendForRecord(request, new OutputParser({ schema }, endpoint.dialect), options);
}
