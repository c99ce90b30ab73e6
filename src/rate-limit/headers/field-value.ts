import { parseDecimal, parseWindow } from './duration';
import { classifyName, type Field } from './field-name';
import { splitList, unquote } from './list';
import { absorb, emptyQuota, type Quota } from './quota';
import type { Role } from './role';
import { parseWait, parseWaits, type ServerClock } from './wait';

/** The parameters of the IETF drafts. Longer keys are read by the rules for header names. */
const SHORT_KEYS = new Map<string, Role>([
  ['q', 'limit'],
  ['r', 'remaining'],
  ['t', 'reset'],
  ['w', 'window'],
  ['qu', 'unit'],
]);

const PARAMETER = /^([a-z][\w-]{0,40}) ?= ?(.*)$/is;
/** `27/40`, `100/minute`, `100 req per 15m`, `20:1` and `8:10:60`, whose last part is a penalty. */
const PAIR =
  /^([\d.]{1,30})(?: ?(?:r|req|requests|calls))? ?(\/|:|per ) ?([^:(]{1,30})(?::\d+|\(.*)?$/i;
const MAX_LABEL_LENGTH = 80;
const MAX_QUOTAS = 8;

/** Reads a field's value: one entry for each quota that it lists, in order. */
export function parseValue(field: Field, clock: ServerClock): Quota[] {
  return parseEntries(field, clock).slice(0, MAX_QUOTAS);
}

function parseEntries({ name, value }: Field, clock: ServerClock): Quota[] {
  if (name.role === 'reset') {
    return parseWaits(value, name.unitMs, clock).map((reset) => ({ ...emptyQuota(), reset }));
  }

  const quotas: Quota[] = [];
  for (const parts of splitList(value)) {
    for (const [index, part] of parts.entries()) {
      const [, key, text = part] = PARAMETER.exec(part) ?? [];
      const entry = key
        ? parseParameter(key.toLowerCase(), unquote(text), clock)
        : parseItem(name.role, text, name.unitMs);
      const current = quotas.at(-1);
      // Parameters run on across commas (`limit=5, remaining=2`) until one of them repeats.
      const continues = current && (key !== undefined || index > 0) && !overlaps(current, entry);
      if (continues) absorb(current, entry);
      else quotas.push(entry);
    }
  }
  return quotas;
}

function overlaps(a: Quota, b: Quota): boolean {
  return (['limit', 'remaining', 'reset', 'windowMs'] as const).some(
    (figure) => a[figure] !== undefined && b[figure] !== undefined,
  );
}

/** Reads what has no key: the field's own figure, or else the name of a policy. */
function parseItem(role: Role, text: string, unitMs: number | undefined): Quota {
  const quota = parseFigure(role, text, unitMs);
  if (role !== 'window' && role !== 'unit' && /^["a-z]/i.test(text)) {
    quota.label = unquote(text).slice(0, MAX_LABEL_LENGTH);
    quota.counts = countedByLabel(quota.label);
  }
  return quota;
}

/** A policy called `tokens` counts them, even without a `qu` parameter. */
function countedByLabel(label: string): Quota['counts'] {
  const name = classifyName(`ratelimit-limit-${label.toLowerCase()}`);
  return name ? name.counts : undefined;
}

function parseParameter(key: string, text: string, clock: ServerClock): Quota {
  const name = SHORT_KEYS.has(key) ? false : classifyName(`ratelimit-${key}`);
  const role = name && !name.isGuess ? name.role : SHORT_KEYS.get(key);
  if (!role || role === 'policy') return emptyQuota();

  const unitMs = name ? name.unitMs : undefined;
  const quota = parseFigure(role, text, unitMs);
  if (role === 'reset') quota.reset = parseWait(text, unitMs, clock);
  if (name) quota.counts ??= name.counts;
  return quota;
}

/** Reads a unit, a window, or a count that may be paired with a second figure. */
function parseFigure(role: Role, text: string, unitMs: number | undefined): Quota {
  const quota = emptyQuota();
  const figure = role === 'policy' ? 'limit' : role;
  if (figure === 'unit') quota.counts = /^requests?$/i.test(text) ? 'requests' : 'other';
  if (figure === 'window') quota.windowMs = parseWindow(text, unitMs);
  if (figure !== 'limit' && figure !== 'remaining' && figure !== 'used') return quota;

  const [, first = text, separator, second = ''] = PAIR.exec(text) ?? [];
  const count = parseCount(first);
  const size = separator === '/' ? parseCount(second) : undefined;
  if (count === undefined) {
    // Some servers give the period, as `1m`, where the limit belongs.
    if (figure === 'limit' && /^\d+[a-z]+$/.test(text)) quota.windowMs = parseWindow(text);
  } else if (size !== undefined) {
    quota[figure === 'remaining' ? figure : 'used'] = count;
    quota.limit = size;
  } else if (separator) {
    quota.windowMs = parseWindow(second);
    if (quota.windowMs) quota[figure] = count;
  } else {
    quota[figure] = count;
  }
  return quota;
}

function parseCount(text: string): number | undefined {
  const count = parseDecimal(text);
  return count !== undefined && count <= Number.MAX_SAFE_INTEGER ? count : undefined;
}
