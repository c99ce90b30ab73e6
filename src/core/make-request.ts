import { AxiosHeaders, type AxiosResponse } from 'axios';
import type { ApiResponse, RequestInput } from '../http/request';
import type { QueryInput } from '../http/types';
import { checkQuery } from '../pipeline/call-options';
import { extended } from '../support/values';
import { openFile, toFormData, type FileInput } from '../transport/form-data';

const isRead = (method = ''): boolean => /^(GET|HEAD)$/i.test(method);

/** A `body` in the options counts where the argument is left out. A `null` is a body. */
export function withBody<T>(
  method: RequestInput['method'],
  body: unknown,
  options?: RequestInput<T>,
): RequestInput<T> {
  return extended(options, body === undefined ? { method } : { method, body });
}

/** The `data` of `makeRequest` is the query of a GET or HEAD, and otherwise the body. */
export function toRequest<T>(
  method: RequestInput['method'],
  data: unknown,
  options?: RequestInput<T>,
): RequestInput<T> {
  if (!isRead(method)) return withBody(method, data, options);
  // Programs ported from PHP pass `[]` for no parameters.
  if (data && !Array.isArray(data)) checkQuery(data, 'data');
  return extended(options, { method, query: { ...options?.query, ...(data as QueryInput) } });
}

/** Makes the body of a write multipart: the fields of `data`, and the file. */
export async function attachFile(
  request: RequestInput<unknown>,
  data: unknown,
  file: FileInput,
): Promise<void> {
  if (isRead(request.method)) return;
  const form = (request.body = toFormData(data ?? {}));
  form.set('file', await openFile(file));
}

/** A result in the shape that axios gives, with no credential or socket behind it. */
export function toAxiosResponse<T>({
  data,
  response,
  request,
}: ApiResponse<T>): AxiosResponse<T, unknown> {
  const { status, statusText, headers } = response;
  const { url, method, query: params, body } = request;
  return {
    data,
    status,
    statusText,
    headers: new AxiosHeaders({ ...(headers as Record<string, string>) }),
    config: {
      url,
      method: method.toLowerCase(),
      params,
      data: body,
      headers: new AxiosHeaders(request.headers),
    },
  };
}
