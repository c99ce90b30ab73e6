import { TransportError } from '../errors';
import { REDIRECTS, turnsIntoGet } from '../http/redirect-rules';
import type { HttpMethod, QueryParams } from '../http/types';
import type { HttpResponse } from '../response/response';
import { parseHttpUrl, urlFromHeader } from '../http/url';
import { NO_BODY, type EncodedBody } from './encoded-body';

export const MAX_REDIRECTS = 10;

/** One request on the wire. */
export interface Hop {
  method: HttpMethod;
  url: string;
  query: QueryParams;
  headers: Readonly<Record<string, string>>;
  body: EncodedBody;
}

export function tooManyRedirects(): TransportError {
  return new TransportError(`Gave up after ${MAX_REDIRECTS} redirects: is there a loop?`, {
    code: 'TOO_MANY_REDIRECTS',
    retryable: false,
  });
}

function targetOf(location: string, from: string): string {
  try {
    const url = parseHttpUrl(new URL(urlFromHeader(location), from).href, 'location');
    url.hash = '';
    return url.href;
  } catch {
    throw new TransportError('The redirect does not lead to a plain http(s) URL', {
      retryable: false,
    });
  }
}

/** Where a response redirects to, by the rules of `fetch`. Nothing if it is the final one. */
export function nextHop(hop: Hop, { status, headers }: HttpResponse): Hop | undefined {
  if (!REDIRECTS.includes(status) || !headers.location) return undefined;
  const url = targetOf(headers.location, hop.url);
  if (turnsIntoGet(status, hop.method)) {
    // A server that is told of a body waits for it.
    const kept = Object.entries(hop.headers).filter(([name]) => !name.startsWith('content-'));
    return { method: 'GET', url, query: {}, headers: Object.fromEntries(kept), body: NO_BODY };
  }
  if (hop.body.oneShot) {
    throw new TransportError(`A stream cannot be sent again to follow a ${status} redirect`, {
      retryable: false,
    });
  }
  return { ...hop, url, query: {} };
}
