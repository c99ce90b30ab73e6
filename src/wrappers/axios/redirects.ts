import type { InternalAxiosRequestConfig } from 'axios';

type Env = NonNullable<InternalAxiosRequestConfig['env']>;
type EnvFetch = NonNullable<Env['fetch']>;

/** Where axios's Node and XHR adapters leave word of a redirect that they followed. */
interface SentRequest {
  responseURL?: string;
  res?: { responseUrl?: string };
  _isRedirect?: boolean;
  _redirectable?: { _isRedirect?: boolean };
}

const finalUrls = new WeakMap<object, string>();
/** One for each `fetch`, since axios keeps an adapter for every function that it is given. */
const watchers = new WeakMap<EnvFetch, EnvFetch>();
const globalFetch: EnvFetch = (input, init) => fetch(input, init);

/** axios's fetch adapter does not say that it was redirected, so its `fetch` is watched. */
export function watchingRedirects(env: Env | undefined): Env {
  const send = env?.fetch ?? globalFetch;
  const watcher: EnvFetch =
    watchers.get(send) ??
    (async (input, init) => {
      const response = await send(input, init);
      if (response.redirected && typeof input === 'object') finalUrls.set(input, response.url);
      return response;
    });
  watchers.set(send, watcher);
  return { ...env, fetch: watcher };
}

/** Where a request for `url` ended, if it was redirected. `sent` is axios's `response.request`. */
export function redirectOf(sent: unknown, url: URL): string | undefined {
  const request = Object(sent) as SentRequest;
  if (request._isRedirect ?? request._redirectable?._isRedirect)
    return request.res?.responseUrl ?? '';
  // A mock gives the URL as it was asked for, which may be relative or lack the query.
  const { responseURL = '' } = request;
  const final = URL.canParse(responseURL) ? new URL(responseURL) : url;
  const hasMoved = final.origin !== url.origin || final.pathname !== url.pathname;
  return hasMoved ? responseURL : finalUrls.get(request);
}
