import { toResponseHeaders } from '../../response/headers';
import { wholeBody, type Reply } from '../client';
import { isWebStream, WebBody } from '../web-body';

/** A new `Response` could not be given a body with one of these. */
const BODILESS = [204, 205, 304];

export interface FetchReply extends Reply {
  readonly response: Response;
}

export function toReply(response: Response): FetchReply {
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
export function toResponse({ response, body }: FetchReply, afterHop = false): Response {
  if (!(body instanceof WebBody) || body.stream === response.body) {
    return afterHop ? withFields(response, { redirected: true }) : response;
  }
  const { status, statusText, headers, url, type, redirected } = response;
  const rebuilt = new Response(body.stream, { status, statusText, headers });
  return withFields(rebuilt, { url, type, headers, redirected: redirected || afterHop });
}
