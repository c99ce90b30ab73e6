import { withoutQuery } from './url';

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
