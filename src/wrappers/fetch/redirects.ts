import { messageOf } from '../../errors/local-errors';
import { isSensitiveName } from '../../http/redact';
import type { HttpMethod } from '../../http/types';
import { withOverrides } from '../../support/values';
import { nextHop, type Hop } from '../../transport/redirects';
import type { ClientResponse } from '../client';
import type { FetchRequest } from './request';

/** As many as `fetch` follows. */
const MAX_REDIRECTS = 20;
/** What a `Request` shows of its settings, beside those that each hop is given anyway. */
const SETTINGS = ['cache', 'credentials', 'keepalive', 'mode', 'priority', 'cf'];
/** What chooses the connection, and so the proxy, on Node and on Deno. A `Request` does not show it. */
const ROUTING = ['dispatcher', 'client'];

const routingByClass = new WeakMap<object, string[]>();

/** Those of `ROUTING` that this kind of `Request` takes, found by watching what its constructor reads. */
function routingOf({ constructor, url }: Request): string[] {
  let names = routingByClass.get(constructor);
  if (names) return names;
  const read = new Set<string | symbol>();
  const init = new Proxy({}, { get: (_, name) => void read.add(name) });
  try {
    new (constructor as typeof Request)(url, init);
    names = ROUTING.filter((name) => read.has(name));
  } catch {
    names = ROUTING;
  }
  routingByClass.set(constructor, names);
  return names;
}

/** The settings that a request to another URL must repeat. Nothing if the runtime hides one. */
function settingsOf(request: Request, init: RequestInit): RequestInit | undefined {
  const settings: Record<string, unknown> = {};
  const keep = (name: string, key: string | symbol): void => {
    const value: unknown = Reflect.get(request, key);
    if (value !== undefined) settings[name] = value;
  };
  for (const name of SETTINGS) keep(name, name);
  for (const name of routingOf(request)) {
    if (Reflect.get(init, name)) continue;
    const key = Object.getOwnPropertySymbols(request).find((own) => own.description === name);
    if (!key) return undefined;
    keep(name, key);
  }
  return settings;
}

/**
 * The server counts each hop, so we follow redirects ourselves where that loses nothing. Gives what
 * each hop then takes from a `Request`, or nothing if the platform must follow.
 */
export function hopSettings(
  given: Request | undefined,
  init: RequestInit,
): RequestInit | undefined {
  // A page or a service worker is not shown where a redirect leads.
  const isBrowser = 'XMLHttpRequest' in globalThis || 'registration' in globalThis;
  const follows = (init.redirect ?? given?.redirect ?? 'follow') === 'follow';
  if (isBrowser || !follows || (init.integrity ?? given?.integrity)) return undefined;
  return given ? settingsOf(given, init) : {};
}

/** The request that a redirect asks for, if this is one. It throws as `fetch` does. */
export function requestAfter(
  from: FetchRequest,
  received: ClientResponse,
  followed: number,
  settings: RequestInit,
): FetchRequest | undefined {
  const body = { data: from.body, oneShot: from.isOneShot };
  const { href, origin } = from.url;
  const method = from.method as HttpMethod;
  let hop: Hop | undefined = { method, url: href, query: {}, headers: from.headers, body };
  try {
    hop = nextHop(hop, received, followed, MAX_REDIRECTS);
  } catch (cause) {
    received.body.discard();
    throw new TypeError(messageOf(cause), { cause });
  }
  if (!hop) return undefined;
  received.body.discard();
  const url = new URL(hop.url);
  const kept = Object.entries(hop.headers).filter(
    ([name]) => url.origin === origin || !(name === 'host' || isSensitiveName(name)),
  );
  const init: RequestInit = { ...from.init, method: hop.method, headers: new Headers(kept) };
  if (hop.body !== body) init.body = null;
  return {
    ...from,
    input: hop.url,
    init: withOverrides(settings, init),
    url,
    method: hop.method,
    headers: Object.fromEntries(kept),
    body: hop.body.data,
    isOneShot: false,
    isHop: true,
  };
}
