import { REQUESTS, toUnit } from '../units';
import type { Quota } from './quota';
import type { ReportedQuota } from './report';
import { toPolicy } from './tightest';
import { OTHER_UNITS } from './vocabulary';

const QUALIFIERS = ['input', 'output'];

function unitOf({ counts, scope = [] }: Quota): string {
  if (counts !== 'other') return REQUESTS;
  const qualifiers = scope.filter((word) => QUALIFIERS.includes(word));
  return toUnit([...qualifiers, scope.find((word) => OTHER_UNITS.has(word)) ?? 'units'].join(''));
}

/** Gives each quota of a response its unit, and a name by which the next response is matched. */
export function nameQuotas(quotas: readonly Quota[]): ReportedQuota[] {
  const named: ReportedQuota[] = [];
  for (const quota of quotas) {
    const base = quota.label ?? quota.scope?.join('-') ?? '';
    const name = named.some((other) => other.name === base) ? `${base}#${named.length}` : base;
    named.push({ ...toPolicy(quota), name, unit: unitOf(quota), resetAt: quota.reset?.at });
  }
  return named;
}
