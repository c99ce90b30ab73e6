import type { Field, FieldName } from './field-name';
import { parseValue } from './field-value';
import { absorb, hasCounts, type Quota } from './quota';
import type { ServerClock } from './wait';

/** The fields whose names differ only in their role. Lists give it several quotas. */
interface Group {
  name: FieldName;
  quotas: Quota[];
  isCertain: boolean;
  refills: boolean;
}

/** Puts the figures of separate fields together into quotas. */
export function assembleQuotas(fields: readonly Field[], clock: ServerClock): Quota[] {
  const groups = groupFields(fields, clock);
  for (const group of groups) {
    for (const other of groups) if (other !== group) borrow(group, other);
  }
  return groups.flatMap(finish);
}

function groupFields(fields: readonly Field[], clock: ServerClock): Group[] {
  const groups: Group[] = [];
  for (const field of fields) {
    const { name } = field;
    if (name.role === 'retry' || name.role === 'bucket') continue;
    let group = groups.find((candidate) => candidate.name.group === name.group);
    if (!group) groups.push((group = { name, quotas: [], isCertain: false, refills: false }));

    const entries = name.role === 'refill' ? [] : parseValue(field, clock);
    // No page size or upload limit is given as a fraction such as `27/40`.
    const isFraction = name.role === 'limit' && entries[0]?.used !== undefined;
    group.isCertain ||= name.isCertain || isFraction;
    group.refills ||= name.role === 'refill';
    addEntries(group.quotas, entries, name);
  }
  return groups;
}

function addEntries(quotas: Quota[], entries: readonly Quota[], name: FieldName): void {
  const known = [...quotas];
  for (const [index, entry] of entries.entries()) {
    const byPosition = known[index];
    // A list of policies need not be in the order of the other fields.
    const isPositional =
      name.role !== 'policy' ||
      (known.length === entries.length && byPosition?.limit === undefined);
    const quota =
      known.find((candidate) => isSameItem(candidate, entry)) ??
      (isPositional && !(byPosition?.label && entry.label) ? byPosition : undefined);

    if (name.isGuess && !isSizeOf(quota, entry)) entry.limit = undefined;
    if (quota) absorb(quota, entry);
    else quotas.push(entry);
  }
}

function isSameItem(a: Quota, b: Quota): boolean {
  if (a.label && b.label) return a.label === b.label;
  return a.windowMs !== undefined && a.windowMs === b.windowMs;
}

/** Whether something counts against the limit in `entry`, which shows that it is one. */
function isSizeOf(quota: Quota | undefined, entry: Quota): boolean {
  if (entry.windowMs !== undefined || (entry.remaining ?? entry.used) !== undefined) return true;
  return (quota?.remaining ?? quota?.used ?? Infinity) <= (entry.limit ?? 0);
}

/** Completes a group from one whose names are spelt a little differently. */
function borrow(group: Group, other: Group): void {
  const [quota] = group.quotas;
  const [lent] = other.quotas;
  if (!quota || !lent || other.quotas.length > 1 || !hasCounts(quota)) return;

  if (!hasCounts(lent)) {
    // A reset or a window with no quota of its own serves each narrower scope that lacks one.
    const isWider = other.name.scope.every((word) => group.name.scope.includes(word));
    if (!isWider || !other.isCertain) return;
    quota.reset ??= lent.reset;
    if (group.name.windowMs === undefined) quota.windowMs ??= lent.windowMs;
  } else if (other.name.family === group.name.family && areComplementary(quota, lent)) {
    absorb(quota, lent);
    quota.counts ??= other.name.counts;
    other.quotas = [];
  }
}

function areComplementary(a: Quota, b: Quota): boolean {
  return (['limit', 'remaining', 'used'] as const).every(
    (figure) => a[figure] === undefined || b[figure] === undefined,
  );
}

/** Derives the missing count, and drops what is too thin to be a quota. */
function finish({ name, quotas, isCertain, refills }: Group): Quota[] {
  return quotas.filter((quota) => {
    const { limit, remaining, used, reset } = quota;
    quota.scope = name.scope;
    if (used !== undefined) {
      if (limit !== undefined) quota.remaining ??= Math.max(0, limit - used);
      else if (remaining !== undefined) quota.limit = used + remaining;
    }
    // A token bucket's interval is the step of its refill, and its limit is not a rate.
    quota.windowMs = name.windowMs ?? (refills ? undefined : quota.windowMs);
    if (quota.counts !== 'other') quota.counts = name.counts ?? quota.counts;

    if (isCertain) return (quota.limit ?? quota.remaining ?? reset) !== undefined;
    // Under a doubtful name, only the full set of figures makes a rate limit.
    return limit !== undefined && remaining !== undefined && reset !== undefined;
  });
}
