import { SECOND_MS } from './duration';
import { isOtherUnit } from './meaning';
import { moreExact, type HeaderWait } from './wait';

type Fact = keyof QuotaFacts;
export const COUNTS: readonly Fact[] = ['limit', 'remaining', 'used'];
const COMPARED: readonly Fact[] = ['limit', 'remaining', 'windowMs', 'unit', 'label'];

/** What is known so far of one quota. Each has all the fields, which keeps access fast. */
export class QuotaFacts {
  /** The name of a structured field's item. */
  label: string | undefined = undefined;
  /** What its headers' names have in common. */
  group = '';
  /** Its place in its headers' lists. */
  position = 0;
  limit: number | undefined = undefined;
  remaining: number | undefined = undefined;
  used: number | undefined = undefined;
  windowMs: number | undefined = undefined;
  refillPerSecond: number | undefined = undefined;
  unit: string | undefined = undefined;
  /** Whether the server reports it without enforcing it. */
  isAdvice = false;

  constructor(public reset?: HeaderWait | undefined) {}
}

/** Fills the gaps in `quota` from another account of it. */
export function absorb(quota: QuotaFacts, other: QuotaFacts): void {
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
export function hasCounts({ limit, remaining, used }: QuotaFacts): boolean {
  return (limit ?? remaining ?? used) !== undefined;
}

/** Whether both know one of these facts. */
export function overlap(a: QuotaFacts, b: QuotaFacts, facts: readonly Fact[]): boolean {
  return facts.some((fact) => a[fact] !== undefined && b[fact] !== undefined);
}

/** Joins the accounts of a quota that is told twice, as by legacy and draft fields. */
export function mergeTwins(quotas: readonly QuotaFacts[]): QuotaFacts[] {
  const merged: QuotaFacts[] = [];
  for (const quota of quotas) {
    const twin = merged.find((candidate) => areTwins(candidate, quota));
    if (twin) absorb(twin, quota);
    else merged.push(quota);
  }
  return merged;
}

function areTwins(a: QuotaFacts, b: QuotaFacts): boolean {
  if (a.isAdvice !== b.isAdvice || outlasts(a, b) || outlasts(b, a)) return false;
  if (COMPARED.some((fact) => a[fact] !== b[fact] && overlap(a, b, [fact]))) return false;

  const shareLimit = a.limit !== undefined && a.limit === b.limit;
  if (!a.reset || !b.reset) return shareLimit;
  if (Math.abs(a.reset.ms - b.reset.ms) <= a.reset.slackMs + b.reset.slackMs) {
    return shareLimit || a.remaining === b.remaining;
  }
  // A wrong clock can put an instant any distance from the same reset given as a delay.
  return shareLimit && a.reset.isInstant !== b.reset.isInstant;
}

/** A reset further off than a window is long belongs to another quota. */
function outlasts({ reset, windowMs }: QuotaFacts, other: QuotaFacts): boolean {
  if (!reset || reset.isInstant || windowMs !== undefined) return false;
  return reset.ms > (other.windowMs ?? Infinity) + SECOND_MS;
}
