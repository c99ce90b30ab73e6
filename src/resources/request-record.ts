import type { z } from 'zod';
import type { ResourceClient, ResourceRequest } from './dialect';
import { Endpoint } from './endpoint';
import type { FetchOptions } from './fetch-options';
import { OutputParser } from './output';
import type { Result } from './result';
import { checkSchemas } from './schemas';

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
