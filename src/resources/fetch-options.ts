import * as is from '../checks/checks';
import type { CallOptions } from '../http/request';

/** The settings of `fetch` that a call may hold. They apply where the service sends with `fetch`. */
export type FetchSettings = {
  [Name in 'credentials' | 'integrity' | 'keepalive' | 'mode' | 'referrer' | 'referrerPolicy']?:
    RequestInit[Name] | undefined;
};

/** The options of one call: those of every service, and those of a `RequestInit`. */
export interface FetchOptions
  extends Omit<CallOptions, 'cache' | 'priority' | 'signal'>, FetchSettings {
  /** `false`, `no-store`, `no-cache` and `reload` keep the call from the service's cache. */
  cache?:
    | boolean
    | 'default'
    | 'force-cache'
    | 'no-cache'
    | 'no-store'
    | 'only-if-cached'
    | 'reload'
    | undefined;
  /** A number is the call's place in the queue, and a word is a hint for `fetch`. */
  priority?: number | 'auto' | 'high' | 'low' | undefined;
  /** Ends the call at once, with the signal's reason. */
  signal?: AbortSignal | null | undefined;
  /** For the `fetch` of Next.js. */
  next?: { revalidate?: number | false | undefined; tags?: string[] | undefined } | undefined;
}

const FETCH_ONLY = [
  'credentials',
  'integrity',
  'keepalive',
  'mode',
  'next',
  'referrer',
  'referrerPolicy',
];
/** Options of ours too. Only `fetch` takes a word for them. */
const SHARED = ['cache', 'priority'];
const UNCACHED: unknown[] = ['no-store', 'no-cache', 'reload'];

/** Moves what is meant for `fetch` into `fetchOptions`. */
export function toCallOptions(options: FetchOptions): CallOptions {
  is.object(options, 'options');
  const call: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined) continue;
    if (FETCH_ONLY.includes(name) || (SHARED.includes(name) && typeof value === 'string')) {
      call.fetchOptions = {
        ...options.fetchOptions,
        ...(call.fetchOptions as object),
        [name]: value,
      };
    } else call[name] ??= value;
  }
  if (UNCACHED.includes(options.cache)) call.cache = false;
  return call;
}
