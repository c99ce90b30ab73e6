import { parseDecimal, SECOND_MS } from './duration';
import { classifyName, type Field, type FieldName } from './field-name';
import { parseValue } from './field-value';
import { isOtherUnit } from './meaning';
import { absorb, COUNTS, hasCounts, overlap, type QuotaFacts } from './quota';
import type { ServerClock } from './wait';

/** The fields whose names differ only in their role. Lists give it several quotas. */
interface Group {
  name: FieldName;
  quotas: QuotaFacts[];
  isCertain: boolean;
  refills: boolean;
  /** How much each refill adds, and the period in that field's name. */
  refill?: { amount: number; stepMs: number | undefined } | undefined;
}

/** Puts the figures of separate fields together into quotas. */
export function assembleQuotas(fields: readonly Field[], clock: ServerClock): QuotaFacts[] {
  const groups = groupFields(fields, clock);
  for (const group of groups) {
    for (const other of groups) if (other !== group) borrow(group, other);
  }
  const quotas: QuotaFacts[] = [];
  // A `secondly` count is left over from an older scheme once a field states the real interval.
  const statesInterval = fields.some(({ name }) => name.role === 'window');
  for (const group of groups) {
    const { isPreview, header } = group.name;
    const isAdvice = isPreview || (statesInterval && header.includes('secondly'));
    for (const quota of group.quotas) {
      quota.isAdvice = isAdvice;
      if (finish(quota, group)) quotas.push(quota);
    }
  }
  return quotas;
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
    group.refills ||= name.refills;
    const amount = name.role === 'refill' && !name.isGuess && parseDecimal(field.value);
    if (amount) group.refill = { amount, stepMs: name.windowMs };
    addEntries(group.quotas, entries, name);
  }
  return groups;
}

function addEntries(quotas: QuotaFacts[], entries: readonly QuotaFacts[], name: FieldName): void {
  const known = quotas.slice();
  for (const [index, entry] of entries.entries()) {
    entry.group = name.group;
    entry.position = quotas.length;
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

function isSameItem(a: QuotaFacts, b: QuotaFacts): boolean {
  if (a.label && b.label) return a.label === b.label;
  return a.windowMs !== undefined && a.windowMs === b.windowMs;
}

/** Whether something counts against the limit in `entry`, which shows that it is one. */
function isSizeOf(quota: QuotaFacts | undefined, entry: QuotaFacts): boolean {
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
  } else if (other.name.family === group.name.family && !overlap(quota, lent, COUNTS)) {
    absorb(quota, lent);
    quota.unit ??= other.name.unit;
    group.refill ??= other.refill;
    other.quotas = [];
  }
}

/** Derives what is missing, and says whether there is enough to make a quota. */
function finish(quota: QuotaFacts, { name, isCertain, refills, refill }: Group): boolean {
  const { limit, remaining, used, reset, label } = quota;
  if (used !== undefined) {
    if (limit !== undefined) quota.remaining ??= Math.max(0, limit - used);
    else if (remaining !== undefined) quota.limit = used + remaining;
  }
  if (refill) {
    const stepMs = refill.stepMs ?? quota.windowMs ?? SECOND_MS;
    quota.refillPerSecond = (refill.amount * SECOND_MS) / stepMs;
  }
  // A token bucket's interval is the step of its refill, and its limit is not a rate.
  if (refills) quota.windowMs = undefined;
  if (name.windowMs && !name.refills) quota.windowMs = name.windowMs;
  // A policy called `tokens` counts them, unless it states its unit.
  const labelled = label && classifyName(`ratelimit-limit-${label.toLowerCase()}`);
  if (labelled) quota.unit ??= labelled.unit;
  if (!isOtherUnit(quota.unit)) quota.unit = name.unit ?? quota.unit;

  if (isCertain) return (quota.limit ?? quota.remaining ?? reset) !== undefined;
  // Under a doubtful name, only the full set of figures makes a rate limit.
  return limit !== undefined && remaining !== undefined && reset !== undefined;
}
