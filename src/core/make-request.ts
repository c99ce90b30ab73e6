import { AxiosHeaders, type AxiosResponse } from 'axios';
import type { ApiResponse } from '../http/request';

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
