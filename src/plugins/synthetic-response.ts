import { toResponseHeaders } from '../response/headers';
import type { RequestContext } from '../http/request';
import type { HttpResponse } from '../response/response';
import { withoutQuery } from '../http/url';

/** A plugin's own answer, in the form that a response from the network has before it is decoded. */
export async function readSyntheticResponse(
  answer: Response,
  { url, responseType }: RequestContext,
): Promise<HttpResponse> {
  const { status, statusText, ok } = answer;
  // A copy is read, so that a plugin can give the same response again.
  const copy = answer.clone();
  const data = ok && responseType === 'stream' ? copy.body : await copy.arrayBuffer();
  const headers = toResponseHeaders(Object.fromEntries(answer.headers));
  return { status, statusText, ok, url: withoutQuery(url), headers, data };
}
