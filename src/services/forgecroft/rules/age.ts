import { check, type Check } from 'paceline';

export const DAY_MS = 86_400_000;

/** When a key counts as stale. */
export interface StaleOptions {
  /** How long it may go unused. Default 90. */
  unusedForDays?: number | undefined;
  /** The moment to judge at, in milliseconds since 1970. Default: the present. */
  nowMs?: number | undefined;
}

export const checkStaleOptions: Check = check.shape<StaleOptions>({
  unusedForDays: check.nonNegative,
  nowMs: check.finite,
});

/** Whether a key was never used, or was last used more than 90 days ago. */
export function isStale(key: { lastUsedAt: Date | null }, options: StaleOptions = {}): boolean {
  checkStaleOptions(options, '');
  const { unusedForDays = 90, nowMs = Date.now() } = options;
  return !key.lastUsedAt || nowMs - key.lastUsedAt.getTime() > unusedForDays * DAY_MS;
}

/** Whether a key has expired by `nowMs`. The server only calls such a key invalid. */
export function isExpired(key: { expiresAt: Date | null }, nowMs: number = Date.now()): boolean {
  return key.expiresAt ? key.expiresAt.getTime() <= nowMs : false;
}
