import { toResponseHeaders, type ResponseHeaders } from './headers';

/** A response, with nothing of the request's credentials in it. */
export interface HttpResponse<T = unknown> {
  /** The HTTP status. */
  readonly status: number;
  /** The reason phrase, which may be empty. */
  readonly statusText: string;
  /** Whether the status is 2xx. */
  readonly ok: boolean;
  /** The URL that answered, after redirects and without its query. */
  readonly url: string;
  /** The headers. */
  readonly headers: ResponseHeaders;
  /** The parsed body. */
  readonly data: T;
}

/** Stands in for a response of which only the status, and perhaps the body, is known. */
export function bareResponse(status: number, data?: unknown): HttpResponse {
  const ok = status >= 200 && status < 300;
  return { status, statusText: '', ok, url: '', headers: toResponseHeaders(), data };
}
