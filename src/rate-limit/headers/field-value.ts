import { parseDecimal, parseWindow } from './duration';
import { classifyName, type Field, type FieldName } from './field-name';
import { parseUnit, type Role } from './meaning';
import { absorb, hasCounts, overlap, QuotaFacts } from './quota';
import { parseWait, parseWaits, splitList, type ServerClock } from './wait';

/** The parameters of the IETF drafts. Other keys are read by the rules for header names. */
const SHORT_KEYS = new Map<string, Role>([
  ['q', 'limit'],
  ['r', 'remaining'],
  ['t', 'reset'],
  ['w', 'window'],
  ['qu', 'unit'],
]);

/** The keys of the 7th draft, which has no bare items. */
const LONG_KEY = /^(?:limit|remaining|reset)$/;
const ITEM_PARAMETER = /^(?:[qrtw]|qu|window) ?=/i;
const SHORT_COUNT = /^[qr] ?=/i;
/** A quoted string or one word, without what strays after it. */
const FIRST_WORD = /^"(?:\\.|[^"\\])*"|^\S*/;
const PARAMETER = /^([a-z][\w-]{0,40}) ?= ?(.*)$/is;
/** `27/40`, `100/minute`, `100 req per 15m`, `20:1` and `8:10:60`, whose last part is a penalty. */
const PAIR =
  /^([\d.]{1,30})(?: ?(?:r|req|requests|calls))? ?(\/|:|per ) ?([^:(]{1,30})(?::\d+|\(.*)?$/i;
const MAX_LABEL_LENGTH = 80;
const MAX_QUOTAS = 8;
const FIGURES = ['limit', 'remaining', 'reset', 'windowMs'] as const;

const unquote = (text: string): string => text.replace(/^"(.*)"$/s, '$1');

/** Reads a field's value: one entry for each quota that it lists, in order. */
export function parseValue({ name, value }: Field, clock: ServerClock): QuotaFacts[] {
  if (name.role === 'reset') {
    const resets = parseWaits(value, name.unitMs, clock).slice(0, MAX_QUOTAS);
    return resets.map((reset) => new QuotaFacts(reset));
  }
  // Most values are one plain number.
  if (parseDecimal(value) !== undefined) return [parseFigure(name.role, value, name.unitMs)];
  return parseList(name, splitList(value), clock).slice(0, MAX_QUOTAS);
}

function parseList(name: FieldName, items: readonly string[][], clock: ServerClock): QuotaFacts[] {
  // In the drafts' syntax a key that they do not define means nothing, whatever it looks like.
  const hasShortKeys = items.some((parts) => parts.some((part) => SHORT_COUNT.test(part)));
  const isStandard = hasShortKeys || name.isStandard;
  const isKnown = (key: string, head: string): boolean =>
    !isStandard ||
    SHORT_KEYS.has(key) ||
    (!hasShortKeys && (key === 'window' || (LONG_KEY.test(key) && PARAMETER.test(head))));
  // Elsewhere a bad item keeps its place, because lists pair by position.
  const skipsWords = hasShortKeys || /^ratelimit(?:-policy)?$/.test(name.header);

  const quotas: QuotaFacts[] = [];
  for (const parts of items) {
    // Some servers put the policy's kind before its name.
    if (parts[0]!.startsWith('"') && parts[1]?.startsWith('"')) parts.shift();
    const isItem = !skipsWords || parts.some((part) => ITEM_PARAMETER.test(part));
    for (const [index, part] of parts.entries()) {
      const [, rawKey, text = part] = PARAMETER.exec(part) ?? [];
      const key = rawKey?.toLowerCase();
      if (key ? !isKnown(key, parts[0]!) : index > 0 && isStandard) continue;
      const read = (figure: string): QuotaFacts =>
        key ? parseParameter(key, unquote(figure), clock) : parseItem(name, figure);
      let entry = read(text);
      if (isStandard && !hasFigures(entry) && text.includes(' ')) {
        entry = read(FIRST_WORD.exec(text)![0]);
      }
      const current = quotas.at(-1);
      // Parameters run on across commas (`limit=5, remaining=2`) until one of them repeats.
      if (current && (key || index > 0) && !overlap(current, entry, FIGURES))
        absorb(current, entry);
      else if (isItem || hasFigures(entry)) quotas.push(entry);
    }
  }
  return skipsWords ? quotas.filter(hasFigures) : quotas;
}

function hasFigures(quota: QuotaFacts): boolean {
  return hasCounts(quota) || (quota.reset ?? quota.windowMs) !== undefined;
}

/** Reads what has no key: the field's own figure, or else the name of a policy. */
function parseItem({ role, unitMs }: FieldName, text: string): QuotaFacts {
  const quota = parseFigure(role, text, unitMs);
  if (role !== 'window' && role !== 'unit' && /^["a-z]/i.test(text)) {
    quota.label = unquote(text).slice(0, MAX_LABEL_LENGTH);
  }
  return quota;
}

function parseParameter(key: string, text: string, clock: ServerClock): QuotaFacts {
  const name = SHORT_KEYS.has(key) ? false : classifyName(`ratelimit-${key}`);
  const role = name && !name.isGuess ? name.role : SHORT_KEYS.get(key);
  if (!role || role === 'policy') return new QuotaFacts();

  const unitMs = name ? name.unitMs : undefined;
  const quota = parseFigure(role, text, unitMs);
  if (role === 'reset') quota.reset = parseWait(text, unitMs, clock);
  if (name) quota.unit ??= name.unit;
  return quota;
}

/** Reads a unit, a window, or a count that may be paired with a second figure. */
function parseFigure(role: Role, text: string, unitMs: number | undefined): QuotaFacts {
  const quota = new QuotaFacts();
  const figure = role === 'policy' ? 'limit' : role;
  if (figure === 'unit') quota.unit = parseUnit(text.slice(0, MAX_LABEL_LENGTH));
  if (figure === 'window') quota.windowMs = parseWindow(text, unitMs);
  if (figure !== 'limit' && figure !== 'remaining' && figure !== 'used') return quota;

  quota[figure] = parseCount(text);
  if (quota[figure] !== undefined) return quota;

  const [, first = '', separator, second = ''] = PAIR.exec(text) ?? [];
  const count = parseCount(first);
  const size = separator === '/' ? parseCount(second) : undefined;
  if (count === undefined) {
    // Some servers give the period, as `1m`, where the limit belongs.
    if (figure === 'limit' && /^\d+[a-z]+$/.test(text)) quota.windowMs = parseWindow(text);
  } else if (size !== undefined) {
    quota[figure === 'remaining' ? figure : 'used'] = count;
    quota.limit = size;
  } else {
    quota.windowMs = parseWindow(second);
    if (quota.windowMs) quota[figure] = count;
  }
  return quota;
}

function parseCount(text: string): number | undefined {
  const count = parseDecimal(text);
  return count !== undefined && count <= Number.MAX_SAFE_INTEGER ? count : undefined;
}
