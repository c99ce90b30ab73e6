import { ConfigurationError } from '../errors/local-errors';
import { describeValue } from '../support/values';
import { percentEncode, serializeQuery, withoutExponent } from './query';
import type { QueryInput } from './types';

const HAS_SCHEME = /^[a-z][a-z\d+.-]*:\/\//i;

/** Parses an absolute http(s) URL. The message never repeats it, as it may hold a secret. */
export function parseHttpUrl(value: unknown, option: string): URL {
  if (typeof value !== 'string' || value.trim() === '') {
    throw new ConfigurationError(option, `must be a URL, got ${describeValue(value)}`);
  }
  if (!/^\s*https?:\/\//i.test(value)) {
    throw new ConfigurationError(option, 'must start with https:// or http://');
  }
  if (!URL.canParse(value)) throw new ConfigurationError(option, 'is not a valid URL');
  const url = new URL(value);
  if (url.username || url.password) {
    throw new ConfigurationError(option, 'must not hold a user name or password; use apiKey');
  }
  return url;
}

/** `path` under `baseUrl`, which has no final slash. Only a full URL can name another host. */
export function joinUrl(baseUrl: string, path: string): string {
  if (HAS_SCHEME.test(path)) return parseHttpUrl(path, 'path').href;
  if (path === '' || path.startsWith('?')) return baseUrl + path;
  return `${baseUrl}/${path.replace(/^[/\\]+/, '')}`;
}

/** A header arrives as one character for each byte, so a URL in raw UTF-8 must be read again. */
export function urlFromHeader(value: string): string {
  try {
    return value.replace(/[\x80-\xff]+/g, (bytes) =>
      decodeURIComponent(bytes.replace(/./gs, (byte) => `%${byte.charCodeAt(0).toString(16)}`)),
    );
  } catch {
    // It is not UTF-8, or the adapter has decoded it already.
    return value;
  }
}

/** The parameters that `url` itself holds. */
export function paramsIn(url: string): URLSearchParams {
  return new URLSearchParams(url.slice(withoutQuery(url).length).replace(/#.*/s, ''));
}

export function withoutQuery(url: string): string {
  const end = url.search(/[?#]/);
  return end < 0 ? url : url.slice(0, end);
}

/** The URL as it goes on the wire. */
export function withQuery(url: string, query: QueryInput): string {
  const search = serializeQuery(query);
  const sent = url.replace(/#.*/s, '');
  return search ? `${sent}${sent.includes('?') ? '&' : '?'}${search}` : url;
}

/** `url` without the query parameters that `drop` picks. The others keep their exact bytes. */
export function withoutParams(url: string, drop: (name: string, value: string) => boolean): string {
  const start = url.indexOf('?');
  if (start < 0) return url;
  const kept = url
    .slice(start + 1)
    .split('&')
    .filter((pair) => ![...new URLSearchParams(pair)].some(([name, value]) => drop(name, value)));
  return url.slice(0, start) + (kept.length > 0 ? `?${kept.join('&')}` : '');
}

/**
 * Builds a path in which each value is exactly one segment, whatever it holds.
 *
 * @throws {@link ConfigurationError} for a value that is missing, empty, `.` or `..`. So call it in
 * an `async` method, whose caller then gets a rejection.
 * @example
 * ```ts
 * path`/users/${'a/b?c'}/keys`; // '/users/a%2Fb%3Fc/keys'
 * ```
 */
export function path(parts: TemplateStringsArray, ...values: (string | number | bigint)[]): string {
  return values.reduce<string>((built, value, index) => {
    const option = `The path value after "${parts[index]}"`;
    const usable = typeof value === 'string' || typeof value === 'bigint' || Number.isFinite(value);
    if (!usable || value === '') {
      throw new ConfigurationError(option, `must be text or a number, got ${describeValue(value)}`);
    }
    if (value === '.' || value === '..') {
      throw new ConfigurationError(option, `must not be "${value}"`);
    }
    return built + percentEncode(withoutExponent(value), option) + parts[index + 1];
  }, parts[0] ?? '');
}

/** Where a service's API is, and who else may see its credentials. */
export interface Origins {
  /** Without a final slash. */
  readonly baseUrl: string;
  readonly origin: string;
  readonly trustedOrigins: ReadonlySet<string>;
}

export function isTrusted({ origin, trustedOrigins }: Origins, url: string): boolean {
  if (url.startsWith(origin) && url[origin.length] === '/') return true;
  return URL.canParse(url) && trustedOrigins.has(new URL(url).origin);
}

/** The part of `url` after the base URL, if it lies below it. */
export function belowBase({ baseUrl }: Pick<Origins, 'baseUrl'>, url: string): string | undefined {
  const rest = url.startsWith(baseUrl) ? url.slice(baseUrl.length) : undefined;
  return rest !== undefined && /^($|\/(?![/\\]))/.test(rest) ? rest : undefined;
}

/** The path of `url` without its query: below the base URL where it can be, and else whole. */
export function pathOf(origins: Origins, url: string): string {
  const bare = withoutQuery(url);
  return (belowBase(origins, bare) ?? new URL(bare).pathname) || '/';
}

/** A number, a UUID or a long token with a digit in it. `v2` and `oauth2` are not ids. */
const ID_SEGMENT = /\/(?:\d+|(?=[^/]*\d)[^/]{8,})(?=\/|$)/g;

/** A path with its ids left out, so that `/users/1` and `/users/2` are one route. */
export function routePattern(path: string): string {
  return path.replace(ID_SEGMENT, '/:id');
}
