import { createHash } from 'node:crypto';
import type { TestQuotaState } from './request';

/** Which rate-limit headers the API sends. */
export type TestHeaderStyle =
  | 'none'
  | 'legacy'
  | 'legacy-delta'
  | 'no-reset'
  | 'draft-6'
  | 'draft-7'
  | 'draft-8'
  | 'by-period'
  | 'by-unit'
  | 'anthropic'
  | 'used-of-limit'
  | 'discord'
  | 'laravel'
  | 'nestjs';

/** Headers, by lower-case name. */
export type HeaderValues = Record<string, string | number>;

/** The API's time, and how it turns a reset into whole seconds. */
interface Clock {
  epochMs: number;
  toSeconds: (ms: number) => number;
}

type HeaderWriter = (quotas: TestQuotaState[], clock: Clock, isRefusal: boolean) => HeaderValues;
type QuotaStyle = (quota: TestQuotaState, clock: Clock) => HeaderValues;

/** Drops floating-point dust, which rounding up would turn into a whole second. */
export const seconds = (ms: number): number => Math.round(ms * 1000) / 1e6;
/** Whole seconds, never too few. */
export const secondsUp = (ms: number): number => Math.ceil(seconds(ms));
/** Seconds to three places, never too few. */
export const fractionUp = (ms: number): number => secondsUp(ms * 1000) / 1000;

/** The windows that `'by-period'` has a word for. */
export const PERIODS = new Map([
  [1000, 'second'],
  [60_000, 'minute'],
  [3_600_000, 'hour'],
  [86_400_000, 'day'],
]);

/** For headers with room for one quota. */
const first =
  (style: QuotaStyle): HeaderWriter =>
  ([quota], clock) =>
    quota ? style(quota, clock) : {};

/** For headers whose names tell the quotas apart. Of two with the same names, the first is sent. */
const each =
  (style: QuotaStyle): HeaderWriter =>
  (quotas, clock) =>
    quotas.reduce<HeaderValues>((headers, quota) => ({ ...style(quota, clock), ...headers }), {});

const counts = ({ limit, remaining }: TestQuotaState, suffix = ''): HeaderValues => ({
  [`x-ratelimit-limit${suffix}`]: limit,
  [`x-ratelimit-remaining${suffix}`]: remaining,
});
const policy = ({ limit, windowMs }: TestQuotaState): string => `${limit};w=${secondsUp(windowMs)}`;

/** As Go prints a duration: `0s`, `85ms`, `58.5s`, `6m0s`, `1h0m2s`. */
function goDuration(exactMs: number): string {
  const ms = secondsUp(exactMs * 1000);
  if (ms > 0 && ms < 1000) return `${ms}ms`;
  const hours = ms >= 3_600_000 ? `${Math.floor(ms / 3_600_000)}h` : '';
  const minutes = ms >= 60_000 ? `${Math.floor(ms / 60_000) % 60}m` : '';
  return `${hours}${minutes}${(ms % 60_000) / 1000}s`;
}

const ietfLists: HeaderWriter = (quotas, { toSeconds }): HeaderValues => {
  if (quotas.length === 0) return {};
  const list = (parameters: (quota: TestQuotaState) => string): string =>
    quotas.map((quota) => `"${quota.name}";${parameters(quota)}`).join(', ');
  return {
    'ratelimit-policy': list(
      (quota) => `q=${policy(quota)}${quota.unit === 'requests' ? '' : `;qu="${quota.unit}"`}`,
    ),
    ratelimit: list(({ remaining, resetInMs }) => `r=${remaining};t=${toSeconds(resetInMs)}`),
  };
};

/** Writes the quotas in each style. */
export const STYLES: Record<TestHeaderStyle, HeaderWriter> = {
  none: () => ({}),
  'no-reset': first((quota) => counts(quota)),
  legacy: first((quota, { epochMs, toSeconds }) => ({
    ...counts(quota),
    'x-ratelimit-reset': toSeconds(epochMs + quota.resetInMs),
  })),
  'legacy-delta': first((quota, { toSeconds }) => ({
    ...counts(quota),
    'x-ratelimit-reset': toSeconds(quota.resetInMs),
  })),
  'draft-6': first((quota, { toSeconds }) => ({
    'ratelimit-policy': policy(quota),
    'ratelimit-limit': quota.limit,
    'ratelimit-remaining': quota.remaining,
    'ratelimit-reset': toSeconds(quota.resetInMs),
  })),
  'draft-7': first((quota, { toSeconds }) => ({
    'ratelimit-policy': policy(quota),
    ratelimit: `limit=${quota.limit}, remaining=${quota.remaining}, reset=${toSeconds(quota.resetInMs)}`,
  })),
  'draft-8': ietfLists,
  'by-period': each((quota) => counts(quota, `-${PERIODS.get(quota.windowMs)}`)),
  'by-unit': each((quota) => ({
    ...counts(quota, `-${quota.unit}`),
    [`x-ratelimit-reset-${quota.unit}`]: goDuration(quota.resetInMs),
  })),
  anthropic: each(({ unit, limit, remaining, resetInMs }, { epochMs, toSeconds }) => {
    const prefix = `anthropic-ratelimit-${unit}`;
    const step = unit === 'requests' ? 1 : 1000;
    const reset = new Date(toSeconds(epochMs + resetInMs) * 1000);
    return {
      [`${prefix}-limit`]: limit,
      [`${prefix}-remaining`]: Math.round(remaining / step) * step,
      [`${prefix}-reset`]: `${reset.toISOString().slice(0, 19)}Z`,
    };
  }),
  'used-of-limit': first(({ limit, remaining }) => ({
    'x-shopify-shop-api-call-limit': `${limit - remaining}/${limit}`,
  })),
  discord: first((quota, { epochMs }) => ({
    ...counts(quota),
    'x-ratelimit-reset': ((epochMs + quota.resetInMs) / 1000).toFixed(3),
    'x-ratelimit-reset-after': fractionUp(quota.resetInMs).toFixed(3),
    'x-ratelimit-bucket': createHash('sha256').update(quota.name).digest('hex').slice(0, 8),
  })),
  laravel: (quotas, clock, isRefusal) =>
    STYLES[isRefusal ? 'legacy' : 'no-reset'](quotas, clock, isRefusal),
  nestjs: (quotas, clock, isRefusal) =>
    STYLES[isRefusal ? 'none' : 'legacy-delta'](quotas, clock, isRefusal),
};
