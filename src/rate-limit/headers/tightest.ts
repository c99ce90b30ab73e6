import type { Quota } from './quota';
import type { RateLimitPolicy } from './report';

/** The quota that runs out first. */
export function pickTightest(quotas: readonly Quota[]): RateLimitPolicy | undefined {
  let tightest: Quota | undefined;
  for (const quota of quotas) if (!tightest || isTighter(quota, tightest)) tightest = quota;
  return tightest && toPolicy(tightest);
}

/** Least remaining, then latest reset, then smallest limit. */
function isTighter(a: Quota, b: Quota): boolean {
  if (a.remaining !== b.remaining) return (a.remaining ?? Infinity) < (b.remaining ?? Infinity);
  if (a.remaining !== undefined && heldForMs(a) !== heldForMs(b))
    return heldForMs(a) > heldForMs(b);
  return (a.limit ?? Infinity) < (b.limit ?? Infinity);
}

/** Without a reset, a spent quota may stay spent for its whole window. */
function heldForMs({ reset, windowMs }: Quota): number {
  return reset?.ms ?? windowMs ?? -1;
}

export function toPolicy({ limit, remaining, reset, windowMs }: Quota): RateLimitPolicy {
  const policy: RateLimitPolicy = { resetSlackMs: reset?.slackMs ?? 0 };
  if (limit !== undefined) policy.limit = limit;
  if (remaining !== undefined) policy.remaining = remaining;
  if (reset) policy.resetInMs = reset.ms;
  if (windowMs !== undefined) policy.windowMs = windowMs;
  return policy;
}
