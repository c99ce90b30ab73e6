import { toResponseHeaders } from '../../response/response';
import { wholeBody, type ClientResponse } from '../client';
import { isWebStream, WebBody } from '../web-body';

/** A new `Response` could not be given a body with one of these. */
const BODILESS = [204, 205, 304];

export interface FetchedResponse extends ClientResponse {
  readonly response: Response;
  /** Our retries were spent on it. */
  readonly isFinal?: boolean;
}

export function toClientResponse(response: Response): FetchedResponse {
  const { status, statusText, body: stream } = response;
  const hasBody =
    isWebStream(stream) && status >= 200 && status < 600 && !BODILESS.includes(status);
  return {
    response,
    status,
    statusText,
    headers: toResponseHeaders(Object.fromEntries(response.headers)),
    body: hasBody ? new WebBody(stream) : wholeBody(undefined),
    redirectedTo: response.redirected ? response.url : undefined,
  };
}

/** Sets what the constructor of a `Response` cannot, on it and on its clones. */
function withFields(response: Response, fields: Partial<Response>): Response {
  const clone = response.clone.bind(response);
  const all = { ...fields, clone: () => withFields(clone(), fields) };
  for (const [name, value] of Object.entries(all)) {
    Object.defineProperty(response, name, { value, configurable: true, writable: true });
  }
  return response;
}

/** The very response that `fetch` gave, unless its body had to be read or watched. */
export function toResponse(
  { response, body, isFinal }: FetchedResponse,
  afterHop: boolean,
): Response {
  const fields: { -readonly [Name in keyof Response]?: Response[Name] } = {};
  if (afterHop) fields.redirected = true;
  if (isFinal) {
    // SDKs that obey this header can keep their own retries, which then do not multiply ours.
    fields.headers = new Headers(response.headers);
    fields.headers.set('x-should-retry', 'false');
  }
  if (!(body instanceof WebBody) || body.stream === response.body) {
    return afterHop || isFinal ? withFields(response, fields) : response;
  }
  const { status, statusText, headers, url, type, redirected } = response;
  const rebuilt = new Response(body.stream, { status, statusText, headers });
  return withFields(rebuilt, { url, type, headers, redirected, ...fields });
}
