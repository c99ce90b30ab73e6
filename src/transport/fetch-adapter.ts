import type { CreateAxiosDefaults } from 'axios';
import type { RequestContext } from '../http/request';
import type { AdapterOptions } from './options';

/** The attempt that a request belongs to. */
export type AttemptLink = () => {
  request: RequestContext;
  signal: AbortSignal;
  /** axios forgets the status when it fails to read the body. */
  onStatus(status: number): void;
};

/** What rides along in axios's `fetchOptions`. */
interface RoutedInit extends RequestInit {
  via: (url: string, init: RequestInit, context: RequestContext | undefined) => Promise<Response>;
  attempt?: AttemptLink;
}

/** axios keeps an adapter for ever for each `fetch` that it is given, so it is only given this one. */
async function route(url: unknown, routed?: RequestInit): Promise<Response> {
  const { via, attempt, ...init } = routed as RoutedInit;
  // axios's own signal stops following ours when it fails, even with the body unread.
  const link = attempt?.();
  const response = await via(
    String(url),
    { ...init, signal: link?.signal ?? init.signal },
    link?.request,
  );
  link?.onStatus(response.status);
  return response;
}

/** Under this key, a transport's context holds its body and what `fetch` would have been given. */
export const SENT_AS = Symbol();

export type TransportContext = RequestContext & {
  [SENT_AS]?: { body: unknown; init: RequestInit };
};

function toContext(
  url: string,
  init: RequestInit,
  known: RequestContext | undefined,
): TransportContext {
  const body = init.body === undefined ? undefined : (known?.body ?? init.body);
  return {
    attempt: 1,
    timeoutMs: Infinity,
    responseType: 'auto',
    tags: [],
    meta: {},
    ...known,
    url,
    query: {},
    method: init.method as RequestContext['method'],
    headers: Object.fromEntries(new Headers(init.headers)),
    body,
    [SENT_AS]: { body, init },
    signal: init.signal ?? undefined,
  };
}

/** The axios settings that send through the `fetch` or `transport` option, if there is one. */
export function fetchAdapterSettings({
  fetch,
  transport,
  axios,
}: AdapterOptions): CreateAxiosDefaults {
  if (!fetch && !transport) return {};
  const via: RoutedInit['via'] = (url, init, context) =>
    transport ? transport.execute(toContext(url, init, context)) : fetch!(url, init);
  return {
    adapter: 'fetch',
    // Without `Request`, axios calls `fetch(url, init)`, the form that wrappers expect.
    env: { fetch: route, Request: null as never },
    fetchOptions: { ...axios?.fetchOptions, via },
  };
}
