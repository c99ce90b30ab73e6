import { SECOND_MS } from './duration';
import { absorb, type Quota } from './quota';

const FACTS = ['limit', 'remaining', 'windowMs', 'unit', 'label'] as const;

/** Joins the accounts of a quota that is told twice, as by legacy and draft fields. */
export function mergeTwins(quotas: readonly Quota[]): Quota[] {
  const merged: Quota[] = [];
  for (const quota of quotas) {
    const twin = merged.find((candidate) => areTwins(candidate, quota));
    if (twin) absorb(twin, quota);
    else merged.push(quota);
  }
  return merged;
}

function areTwins(a: Quota, b: Quota): boolean {
  if (a.isAdvice !== b.isAdvice || outlasts(a, b) || outlasts(b, a)) return false;
  if (FACTS.some((key) => a[key] !== undefined && b[key] !== undefined && a[key] !== b[key])) {
    return false;
  }

  const shareLimit = a.limit !== undefined && a.limit === b.limit;
  if (!a.reset || !b.reset) return shareLimit;
  if (Math.abs(a.reset.ms - b.reset.ms) <= a.reset.slackMs + b.reset.slackMs) {
    return shareLimit || a.remaining === b.remaining;
  }
  // A wrong clock can put an instant any distance from the same reset given as a delay.
  return shareLimit && a.reset.isInstant !== b.reset.isInstant;
}

/** A reset further off than a window is long belongs to another quota. */
function outlasts({ reset, windowMs }: Quota, other: Quota): boolean {
  if (!reset || reset.isInstant || windowMs !== undefined) return false;
  return reset.ms > (other.windowMs ?? Infinity) + SECOND_MS;
}
