import { oneOf, or, type Check } from '../../checks/checks';
import {
  fractionUp,
  seconds,
  secondsUp,
  STYLES,
  type HeaderValues,
  type TestHeaderStyle,
} from './header-styles';
import type { TestQuotaState } from './request';

/** How the API tells clients about its limit. */
export interface TestHeaderOptions {
  /** The header style. Default `'legacy'`: `X-RateLimit-*`, with the reset in epoch seconds. */
  headers?: TestHeaderStyle | undefined;
  /** How the reset becomes whole seconds. Default `'up'`. */
  resetRounding?: 'up' | 'down' | 'nearest' | undefined;
  /**
   * `Retry-After` on a 429, never too early: whole seconds (`true`), a fraction, a date, or none.
   * Default `true`, or `false` when `headers` is `'none'`.
   */
  retryAfter?: boolean | 'fraction' | 'date' | undefined;
}

const ROUNDINGS = { up: Math.ceil, down: Math.floor, nearest: Math.round };

/** The checks of each header option. */
export const HEADER_CHECKS: Record<keyof TestHeaderOptions, Check> = {
  headers: oneOf(...Object.keys(STYLES)),
  resetRounding: oneOf(...Object.keys(ROUNDINGS)),
  retryAfter: or(oneOf('true', 'false', 'fraction', 'date'), true, false),
};

type WaitStyle = (retryInMs: number, epochMs: number) => HeaderValues;

const RETRY_AFTER: Record<`${NonNullable<TestHeaderOptions['retryAfter']>}`, WaitStyle> = {
  true: (retryInMs) => ({ 'retry-after': secondsUp(retryInMs) }),
  false: () => ({}),
  fraction: (retryInMs) => ({ 'retry-after': fractionUp(retryInMs) }),
  date: (retryInMs, epochMs) => ({
    'retry-after': new Date(secondsUp(epochMs + retryInMs) * 1000).toUTCString(),
  }),
};

/** Writes the quotas as headers, and the wait of a refusal that has one. */
export function writeHeaders(
  options: TestHeaderOptions,
  quotas: TestQuotaState[],
  epochMs: number,
  refusal: { retryInMs?: number } | undefined,
): HeaderValues {
  const { headers = 'legacy', resetRounding = 'up', retryAfter = headers !== 'none' } = options;
  const toSeconds = (ms: number): number => ROUNDINGS[resetRounding](seconds(ms));
  const retryInMs = refusal?.retryInMs;
  return {
    ...STYLES[headers](quotas, { epochMs, toSeconds }, refusal !== undefined),
    ...(retryInMs === undefined ? {} : RETRY_AFTER[`${retryAfter}`](retryInMs, epochMs)),
  };
}
