import { isOtherUnit } from './unit';
import { moreExact, type Wait } from './wait';

/** What is known so far of one quota. */
export interface Quota {
  /** The name of a structured field's item. */
  label: string | undefined;
  /** What its headers' names have in common. */
  group: string;
  /** Its place in its headers' lists. */
  position: number;
  limit: number | undefined;
  remaining: number | undefined;
  used: number | undefined;
  reset: Wait | undefined;
  windowMs: number | undefined;
  refillPerSecond: number | undefined;
  unit: string | undefined;
  /** Whether the server reports it without enforcing it. */
  isAdvice: boolean;
}

/** A quota of which nothing is known. All quotas share its shape, which keeps access fast. */
export function emptyQuota(): Quota {
  return {
    label: undefined,
    group: '',
    position: 0,
    limit: undefined,
    remaining: undefined,
    used: undefined,
    reset: undefined,
    windowMs: undefined,
    refillPerSecond: undefined,
    unit: undefined,
    isAdvice: false,
  };
}

/** Fills the gaps in `quota` from another account of it. */
export function absorb(quota: Quota, other: Quota): void {
  quota.label ??= other.label;
  quota.limit ??= other.limit;
  quota.remaining ??= other.remaining;
  quota.used ??= other.used;
  quota.windowMs ??= other.windowMs;
  quota.refillPerSecond ??= other.refillPerSecond;
  quota.reset = moreExact(quota.reset, other.reset);
  // If either header names another unit, keep it, so that a token limit never raises the request limit.
  if (!isOtherUnit(quota.unit)) quota.unit = other.unit ?? quota.unit;
  // The more specific name is kept, whichever header came first.
  const longerBy = other.group.length - quota.group.length;
  if (longerBy > 0 || (longerBy === 0 && other.group > quota.group)) quota.group = other.group;
}

/** Whether anything is known of the quota's size or use. */
export function hasCounts({ limit, remaining, used }: Quota): boolean {
  return (limit ?? remaining ?? used) !== undefined;
}
