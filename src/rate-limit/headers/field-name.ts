import { BoundedMap } from '../../support/bounded-map';
import { parseWindow, PERIODS, TIME_UNITS } from './duration';
import { hasAny, isRoleWord, roleOf, spellUnit, unitIn, type Role } from './meaning';
import * as vocabulary from './vocabulary';

/** What a header's name says of its value. */
export interface FieldName {
  header: string;
  role: Role;
  /** Among fields with one role, the lowest rank is believed. */
  rank: number;
  /** The words that tell its quota from others, sorted. */
  scope: readonly string[];
  /** `scope` as text. */
  family: string;
  /** `family` and the words that only some names of a quota may carry. It names the quota. */
  group: string;
  /** Whether the name alone shows that it is about a rate limit. */
  isCertain: boolean;
  /** Whether a plain number may be something else. A limit then needs a count against it. */
  isGuess: boolean;
  /** Whether it is a field of the IETF drafts. */
  isStandard: boolean;
  /** Whether it announces a limit that is not enforced yet. */
  isPreview: boolean;
  /** Whether it speaks of a refill, as only a token bucket's names do. */
  refills: boolean;
  /** What the quota counts. */
  unit: string | undefined;
  /** The period in the name. */
  windowMs: number | undefined;
  /** The unit of a value that is a time. */
  unitMs: number | undefined;
}

/** A header that concerns rate limits. */
export interface Field {
  name: FieldName;
  value: string;
}

const MAX_NAME_LENGTH = 100;
const STANDARD = /^(?:beta-)?ratelimit(?:-policy|-limit|-remaining)?$/;
const TIME_ROLES: ReadonlySet<Role> = new Set(['reset', 'window', 'retry']);

// An API sends the same few names on every response, so each is worked out once.
const cache = new BoundedMap<string, FieldName | false>(512);

/** Classifies a lower-case header name; `false` when it has nothing to do with rate limits. */
export function classifyName(header: string): FieldName | false {
  let name = cache.get(header);
  if (name === undefined) {
    if (header.length > MAX_NAME_LENGTH) return false;
    name = classify(header);
    cache.set(header, name);
  }
  return name;
}

function classify(header: string): FieldName | false {
  const allWords = vocabulary.splitWords(header);
  const isRateLimit = hasAny(allWords, vocabulary.RATE_LIMIT);
  const wordsRole = controlRole(allWords, isRateLimit) ?? roleOf(allWords);
  const refills = wordsRole === 'refill';
  const namedRole = refills && hasAny(allWords, vocabulary.WINDOW) ? 'window' : wordsRole;
  const role = namedRole ?? (namesQuota(allWords) ? 'limit' : undefined);
  if (!role || isUnrelated(allWords, role, isRateLimit)) return false;

  const isTime = TIME_ROLES.has(role);
  const timeUnit = isTime ? allWords.findLast((word) => TIME_UNITS.has(word)) : undefined;
  const unitMs = TIME_UNITS.get(timeUnit ?? '');
  const words = allWords.filter((word) => word !== timeUnit && !(role === 'unit' && word === role));
  const windowMs = words.map(periodMs).find((ms) => ms !== undefined);

  const isOptional = (word: string): boolean =>
    isRateLimit && (vocabulary.REQUESTS.has(word) || vocabulary.OPTIONAL.has(word));
  const subject = words.filter((w) => !isRoleWord(w) && !vocabulary.FILLER.has(w) && !periodMs(w));
  const scope = subject
    .filter((word) => !isOptional(word))
    .map((word) => (word === 'request' ? 'requests' : spellUnit(word)));
  // The period of a refill is its step, and tells no quota from another.
  if (windowMs && !refills) scope.push(`${windowMs}ms`);
  const family = scope.sort().join('-');
  const spelling = header.includes('rate-limit') ? ['rate-limit'] : [];
  // `refill-rate` is an amount, but `next-refill` is a time.
  const isGuess =
    role === 'refill'
      ? !windowMs && !/rate$|amount$/.test(header)
      : !namedRole && !endsPlainly(words);

  return {
    header,
    role,
    rank: namedRole ? rankOf(header, words, role, unitMs) : 1,
    scope,
    family,
    group: [family, ...spelling, ...subject.filter(isOptional).sort()].join('.'),
    isCertain: isRateLimit || impliesRateLimit(words, role),
    isGuess,
    isStandard: STANDARD.test(header),
    isPreview: /^(?:x-)?beta-/.test(header),
    refills,
    unit: unitIn(words),
    windowMs,
    unitMs,
  };
}

function periodMs(word: string): number | undefined {
  return PERIODS.get(word) ?? (/^\d+[a-z]/.test(word) ? parseWindow(word) : undefined);
}

/** The roles that are not a figure of a quota. */
function controlRole(words: readonly string[], isRateLimit: boolean): Role | undefined {
  const text = words.join('-');
  if (/\bretry-(?:after|in)\b/.test(text)) return 'retry';
  if (!isRateLimit) return undefined;
  if (/\b(?:retry|wait)\b/.test(text)) return 'retry';
  if (text.endsWith('ratelimit-unit')) return 'unit';
  const last = words.at(words.at(-1) === 'id' || words.at(-1) === 'name' ? -2 : -1) ?? '';
  return vocabulary.BUCKET.includes(last) && !roleOf(words) ? 'bucket' : undefined;
}

function namesQuota(words: readonly string[]): boolean {
  return words.some((word) => word === 'quota' || vocabulary.RATE_LIMIT.has(word));
}

function isUnrelated(words: readonly string[], role: Role, isRateLimit: boolean): boolean {
  if (words[0] === 'access' && words[1] === 'control') return true;
  if (hasAny(words, vocabulary.NOT_A_FIGURE)) return true;
  if (isRateLimit || role === 'retry') return false;
  return hasAny(words, vocabulary.OTHER_SUBJECTS) || (role === 'limit' && words.includes('time'));
}

/** True of `x-rate-limit` and `x-ratelimit-daily`, but not of `x-ratelimit-tier`. */
function endsPlainly(words: readonly string[]): boolean {
  const last = words.at(-1) ?? '';
  return namesQuota([last]) || last === 'requests' || periodMs(last) !== undefined;
}

/** Whether a name that does not say "rate limit" can mean nothing else. */
function impliesRateLimit(words: readonly string[], role: Role): boolean {
  if (words.includes('quota')) return true;
  const hasLimit = hasAny(words, vocabulary.LIMIT);
  if (role !== 'limit' && hasLimit) return true;
  if (role === 'remaining' && unitIn(words)) return true;
  // `min` may as well mean minimum.
  const isPaced = words.some((w) => vocabulary.REQUESTS.has(w) || (w !== 'min' && periodMs(w)));
  return isPaced && (role === 'remaining' || hasLimit || words.includes('reset'));
}

function rankOf(header: string, words: readonly string[], role: Role, unitMs?: number): number {
  // A figure in milliseconds is more exact than the standard header, and that outranks the rest.
  if (role === 'retry') return unitMs === 1 ? -3 : header === 'retry-after' ? -2 : -1;
  if (role === 'bucket') return vocabulary.BUCKET.findIndex((word) => words.includes(word));
  return role === 'policy' ? 2 : 0;
}
