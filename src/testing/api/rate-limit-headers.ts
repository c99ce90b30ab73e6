import { choose } from '../checks';
import type { Verdict } from './limiters';

/** Which rate-limit headers the API sends. */
export type TestHeaderStyle = 'none' | 'legacy' | 'no-reset' | 'draft-6' | 'draft-7' | 'draft-8';

/** How the API tells clients about its limit. */
export interface TestHeaderOptions {
  /** The header style. Default `'legacy'`: `X-RateLimit-*`, with the reset in epoch seconds. */
  headers?: TestHeaderStyle;
  /** How the reset becomes whole seconds. Default `'up'`. */
  resetRounding?: 'up' | 'down' | 'nearest';
  /**
   * `Retry-After` on a 429, never too early: whole seconds (`true`), a fraction, a date, or none.
   * Default `true`, or `false` when `headers` is `'none'`.
   */
  retryAfter?: boolean | 'fraction' | 'date';
}

/** What the headers of one reply report. */
export interface Figures extends Verdict {
  bucket: string;
  limit: number;
  windowMs: number;
  epochMs: number;
}

type HeaderValues = Record<string, string | number>;
type Style = (figures: Figures, toSeconds: (ms: number) => number) => HeaderValues;

/** Drops floating-point dust, which rounding up would turn into a whole second. */
const seconds = (ms: number): number => Math.round(ms * 1000) / 1e6;
const secondsUp = (ms: number): number => Math.ceil(seconds(ms));

const counts = ({ limit, remaining }: Figures): HeaderValues => ({
  'x-ratelimit-limit': limit,
  'x-ratelimit-remaining': remaining,
});
const policy = ({ limit, windowMs }: Figures): string => `${limit};w=${secondsUp(windowMs)}`;

const STYLES: Record<TestHeaderStyle, Style> = {
  none: () => ({}),
  'no-reset': counts,
  legacy: (figures, toSeconds) => ({
    ...counts(figures),
    'x-ratelimit-reset': toSeconds(figures.epochMs + figures.resetInMs),
  }),
  'draft-6': (figures, toSeconds) => ({
    'ratelimit-policy': policy(figures),
    'ratelimit-limit': figures.limit,
    'ratelimit-remaining': figures.remaining,
    'ratelimit-reset': toSeconds(figures.resetInMs),
  }),
  'draft-7': (figures, toSeconds) => ({
    'ratelimit-policy': policy(figures),
    ratelimit: `limit=${figures.limit}, remaining=${figures.remaining}, reset=${toSeconds(figures.resetInMs)}`,
  }),
  'draft-8': ({ bucket, limit, windowMs, remaining, resetInMs }, toSeconds) => ({
    'ratelimit-policy': `"${bucket}";q=${limit};w=${secondsUp(windowMs)}`,
    ratelimit: `"${bucket}";r=${remaining};t=${toSeconds(resetInMs)}`,
  }),
};

const ROUNDINGS = { up: Math.ceil, down: Math.floor, nearest: Math.round };

const RETRY_AFTER: Record<string, (figures: Figures) => HeaderValues> = {
  true: ({ retryInMs }) => ({ 'retry-after': secondsUp(retryInMs) }),
  false: () => ({}),
  fraction: ({ retryInMs }) => ({ 'retry-after': secondsUp(retryInMs * 1000) / 1000 }),
  date: ({ epochMs, retryInMs }) => ({
    'retry-after': new Date(secondsUp(epochMs + retryInMs) * 1000).toUTCString(),
  }),
};

/** Gives the function that writes a verdict as headers. */
export function createHeaderWriter(options: TestHeaderOptions): (figures: Figures) => HeaderValues {
  const { headers = 'legacy', resetRounding = 'up', retryAfter = headers !== 'none' } = options;
  const style = choose('rateLimit.headers', headers, STYLES);
  const round = choose('rateLimit.resetRounding', resetRounding, ROUNDINGS);
  const refusal = choose('rateLimit.retryAfter', String(retryAfter), RETRY_AFTER);
  return (figures) => ({
    ...style(figures, (ms) => round(seconds(ms))),
    ...(figures.accepted ? {} : refusal(figures)),
  });
}
