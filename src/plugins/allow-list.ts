import { REDACTED } from '../http/redact';
import type { RequestContext } from '../http/request';
import { withQuery } from '../http/url';

const SAFE_HEADER =
  /^(accept(-(encoding|language))?|content-(type|length|encoding)|cache-control|date|etag|user-agent|retry-after|traceparent|(x-)?(request|correlation)-id|(x-)?rate-?limit(-(limit|remaining|reset|policy))?)$/;
const SAFE_QUERY = ['page', 'per_page', 'limit', 'offset'];

/** Shows a request to logs and telemetry. A value is hidden unless its name is known to be safe. */
export class AllowList {
  readonly #headers: ReadonlySet<string>;
  readonly #query: ReadonlySet<string>;

  constructor(query: readonly string[] = [], headers: readonly string[] = []) {
    this.#query = new Set([...SAFE_QUERY, ...query]);
    this.#headers = new Set(headers.map((name) => name.toLowerCase()));
  }

  /** @param hidden - What stands for a hidden value. */
  url({ url, query }: Pick<RequestContext, 'url' | 'query'>, hidden = REDACTED): string {
    const { origin, pathname, search } = new URL(withQuery(url, query));
    const pairs = search
      .slice(1)
      .split('&')
      .map((pair) => {
        const [name = ''] = new URLSearchParams(pair).keys();
        if (this.#query.has(name)) return pair;
        // Text with no name before it may be a token.
        return pair.slice(0, pair.indexOf('=') + 1) + hidden;
      });
    return origin + pathname + (search && `?${pairs.join('&')}`);
  }

  headers(
    headers: Readonly<Record<string, string>>,
    redact: (text: string) => string,
  ): Record<string, string> {
    return Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [
        name,
        SAFE_HEADER.test(name) || this.#headers.has(name) ? redact(value) : REDACTED,
      ]),
    );
  }
}
