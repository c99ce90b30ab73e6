import { check, type Check, type RetryOptions, type VendorOptions } from 'paceline';
import { AccountTier } from './enums/limits';

/** The retry options of every service, and Driftstack's own name for one of them. */
export interface DriftstackRetryOptions extends RetryOptions {
  /** The first backoff. Another way to give `delayMs`. Default 200. */
  initialDelayMs?: number | undefined;
}

/** The options of {@link DriftstackService}. */
export interface DriftstackOptions extends VendorOptions {
  /** Sizes the token buckets until `account.rateLimits()` does. Default `free`. */
  tier?: AccountTier | `${AccountTier}` | undefined;
  /** Default: 3 retries, from 200 ms up to 10 s. `false` means none. */
  retry?: DriftstackRetryOptions | false | undefined;
}

/** Checks what Driftstack adds, and leaves the rest to the base class. */
export const checkOptions: Check = check.shape(
  {
    tier: check.oneOf(...Object.values(AccountTier)),
    retry: check.or(check.shape({ initialDelayMs: check.nonNegative }, { open: true }), false),
  },
  { open: true },
);

export function toRetryOptions(retry: DriftstackOptions['retry']): VendorOptions['retry'] {
  if (!retry) return retry;
  const { initialDelayMs, delayMs = initialDelayMs, ...rest } = retry;
  return { ...rest, delayMs };
}
