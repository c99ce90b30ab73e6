import * as is from '../../checks/checks';
import { mergeHeaders as layOver } from '../../http/headers';
import type { HeaderInput, QueryInput } from '../../http/types';
import { joinUrl, withQuery } from '../../http/url';
import { Scope, sleep as sleepIn } from '../../support/scope';

/** One record with lower-case names. The last source wins, and a nullish value removes a header. */
export function mergeHeaders(...sources: (HeaderInput | undefined)[]): Record<string, string> {
  return sources.reduce<Record<string, string>>(
    (merged, source) => layOver(merged, source ?? undefined, 'headers'),
    {},
  );
}

/**
 * `path` under `baseUrl`, with one slash between them. A full URL stands for itself.
 *
 * @deprecated Pass `path` to a service's method, which resolves it in the same way.
 */
export function resolveUrl(baseUrl: string, path: string): string {
  return joinUrl(baseUrl.replace(/\/+$/, ''), path);
}

/**
 * Waits `ms`, or rejects with the signal's reason as soon as it aborts.
 *
 * @deprecated Use `setTimeout` from `node:timers/promises`.
 */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  is.finite(ms, 'ms');
  const scope = new Scope(signal);
  await sleepIn(ms, scope).finally(() => scope.close());
}

/** `base` with a query added. Nullish values are skipped, and an array repeats its name. */
export function buildUrl(base: string, query: QueryInput = {}): string {
  return withQuery(base, query);
}
