import { fingerprint } from '../../auth/identity';
import { isSensitiveName } from '../../http/redact';
import type { RequestContext } from '../../http/request';
import { withoutQuery, withQuery } from '../../http/url';
import { isPlainObject, tagOf } from '../../support/values';
import type { CacheSettings } from './options';

/** The store's key for a request, or nothing if its body cannot be told from another. */
export type KeyOf = (request: RequestContext) => Promise<string | undefined>;

/** Every other header may be a credential, and so is part of the key. */
const PER_REQUEST_HEADER =
  /^(date|if-none-match|trace(parent|state)|baggage|b3|sentry-trace|x-(b3|datadog)-.+|x-cloud-trace-context|(.+-)?(request|correlation|trace)-?id)$/;

const byName = ([a]: readonly string[], [b]: readonly string[]): number =>
  a === b ? 0 : a! < b! ? -1 : 1;

/** The parameters as they are sent, in order of name. The values of one name keep their order. */
function parametersOf({ url, query }: RequestContext): [name: string, pair: string][] {
  const search = new URL(withQuery(url, query)).search.slice(1);
  return search
    .split('&')
    .flatMap((pair) =>
      [...new URLSearchParams(pair)].map(([name]): [string, string] => [name, pair]),
    )
    .sort(byName);
}

function onlyJson(_name: string, value: unknown): unknown {
  if (typeof value === 'bigint') return { $bigint: String(value) };
  const isObject = Object(value) === value;
  if (isObject && !Array.isArray(value) && !isPlainObject(value)) throw new TypeError('Not JSON');
  return value;
}

function describeBody(body: unknown): string | undefined {
  if (tagOf(body) === 'URLSearchParams') return `form:${(body as URLSearchParams).toString()}`;
  try {
    return JSON.stringify(body ?? null, onlyJson);
  } catch {
    return undefined;
  }
}

/** The URL, or a `cacheKey` with all of the URL that may say who is asking. */
function describeTarget(
  asked: RequestContext,
  sent: RequestContext,
  ignored: readonly string[],
): unknown {
  const parameters = parametersOf(sent).filter(([name]) => !ignored.includes(name));
  const address = withoutQuery(sent.url);
  if (asked.cacheKey === undefined) return { address, parameters };
  const own = new Set(parametersOf(asked).map(([, pair]) => pair));
  return {
    cacheKey: asked.cacheKey,
    address: address === withoutQuery(asked.url) ? new URL(address).origin : address,
    parameters: parameters.filter(([name, pair]) => isSensitiveName(name) || !own.has(pair)),
  };
}

/**
 * @param asked - The call as it was made, before credentials and plugins.
 * @param keyCoversBody - Whether its `cacheKey` stands for its body too.
 */
export function keysFor(
  asked: RequestContext,
  { ignoreHeaders, ignoreQuery }: CacheSettings,
  keyCoversBody: boolean,
): KeyOf {
  // Read at once, as the caller may go on to change the object that has been encoded.
  const askedBody = describeBody(asked.body);
  return async (sent) => {
    const body = describeBody(sent.body);
    if (askedBody === undefined || body === undefined) return undefined;
    const headers = Object.entries(sent.headers)
      .filter(([name]) => !PER_REQUEST_HEADER.test(name) && !ignoreHeaders.includes(name))
      .sort(byName);
    const target = describeTarget(asked, sent, ignoreQuery);
    // What a plugin adds to a body may be a credential, so such a body always counts.
    const bodies = keyCoversBody && body === askedBody ? [] : [askedBody, body];
    return fingerprint(
      JSON.stringify([sent.method, target, headers, sent.responseType, ...bodies]),
    );
  };
}

/** The stored tag for a `cacheKey`, or for `GET:<url>` in any spelling. A URL may hold a secret. */
export async function tagForName(name: string): Promise<string> {
  const [, method, address = ''] = /^([A-Z]+):(https?:.*)$/s.exec(name) ?? [];
  if (!URL.canParse(address)) return `name:${await fingerprint(name)}`;
  const { origin, pathname, searchParams } = new URL(address);
  searchParams.sort();
  return `name:${await fingerprint(`${method}:${origin}${pathname}?${searchParams.toString()}`)}`;
}

/** The stored tag for one of a caller's. */
export function tagForTag(tag: string): string {
  return `tag:${tag}`;
}

/** All that a call's answer can be invalidated by. */
export async function tagsOf({
  method,
  url,
  query,
  cacheKey,
  tags,
}: RequestContext): Promise<string[]> {
  return [
    await tagForName(cacheKey ?? `${method}:${withQuery(url, query)}`),
    ...tags.map(tagForTag),
  ];
}
