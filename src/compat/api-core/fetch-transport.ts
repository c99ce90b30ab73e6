import * as is from '../../checks/checks';
import type { FetchLike, Transport } from '../../core/options';
import { withQuery } from '../../http/url';
import { SENT_AS, type TransportContext } from '../../transport/fetch-adapter';
import { parseJson, stringifyJson } from '../../support/json';
import { encodeBody } from '../../transport/request-body';

function toInit({
  method,
  headers,
  body,
  signal,
  [SENT_AS]: ready,
}: TransportContext): RequestInit {
  // The service has encoded the body already, unless a wrapper has replaced it since.
  if (ready && ready.body === body) return { ...ready.init, method, headers, signal };
  const json = { parse: parseJson, stringify: stringifyJson };
  const { data, contentType, oneShot } = encodeBody(body, headers['content-type'], json);
  const sent = new Headers(headers);
  // Both describe the body as it is encoded here. `fetch` adds a form's boundary.
  sent.delete('content-length');
  if (contentType) sent.set('content-type', contentType);
  else sent.delete('content-type');
  return {
    ...ready?.init,
    method,
    headers: Object.fromEntries(sent),
    body: data as BodyInit | undefined,
    signal,
    // The service follows redirects itself, so that no key reaches another origin.
    redirect: 'manual',
    ...(oneShot && { duplex: 'half' }),
  };
}

/**
 * A `transport` that sends with `fetch`. Without one, it looks up the global for each request.
 *
 * @deprecated Use the option `fetch`.
 */
export function createFetchTransport(fetch?: FetchLike): Transport {
  if (fetch !== undefined) is.callable(fetch, 'fetch');
  return {
    execute: async (context) =>
      (fetch ?? globalThis.fetch)(withQuery(context.url, context.query ?? {}), toInit(context)),
  };
}

/**
 * Sends with the global `fetch`, so a test that stubs it sees every request.
 *
 * @deprecated Use the option `fetch: (input, init) => fetch(input, init)`.
 */
export const fetchTransport: Transport = /* @__PURE__ */ createFetchTransport();
