import type { Credential } from '../auth/credential';
import type { QueryValue } from '../http/types';
import type { RequestContext } from '../http/request';
import type { Call } from './call';
import type { Runtime } from '../core/runtime';
import { isTrusted } from '../http/origins';
import { flattenQuery } from '../http/query';
import { encodeBody, type EncodedBody } from '../transport/request-body';

/** A request with its credentials on, after every `beforeRequest`. */
export interface Prepared {
  request: RequestContext;
  /** The query parameters that credentials and plugins added, which only trusted origins get. */
  credentialQuery: Record<string, QueryValue | readonly QueryValue[]>;
  /** Each credential that was used, and how many refreshes it had seen. */
  generations: [Credential, number][];
}

/** Whether the call sets the credential's header or parameter itself. Null sends none. */
function isOverridden(
  { header, queryParam }: Credential,
  call: Call,
  { query }: RequestContext,
): boolean {
  if (queryParam) return query[queryParam] !== undefined;
  return (
    Object.hasOwn(call.ownHeaders, header) ||
    Object.entries(call.options.headers ?? {}).some(
      ([name, value]) => value === null && name.toLowerCase() === header,
    )
  );
}

export async function prepare(
  runtime: Runtime,
  call: Call,
  base: RequestContext,
): Promise<Prepared> {
  const { settings, plugins } = runtime;
  const headers = { ...base.headers };
  const query = { ...base.query };
  const retryCount = call.retry.maxRetries - call.retries;
  const prepared: Prepared = {
    request: { ...base, headers, query, attempt: call.attempts + 1, retryCount },
    credentialQuery: {},
    generations: [],
  };
  for (const credential of settings.credentials) {
    const { header, queryParam, generation } = credential;
    if (isOverridden(credential, call, base)) continue;
    if (isTrusted(settings, base.url)) prepared.generations.push([credential, generation]);
    const key = await credential.readKey();
    if (key === undefined) continue;
    const token = await credential.tokenFor(key);
    if (!call.secrets.includes(token)) call.secrets.push(key, token);
    if (queryParam) query[queryParam] = token;
    else headers[header] = credential.headerValue(token);
  }
  if (plugins.has('beforeRequest'))
    prepared.request = await plugins.beforeRequest(prepared.request);
  // A plugin may have added an array or a nested value.
  if (!plugins.isEmpty)
    prepared.request.query = flattenQuery(prepared.request.query, call.arrayFormat);
  for (const [name, value] of Object.entries(prepared.request.query)) {
    if ((base.query[name] ?? null) === null && value !== undefined)
      prepared.credentialQuery[name] = value;
  }
  return prepared;
}

/** The body for one attempt: the call's own, unless a plugin or a function makes it anew. */
export async function bodyFor(
  { settings, plugins }: Runtime,
  call: Call,
  { body, headers }: RequestContext,
): Promise<EncodedBody> {
  const type = headers['content-type'];
  if (typeof body === 'function')
    return encodeBody(await (body as () => unknown)(), type, settings.json, call.arrayFormat);
  // A plugin may have changed the body in place.
  const untouched =
    body === call.request.body && (call.body.oneShot || !plugins.has('beforeRequest'));
  const encoded = untouched ? call.body : encodeBody(body, type, settings.json, call.arrayFormat);
  if (encoded.oneShot) call.replayable = false;
  return encoded;
}
