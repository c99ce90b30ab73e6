import { toWire } from '../dto/wire';
import { ConfigurationError, SdkError } from '../errors';
import { messageOf } from '../errors/local-errors';
import { isTrusted, type Origins } from '../http/url';
import { flattenQuery } from '../http/query';
import type { RequestContext } from '../http/request';
import type { QueryValue } from '../http/types';
import type { PluginHost } from '../plugins/plugin-host';
import { extended } from '../support/values';
import { encodeBody, type EncodedBody } from '../transport/request-body';
import type { Call } from './call';
import type { CallSettings } from './call-settings';
import type { Keyring, ReadKey } from './keyring';

/** A request with its credentials on, after every `beforeRequest`. */
export interface Prepared {
  readonly request: RequestContext;
  /** The query parameters that credentials and plugins added, which only trusted origins get. */
  readonly credentialQuery: Record<string, QueryValue | readonly QueryValue[]>;
  /** The keys that a 401 would be about. */
  readonly sentKeys: readonly ReadKey[];
}

type PreparerSettings = Origins & Pick<CallSettings, 'json'>;

/** Makes a request ready for one attempt: its credentials, the plugins' changes and its body. */
export class Preparer {
  readonly keyring: Keyring;
  readonly #settings: PreparerSettings;
  readonly #plugins: PluginHost;

  constructor(settings: PreparerSettings, plugins: PluginHost, keyring: Keyring) {
    this.keyring = keyring;
    this.#settings = settings;
    this.#plugins = plugins;
  }

  /** @param keys - Those that have been read for this attempt already. */
  async prepare(
    call: Pick<Call, 'retries' | 'ownHeaders' | 'secrets' | 'arrayFormat'>,
    base: RequestContext,
    keys?: readonly ReadKey[],
  ): Promise<Prepared> {
    const { keyring } = this;
    const plugins = this.#plugins;
    const headers = extended(base.headers);
    const query = { ...base.query };
    const { policy, used, attempts } = call.retries;
    const retryCount = policy.maxRetries - used;
    let request: RequestContext = { ...base, headers, query, attempt: attempts + 1, retryCount };
    keys ??= keyring.plainKeys(call, base) ?? (await keyring.read(call, base));
    for (const { credential, key } of keys) {
      if (key === undefined) continue;
      const { header, queryParam, plainKey } = credential;
      const token = plainKey ?? (await credential.tokenFor(key));
      call.secrets.add(key, token);
      if (queryParam) query[queryParam] = token;
      else headers[header] = credential.headerValue(token);
    }
    if (plugins.has('beforeRequest')) request = await plugins.beforeRequest(request);
    // A plugin may have added an array or a nested value.
    if (!plugins.isEmpty) request.query = flattenQuery(request.query, call.arrayFormat);
    const credentialQuery: Prepared['credentialQuery'] = {};
    for (const [name, value] of Object.entries(request.query)) {
      if ((base.query[name] ?? null) === null && value !== undefined) credentialQuery[name] = value;
    }
    const sentKeys = isTrusted(this.#settings, base.url) ? keys : [];
    return { request, credentialQuery, sentKeys };
  }

  /** The call's own body, if neither a plugin nor a function can have made it anew. */
  readyBody(
    call: Pick<Call, 'request' | 'body'>,
    { body }: RequestContext,
  ): EncodedBody | undefined {
    if (body !== call.request.body || typeof body === 'function') return undefined;
    // A plugin may have changed the body in place.
    return call.body.oneShot || !this.#plugins.has('beforeRequest') ? call.body : undefined;
  }

  async openBody(
    { arrayFormat }: Pick<Call, 'arrayFormat'>,
    { body, headers }: RequestContext,
  ): Promise<EncodedBody> {
    try {
      const data = typeof body === 'function' ? await (body as () => unknown)() : body;
      return encodeBody(toWire(data), headers['content-type'], this.#settings.json, arrayFormat);
    } catch (cause) {
      if (cause instanceof SdkError) throw cause;
      throw new ConfigurationError('body', `could not be opened: ${messageOf(cause)}`, { cause });
    }
  }
}
