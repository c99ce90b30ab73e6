import { moreExact, type Wait } from './wait';
import type { Counted } from './words';

/** What is known so far of one quota. */
export interface Quota {
  /** The name of a structured field's item. */
  label: string | undefined;
  /** The words that its headers' names have in common. */
  scope: readonly string[] | undefined;
  limit: number | undefined;
  remaining: number | undefined;
  used: number | undefined;
  reset: Wait | undefined;
  windowMs: number | undefined;
  counts: Counted | undefined;
}

/** A quota of which nothing is known. All quotas share its shape, which keeps access fast. */
export function emptyQuota(): Quota {
  return {
    label: undefined,
    scope: undefined,
    limit: undefined,
    remaining: undefined,
    used: undefined,
    reset: undefined,
    windowMs: undefined,
    counts: undefined,
  };
}

/** Fills the gaps in `quota` from another account of it. */
export function absorb(quota: Quota, other: Quota): void {
  quota.label ??= other.label;
  quota.limit ??= other.limit;
  quota.remaining ??= other.remaining;
  quota.used ??= other.used;
  quota.windowMs ??= other.windowMs;
  quota.reset = moreExact(quota.reset, other.reset);
  // One account that speaks of tokens is enough to keep the quota from the ratchet.
  if (quota.counts !== 'other') quota.counts = other.counts ?? quota.counts;
}

/** Whether anything is known of the quota's size or use. */
export function hasCounts({ limit, remaining, used }: Quota): boolean {
  return (limit ?? remaining ?? used) !== undefined;
}
