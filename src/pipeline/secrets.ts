import { knownKeys, type Credential } from '../auth/credential';
import { isSensitiveName, redact, REDACTED, secretsIn } from '../http/redact';
import type { RequestContext } from '../http/request';
import type { QueryParams } from '../http/types';
import { paramsIn, withoutParams } from '../http/url';

const hiddenByQuery = /* @__PURE__ */ new WeakMap<object, QueryParams>();

/** The parameters that `mask` hid in the request that has this `query`, less the service's keys. */
export function hiddenParams(query: object): QueryParams | undefined {
  return hiddenByQuery.get(query);
}

/** Knows the credentials that one call has used, and keeps them out of what it hands out. */
export class Secrets {
  readonly #values: string[] = [];
  readonly #credentials: readonly Credential[];
  #request: RequestContext;

  constructor(request: RequestContext, credentials: readonly Credential[]) {
    this.#credentials = credentials;
    this.#request = request;
  }

  /** Each key and token that has been read. The list grows as attempts read more. */
  get values(): readonly string[] {
    return this.#values;
  }

  add(key: string, token: string): void {
    if (!this.#values.includes(token)) this.#values.push(key, token);
  }

  /** A plugin may have put a credential of its own on the request. */
  noteSent(request: RequestContext): void {
    this.#request = request;
  }

  /** Blanks the credentials, and what looks like one among the headers and the query. */
  redact<T>(value: T): T {
    const { url, headers, query } = this.#request;
    const inUrl = Object.fromEntries(paramsIn(url));
    // A call that fails in the queue has read no key, but its path may hold one.
    const unread = knownKeys(this.#credentials);
    return redact(value, [...this.#values, ...unread, ...secretsIn(headers, query, inUrl)]);
  }

  /** A request that is safe to hand out and to log. */
  mask(request: RequestContext = this.#request): RequestContext {
    const maskAll = <V>(fields: Readonly<Record<string, V>>): Record<string, V | string> =>
      Object.fromEntries(
        Object.entries(fields).map(([name, value]) => [
          name,
          this.#isSecret(name, value) ? REDACTED : value,
        ]),
      );
    const query = maskAll(request.query);
    const hidden = [...paramsIn(request.url), ...Object.entries(request.query)].filter(
      ([name, value]) =>
        this.#isSecret(name, value) &&
        !this.#credentials.some(({ queryParam }) => queryParam === name),
    );
    if (hidden.length > 0) hiddenByQuery.set(query, Object.fromEntries(hidden));
    return {
      ...request,
      url: withoutParams(request.url, (name, value) => this.#isSecret(name, value)),
      headers: maskAll(request.headers),
      query,
    };
  }

  #isSecret(name: string, value: unknown): boolean {
    return (
      isSensitiveName(name) ||
      (typeof value === 'string' &&
        this.#values.some((secret) => value === secret || value.endsWith(` ${secret}`)))
    );
  }
}
