import { JSON_TYPE } from '../../http/headers';
import { readRateLimitHeaders } from '../headers/read';
import { ServerClock, unrounded } from '../headers/wait';
import { readBody } from './body';
import { costWaitMs, isGraphQLFailure, mayHaveRun } from './graphql';

/** As much of a response as `readRefusal` needs. */
export interface RefusalSource {
  readonly status: number;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  /** The parsed body, or its text. */
  readonly data: unknown;
}

/** The server turned a request away for a limit, and did not act on it. */
export interface RefusalSigns {
  /** No short wait will help: the credit or the day's quota is spent, or the request is too large. */
  isFinal: boolean;
  /** The wait that a header names, or else the body. Never 0, and never a quota's reset. */
  retryAfterMs?: number;
}

/** The statuses of a failure that `readRefusal` can find to be a refusal. */
const REFUSAL_STATUSES: readonly number[] = [400, 403, 413, 418, 420, 429];

/** Whether the body is worth reading for `readRefusal`. If not, the response is no refusal. */
export function mayBeRefusal(
  status: number,
  headers: Readonly<Record<string, string>>,
  isGraphQL: boolean,
): boolean {
  if (status !== 200) return REFUSAL_STATUSES.includes(status);
  // A subscription or a deferred result is a stream, which may never end.
  return isGraphQL && JSON_TYPE.test(headers['content-type'] ?? '/json');
}

/** No header shows a secondary limit, and pressing on risks a ban. */
const SECONDARY_WAIT_MS = 60_000;

/**
 * Says whether a response is a refusal, and of which kind. Never throws.
 *
 * @param nowMs - Milliseconds since 1970. Used only when the response has no readable `Date`.
 */
export function readRefusal(
  { status, headers, data }: RefusalSource,
  nowMs: number,
): RefusalSigns | undefined {
  const graphql = isGraphQLFailure(data) ? data : undefined;
  if (status === 200 ? !graphql : !REFUSAL_STATUSES.includes(status)) return undefined;
  const clock = new ServerClock(headers.date, nowMs);
  const isThrottled = (error: unknown): boolean => readBody(error, clock).isThrottled;
  if (graphql && status <= 400 && mayHaveRun(graphql, isThrottled)) return undefined;

  const body = readBody(data, clock);
  const { quotas = [], retryAfterMs: headerMs } = readRateLimitHeaders(headers, nowMs);
  const spent = quotas.find(({ remaining }) => remaining === 0);
  // Some servers put `Retry-After: 0` beside their figures on every response.
  const asksToWait = headerMs !== undefined && (headerMs > 0 || quotas.length === 0);
  // These statuses are refusals if the headers show a spent quota or a wait. A 400 with nothing
  // remaining may just be a bad request that took the last slot.
  const isBarred = status === 403 || status === 418 || status === 420;
  if (status !== 429 && !body.isThrottled && !(isBarred && (spent || asksToWait))) return undefined;

  const costMs = graphql ? costWaitMs(graphql) : 0;
  const isHopeless = body.isFinal || costMs === Infinity || status === 413;
  if (!(shouldRetry(headers) ?? !isHopeless)) return { isFinal: true };

  const fallbackMs = body.isSecondary && !spent ? SECONDARY_WAIT_MS : 0;
  const exactMs = body.waitMs || (spent?.resetSlackMs === 0 ? spent.resetInMs : 0);
  const namedMs = headerMs ? unrounded(headerMs, exactMs) : body.waitMs;
  const retryAfterMs = namedMs || (costMs < Infinity && costMs) || fallbackMs;
  return retryAfterMs ? { isFinal: false, retryAfterMs } : { isFinal: false };
}

/** The server's own verdict, in `X-Should-Retry` under any prefix. */
export function shouldRetry(headers: RefusalSource['headers']): boolean | undefined {
  const name = Object.keys(headers).find((header) => header.endsWith('should-retry'));
  const verdict = name && String(headers[name]).toLowerCase();
  return verdict === 'true' || verdict === 'false' ? verdict === 'true' : undefined;
}
