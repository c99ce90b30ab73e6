import { cleanKey, type ApiKey, type AuthOptions } from '../auth/credential';
import * as is from '../checks/checks';
import { withDefaults, type VendorOptions } from '../core/defaults';
import type { ServiceOptions } from '../core/options';
import { ConfigurationError } from '../errors';
import type { ApiPlugin } from '../plugins/plugin';
import { isRecord } from '../support/values';

/** How one security scheme sends its key. */
export interface AuthScheme {
  /** Where it goes. */
  in: 'header' | 'query' | 'cookie';
  /** The name of the header, parameter or cookie. */
  name: string;
  /** The word before the key. With `Basic`, the key is `user:password`, and is encoded. */
  prefix?: string | undefined;
}

/** What a `basic` scheme takes. */
export interface BasicCredentials {
  /** The user's name. */
  username: string;
  /** The password. */
  password: string;
}

/** What a description says of the API as a whole. */
export interface ApiDefaults extends VendorOptions {
  /** The default of each `{variable}` in `baseUrl`. */
  server?: Readonly<Record<string, string | undefined>> | undefined;
  /** The servers that some operations have of their own. */
  otherServers?: readonly string[] | undefined;
  /** The security schemes by name. The first is the one that `apiKey` uses. */
  schemes?: Readonly<Record<string, AuthScheme>> | undefined;
}

/** The options that a generated SDK narrows to its own servers and schemes. */
export interface ApiOptions extends VendorOptions {
  /** Values for the variables in the server's URL. */
  server?: object | undefined;
  /** Where each of the other servers is. If `baseUrl` is given, that is the default. */
  otherServers?: Readonly<Record<string, string | undefined>> | undefined;
  /** A key for each security scheme. */
  credentials?: object | undefined;
}

const COOKIE_HEADER = 'cookie-for-';

const toBase64 = (text: string): string =>
  btoa(String.fromCharCode(...new TextEncoder().encode(text)));

function authFor({ in: place, name, prefix }: AuthScheme): AuthOptions {
  if (place === 'query') return { queryParam: name };
  if (place === 'cookie') {
    const sign = (key: string): string => `${name}=${key.replace(/[\s;,]/g, encodeURIComponent)}`;
    return { headerName: COOKIE_HEADER + name, scheme: null, sign };
  }
  const sign = (key: string): string => toBase64(key.includes(':') ? key : `${key}:`);
  return { headerName: name, scheme: prefix ?? null, sign: prefix === 'Basic' ? sign : undefined };
}

/** A key travels in a header of its own until here, as a call's `Cookie` would replace it. */
const joinCookies: ApiPlugin = {
  name: 'cookies',
  priority: 0,
  beforeRequest(request) {
    const entries = Object.entries(request.headers);
    const isCookie = (name: string): boolean => name === 'cookie' || name.startsWith(COOKIE_HEADER);
    const cookie = entries.flatMap(([name, value]) => (isCookie(name) ? [value] : [])).join('; ');
    const others = Object.fromEntries(entries.filter(([name]) => !isCookie(name)));
    return { ...request, headers: cookie ? { ...others, cookie } : others };
  },
};

/** Descriptions often tell users to put the prefix there themselves. */
function withoutPrefix<Key>(key: Key, scheme: AuthScheme | undefined): Key | string {
  const start = `${scheme?.prefix} `.toLowerCase();
  const hasPrefix = typeof key === 'string' && key.toLowerCase().startsWith(start);
  return hasPrefix && scheme?.prefix !== 'Basic' ? key.slice(start.length) : key;
}

function keyOf(given: unknown, option: string): ApiKey {
  if (typeof given === 'function') return given as ApiKey;
  if (isRecord(given)) {
    const fields = { username: is.string, password: is.string };
    is.shape(fields, { required: Object.keys(fields) })(given, option);
  }
  const { username, password } = given as BasicCredentials;
  const key = isRecord(given) ? `${username}:${password}` : cleanKey(given, option);
  // Behind a function, so that logging the plugin does not show it.
  return () => key;
}

