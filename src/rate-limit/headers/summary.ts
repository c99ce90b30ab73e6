import { REQUESTS } from '../units';
import { hasCounts, type QuotaFacts } from './quota';
import type { RateLimitPolicy, ReportedQuota } from './report';

/** The quotas that the server enforces, each with a name by which the next response is matched. */
export function nameQuotas(quotas: readonly QuotaFacts[]): ReportedQuota[] {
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
function nameOf(quota: QuotaFacts, quotas: readonly QuotaFacts[]): string {
  const { label, group, windowMs, position } = quota;
  if (label) return label;
  if (windowMs === undefined) return position ? `${group}#${position}` : group;
  const isListed = quotas.some((other) => other !== quota && other.group === group);
  return isListed ? `${group}#${windowMs}ms` : group;
}

/** `tokens` beside `input-tokens` and `output-tokens` only sums them up, or repeats the tighter. */
function isSummary({ unit, label, group }: QuotaFacts, quotas: readonly QuotaFacts[]): boolean {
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

/** The quota that runs out first. */
export function pickTightest(quotas: readonly QuotaFacts[]): RateLimitPolicy | undefined {
  return quotas[0] && toPolicy(quotas.reduce((a, b) => (isTighter(b, a) ? b : a)));
}

/** Least remaining, then latest reset, then smallest limit. */
function isTighter(a: QuotaFacts, b: QuotaFacts): boolean {
  if (a.remaining !== b.remaining) return (a.remaining ?? Infinity) < (b.remaining ?? Infinity);
  // Without a reset, a spent quota may stay spent for its whole window.
  const longerMs = (a.reset?.ms ?? a.windowMs ?? -1) - (b.reset?.ms ?? b.windowMs ?? -1);
  if (a.remaining !== undefined && longerMs !== 0) return longerMs > 0;
  return (a.limit ?? Infinity) < (b.limit ?? Infinity);
}

function toPolicy({ limit, remaining, reset, windowMs }: QuotaFacts): RateLimitPolicy {
  const policy: RateLimitPolicy = { resetSlackMs: reset?.slackMs ?? 0 };
  if (limit !== undefined) policy.limit = limit;
  if (remaining !== undefined) policy.remaining = remaining;
  if (reset) policy.resetInMs = reset.ms;
  if (windowMs !== undefined) policy.windowMs = windowMs;
  return policy;
}
