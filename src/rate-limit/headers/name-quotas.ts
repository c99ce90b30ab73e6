import { REQUESTS } from '../units';
import { hasCounts, type Quota } from './quota';
import type { ReportedQuota } from './report';
import { toPolicy } from './tightest';

/** The quotas that the server enforces, each with a name by which the next response is matched. */
export function nameQuotas(quotas: readonly Quota[]): ReportedQuota[] {
  const named: ReportedQuota[] = [];
  for (const quota of quotas) {
    if (!hasCounts(quota) || quota.isAdvice || isSummary(quota, quotas)) continue;
    // A limit below one is a rate per some unnamed time, and no call would fit in it.
    if (quota.limit && quota.limit < 1) continue;
    const reported = toPolicy(quota) as ReportedQuota;
    let name = nameOf(quota, quotas);
    while (named.some((other) => other.name === name)) name += '+';
    reported.name = name;
    reported.unit = quota.unit ?? REQUESTS;
    if (quota.reset?.at !== undefined) reported.resetAt = quota.reset.at;
    if (quota.refillPerSecond) reported.refillPerSecond = quota.refillPerSecond;
    named.push(reported);
  }
  return named;
}

/** The items of a list go by their labels, else by their windows, else by their places. */
function nameOf(quota: Quota, quotas: readonly Quota[]): string {
  const { label, group, windowMs, position } = quota;
  if (label) return label;
  if (windowMs === undefined) return position ? `${group}#${position}` : group;
  const isListed = quotas.some((other) => other !== quota && other.group === group);
  return isListed ? `${group}#${windowMs}ms` : group;
}

/** `tokens` beside `input-tokens` and `output-tokens` only sums them up, or repeats the tighter. */
function isSummary({ unit, label, group }: Quota, quotas: readonly Quota[]): boolean {
  // A policy with a name was declared on purpose.
  if (unit === undefined || label || quotas.length < 3) return false;
  return ['input', 'output'].every((side) =>
    quotas.some(
      (other) =>
        other.unit === side + unit &&
        hasCounts(other) &&
        other.group.replace(`${side}-`, '') === group,
    ),
  );
}
