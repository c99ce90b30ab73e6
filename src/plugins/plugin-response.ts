import type { RequestContext } from '../http/request';
import { withoutQuery } from '../http/url';
import { toResponseHeaders, type HttpResponse } from '../response/response';
import { isRecord } from '../support/values';
import { decodeBody } from '../transport/response-body';
import type { ResponseContext } from './plugin';

export type ParseJson = Parameters<typeof decodeBody>[2];

/** By its shape, since undici and node-fetch each have a class of their own. */
export function isFetchResponse(value: unknown): value is Response {
  return isRecord(value) && typeof value.clone === 'function';
}

function fromFetch(answer: Response, url: string, data: unknown): HttpResponse {
  const { status, statusText, ok } = answer;
  const headers = toResponseHeaders(Object.fromEntries(answer.headers));
  return { status, statusText, ok, url: withoutQuery(url), headers, data };
}

/** A plugin's own answer, in the form that a response from the network has before it is decoded. */
export async function readSyntheticResponse(
  answer: Response,
  { url, responseType }: RequestContext,
): Promise<HttpResponse> {
  // A copy is read, so that a plugin can give the same response again.
  const copy = answer.clone();
  const data = answer.ok && responseType === 'stream' ? copy.body : await copy.arrayBuffer();
  return fromFetch(answer, url, data);
}

/**
 * Checks what a hook returns. A fetch `Response` takes the place of the whole reply. As a context's
 * `response`, which is how api-core has it, it gives only the status and the headers.
 */
export async function asResponse(
  returned: ResponseContext | Response,
  request: RequestContext,
  parseJson: ParseJson,
): Promise<ResponseContext> {
  if (isFetchResponse(returned)) {
    const raw = await readSyntheticResponse(returned, request);
    const data = decodeBody(raw, request, parseJson);
    return { data, response: { ...raw, data }, request, meta: request.meta };
  }
  const response: unknown = returned?.response;
  if (isFetchResponse(response)) {
    return { ...returned, response: fromFetch(response, request.url, returned.data) };
  }
  if (!isRecord(response) || typeof response.status !== 'number' || !isRecord(response.headers)) {
    throw new TypeError('it must return the whole response context');
  }
  return returned;
}