function credentialPlugins(
  schemes: NonNullable<ApiDefaults['schemes']>,
  given: object = {},
): ApiPlugin[] {
  const checks = Object.keys(schemes).map((name) => [name, is.checkedElsewhere] as const);
  is.shape(Object.fromEntries(checks))(given, 'credentials');
  const plugins = Object.entries(given).flatMap(([name, value]): ApiPlugin[] => {
    if (value === undefined) return [];
    const key = keyOf(withoutPrefix(value, schemes[name]), `credentials.${name}`);
    return [{ name, settings: { credential: { ...authFor(schemes[name]!), key } } }];
  });
  const hasCookie = Object.values(schemes).some((scheme) => scheme.in === 'cookie');
  return hasCookie ? [...plugins, joinCookies] : plugins;
}

function fillIn(
  baseUrl: string | undefined,
  defaults: ApiDefaults['server'] = {},
  given: object = {},
): string | undefined {
  const checks = Object.keys(defaults).map((name) => [name, is.text] as const);
  const values = is.shape(Object.fromEntries(checks))(given, 'server') as typeof defaults;
  return baseUrl?.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const value = Object.hasOwn(values, name) ? (values[name] ?? defaults[name]) : defaults[name];
    if (value === undefined) throw new ConfigurationError(`server.${name}`, 'is missing');
    // In a host, any of these would send the key to another one.
    if (/[/\\?#@]/.test(value) && !defaults[name]?.includes('/') && !baseUrl.startsWith('{')) {
      throw new ConfigurationError(`server.${name}`, 'must not hold /, \\, ?, # or @');
    }
    return value;
  });
}

/**
 * Where an operation's own server is for someone who names their own `baseUrl`. They would not want
 * their key to go to the public one.
 */
function movedTo(url: string, usual: string | undefined, baseUrl: string): string {
  const { origin, pathname } = new URL(url);
  const isBeside = `${usual}/`.startsWith(`${origin}/`) && URL.canParse(baseUrl);
  return isBeside ? new URL(baseUrl).origin + pathname : baseUrl;
}

/** @param moves - Where each server is. Of two that a URL is below, the longer counts. */
function moveServers(moves: (readonly [from: string, to: string])[]): ApiPlugin {
  const bare = moves.map((urls) => urls.map((url) => url.replace(/\/+$/, '')));
  bare.sort(([a], [b]) => b!.length - a!.length);
  return {
    name: 'servers',
    priority: 0,
    aroundCall(request, { next }) {
      const [from, to] = bare.find(([start]) => request.url.startsWith(`${start}/`)) ?? [];
      return next(from ? { ...request, url: to + request.url.slice(from.length) } : request);
    },
  };
}

/**
 * `withDefaults` for a generated SDK, with its servers and security schemes. Unless one of the two
 * states a rate limit, only the server's word holds calls back.
 */
export function withApiDefaults(api: ApiDefaults, options: ApiOptions = {}): ServiceOptions {
  is.object(options, 'options');
  const { schemes = {}, otherServers = [], server: variables, ...defaults } = api;
  const { server, otherServers: moved, credentials, ...given } = options;
  const baseUrl = given.baseUrl ?? fillIn(api.baseUrl, variables, server);
  const servers = otherServers.map((url) => {
    const fallback = given.baseUrl ? movedTo(url, api.baseUrl, given.baseUrl) : url;
    return [url, moved?.[url] ?? fallback] as const;
  });
  const isMoved = baseUrl !== undefined && servers.some(([from, to]) => from !== to);
  const [first] = Object.values(schemes);
  // A user's own word on how the key travels takes the place of the scheme's.
  const { headerName, queryParam, scheme } = given.auth ?? {};
  const isRerouted = Boolean(headerName ?? queryParam ?? (first?.prefix === 'Basic' && scheme));
  const own = isRerouted ? undefined : first;
  const merged = withDefaults(
    {
      ...defaults,
      baseUrl,
      auth: own && authFor(own),
      rateLimit: { requests: 0, ...api.rateLimit },
      plugins: [
        ...credentialPlugins(schemes, credentials),
        ...(isMoved ? [moveServers([...servers, [baseUrl, baseUrl]])] : []),
        ...(api.plugins ?? []),
      ],
    },
    { ...given, apiKey: withoutPrefix(given.apiKey, own) },
  );
  const trustedOrigins = [...servers.map(([, url]) => url), ...(merged.trustedOrigins ?? [])];
  return { ...merged, trustedOrigins };
}
