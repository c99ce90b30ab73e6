import { TransportError } from '../errors';
import type { HttpMethod, QueryParams } from '../http/types';
import type { HttpResponse } from '../response/response';
import { parseHttpUrl, urlFromHeader } from '../http/url';
import { filterFields } from '../support/values';
import { NO_BODY, type EncodedBody } from './encoded-body';

const REDIRECTS: readonly number[] = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 10;

/** One request on the wire. */
export interface Hop {
  method: HttpMethod;
  url: string;
  query: QueryParams;
  headers: Readonly<Record<string, string>>;
  body: EncodedBody;
}

function cannotFollow(message: string, code?: 'TOO_MANY_REDIRECTS'): TransportError {
  return new TransportError(message, { code, retryable: false });
}

function targetOf(location: string, from: string): string {
  try {
    const url = parseHttpUrl(new URL(urlFromHeader(location), from).href, 'location');
    url.hash = '';
    return url.href;
  } catch {
    throw cannotFollow('The redirect does not lead to a plain http(s) URL');
  }
}

/**
 * Where a response redirects to, by the rules of `fetch`. Nothing if it is the final one.
 *
 * @param followed - How many redirects led to `hop`.
 * @throws TransportError for a redirect that cannot be followed.
 */
export function nextHop(
  hop: Hop,
  { status, headers }: Pick<HttpResponse, 'status' | 'headers'>,
  followed: number,
  maxRedirects = MAX_REDIRECTS,
): Hop | undefined {
  if (!REDIRECTS.includes(status) || !headers.location) return undefined;
  if (followed === maxRedirects) {
    const message = `Gave up after ${maxRedirects} redirects: is there a loop?`;
    throw cannotFollow(message, 'TOO_MANY_REDIRECTS');
  }
  const url = targetOf(headers.location, hop.url);
  const becomesGet = status === 303 ? hop.method !== 'HEAD' : status < 303 && hop.method === 'POST';
  if (becomesGet) {
    // A server that is told of a body waits for it.
    const headers = filterFields(hop.headers, (name) => !name.startsWith('content-'));
    return { method: 'GET', url, query: {}, headers, body: NO_BODY };
  }
  if (hop.body.oneShot) {
    throw cannotFollow(`A stream cannot be sent again to follow a ${status} redirect`);
  }
  return { ...hop, url, query: {} };
}
