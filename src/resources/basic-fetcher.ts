import type { z } from 'zod';
import { validateResponse } from '../dto/standard-schema';
import type { ResourceClient } from './dialect';
import { Endpoint } from './endpoint';
import type { FetchOptions } from './fetch-options';
import type { Result } from './result';
import { anySchema } from './schemas';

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
