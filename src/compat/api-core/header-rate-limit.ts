import * as is from '../../checks/checks';
import { headerName } from '../../http/headers';
import type { ResponseHeaders } from '../../response/response';
import type { ApiPlugin } from '../../plugins/plugin';
import { parseRateLimitHeaders } from '../../rate-limit/headers';
import { wallNow } from '../../support/clock';

/** Options of {@link createHeaderRateLimitPlugin}. */
export interface HeaderRateLimitPluginOptions {
  /** Default `x-ratelimit-limit`. */
  limitHeader?: string | undefined;
  /** Default `x-ratelimit-remaining`. */
  remainingHeader?: string | undefined;
  /** Default `x-ratelimit-reset`. */
  resetHeader?: string | undefined;
  /** Default `retry-after`. */
  retryAfterHeader?: string | undefined;
  /** What a number in `resetHeader` means. Default: its size decides. */
  resetFormat?: 'unix-seconds' | 'unix-milliseconds' | 'delay-seconds' | undefined;
  /** Added to each wait that these headers order. Default 0. */
  bufferMs?: number | undefined;
}

/** What the named headers last said. Times are in ms since 1970. */
export interface HeaderRateLimitState {
  /** The size of the quota. */
  limit: number | undefined;
  /** How much of it is left. */
  remaining: number | undefined;
  /** When it is restored. */
  resetAt: number | undefined;
  /** The end of the wait that a spent quota or a retry-after header ordered, buffer included. */
  blockedUntil: number | undefined;
}

/** A plugin that names an API's rate-limit headers. */
export interface HeaderRateLimitPlugin extends ApiPlugin {
  /** What those headers last said. */
  getState(): HeaderRateLimitState;
}

type ResetFormat = HeaderRateLimitPluginOptions['resetFormat'];

const LIMIT = 'x-ratelimit-limit';
const REMAINING = 'x-ratelimit-remaining';
const RESET = 'x-ratelimit-reset';
const RETRY_AFTER = 'retry-after';

function guessFormat(number: number): ResetFormat {
  if (number < 1e9) return 'delay-seconds';
  return number < 1e12 ? 'unix-seconds' : 'unix-milliseconds';
}

/** A reset in a spelling that cannot be misread, and its instant if it names one. */
function spellReset(value: string | null, format: ResetFormat): { text: unknown; at?: number } {
  if (!value || !/^\d+(\.\d+)?$/.test(value)) return { text: value };
  const number = Number(value);
  const meaning = format ?? guessFormat(number);
  if (meaning === 'delay-seconds') return { text: `${value}s` };
  const at = meaning === 'unix-seconds' ? number * 1000 : number;
  return { text: new Date(at).toJSON(), at };
}

/**
 * Has the service pace itself by rate-limit headers of unusual names or units. The usual ones are
 * read without it.
 *
 * @example
 * ```ts
 * createHeaderRateLimitPlugin({ remainingHeader: 'x-calls', resetHeader: 'x-refill' });
 * ```
 */
export function createHeaderRateLimitPlugin(
  options: HeaderRateLimitPluginOptions = {},
): HeaderRateLimitPlugin {
  is.shape<HeaderRateLimitPluginOptions>({
    limitHeader: headerName,
    remainingHeader: headerName,
    resetHeader: headerName,
    retryAfterHeader: headerName,
    resetFormat: is.oneOf('unix-seconds', 'unix-milliseconds', 'delay-seconds'),
    bufferMs: is.nonNegative,
  })(options, 'createHeaderRateLimitPlugin');
  const { limitHeader = LIMIT, remainingHeader = REMAINING, resetHeader = RESET } = options;
  const { retryAfterHeader = RETRY_AFTER, resetFormat, bufferMs = 0 } = options;
  const named = [limitHeader, remainingHeader, resetHeader, retryAfterHeader];
  const state: HeaderRateLimitState = {
    limit: undefined,
    remaining: undefined,
    resetAt: undefined,
    blockedUntil: undefined,
  };

  function rateLimitHeaders(headers: ResponseHeaders): Record<string, string> {
    if (!named.some((name) => headers.has(name))) return headers;
    const time = wallNow();
    const reset = spellReset(headers.get(resetHeader), resetFormat);
    const { limit, remaining, resetInMs, retryAfterMs } = parseRateLimitHeaders({
      date: headers.date,
      [LIMIT]: headers.get(limitHeader),
      [REMAINING]: headers.get(remainingHeader),
      [RESET]: reset.text,
      [RETRY_AFTER]: headers.get(retryAfterHeader),
    });
    const waitMs = retryAfterMs ?? (remaining === 0 ? resetInMs : undefined);
    state.limit = limit ?? state.limit;
    state.remaining = remaining ?? state.remaining;
    if (resetInMs !== undefined) state.resetAt = reset.at ?? time + resetInMs;
    state.blockedUntil = waitMs === undefined ? undefined : time + waitMs + bufferMs;

    const usual: Record<string, string> = { ...headers };
    for (const name of named) delete usual[name.toLowerCase()];
    if (limit !== undefined) usual[LIMIT] = headers.get(limitHeader) ?? `${limit}`;
    if (remaining !== undefined) usual[REMAINING] = `${remaining}`;
    if (resetInMs !== undefined) usual[RESET] = `${resetInMs + bufferMs}ms`;
    if (retryAfterMs !== undefined) usual['retry-after-ms'] = `${retryAfterMs + bufferMs}`;
    return usual;
  }

  return {
    name: 'header-rate-limit',
    // Even empty, `rateLimit` turns on pacing that the service had off.
    settings: { rateLimit: {}, rateLimitHeaders },
    getState: () => ({ ...state }),
  };
}
