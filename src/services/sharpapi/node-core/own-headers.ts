import { check, mergeHeaders, type ApiPlugin, type RequestContext } from 'paceline';

type GetHeaders = () => Record<string, string>;

/** A service's `getHeaders`, as it is and as the base class has it. */
export interface HeaderSources {
  own: GetHeaders;
  base: GetHeaders;
}

/**
 * Whether a subclass's `getHeaders` overrides ours, or is a helper that only shares its name, as
 * it could in 0.1.0. A helper takes arguments, and does not build on the base class's method.
 */
export function isOverride(method: unknown): boolean {
  if (typeof method !== 'function') return false;
  return method.length === 0 || /\.getHeaders\b/.test(String(method));
}

async function withOwnHeaders(
  request: RequestContext,
  { own, base }: HeaderSources,
): Promise<RequestContext> {
  const given = await Promise.resolve(own());
  check.object(given, 'The result of getHeaders');
  // What it only passes on from the base class must not undo the options of the service or the call.
  const usual = mergeHeaders(base());
  const changed = Object.entries(given).filter(
    ([name, value]) => usual[name.toLowerCase()] !== value,
  );
  return { ...request, headers: mergeHeaders(request.headers, Object.fromEntries(changed)) };
}

/**
 * Sends what a subclass's `getHeaders` gives.
 *
 * @param overridden - Gives nothing while the method is the base class's own.
 */
export function ownHeadersPlugin(overridden: () => HeaderSources | undefined): ApiPlugin {
  return {
    name: 'getHeaders',
    priority: 0,
    // Absent unless it is needed, as any `beforeRequest` has each body encoded again.
    get beforeRequest() {
      const sources = overridden();
      return sources && ((request: RequestContext) => withOwnHeaders(request, sources));
    },
  };
}
