// Turns anyone's text into words, and words into names that are safe in code and on any disk.
import { shortHash } from '../../support/hash';

const WORD =
  /\p{Lu}{2,}s(?!\p{Ll})\d*|\p{Lu}?\p{Ll}[\p{Ll}\p{M}]*\d*|\p{Lu}+(?!\p{Ll})\d*|\p{L}[\p{Lo}\p{Lm}\p{M}]*\d*|\d+/gu;
/** Compilers know different versions of Unicode, and agree on little beyond its first plane. */
const NOT_IN_NAMES = /[^\p{ID_Continue}]|[\u{10000}-\u{10ffff}]/gu;
const SIGNS = new Map(
  Object.entries({ '+': 'plus', '-': 'minus', '<': 'below', '>': 'above', '*': 'all' }),
);
const MAX_FILE_NAME = 60;

/** In lower case. Signs count where they are all that tells `+1` from `-1`, or `<` from `>`. */
export function wordsOf(text: string): string[] {
  const spelled = text
    .normalize('NFKC')
    .replace(/^[+-](?=\d)|[<>]=?$|^\*$/g, (sign) => ` ${SIGNS.get(sign[0]!)} `)
    .replace(/(?<=\p{L})['’](?=\p{L})/gu, '')
    .replace(/OAuth/g, 'Oauth');
  return (spelled.replace(NOT_IN_NAMES, ' ').match(WORD) ?? []).map((word) => word.toLowerCase());
}

export const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export const pascal = (words: readonly string[]): string => words.map(capitalised).join('');

export const camel = ([first = '', ...rest]: readonly string[]): string => first + pascal(rest);

export const isIdentifier = (text: string): boolean =>
  /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(text) && !/[\u{10000}-\u{10ffff}]/u.test(text);

/** `name`, or if it is empty or starts with a digit, that name after `lead`. */
export const startingWell = (name: string, lead: string): string =>
  isIdentifier(name) ? name : lead + capitalised(name);

/** Lower-case ASCII, so that no file system takes two names for one, or one for a device. */
export function fileNameOf(name: string): string {
  const plain = name.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase();
  const safe = plain.normalize('NFD').replace(/[^a-z\d-]/g, '');
  const isKept = safe === plain && safe.length <= MAX_FILE_NAME;
  if (!isKept) return `${safe.slice(0, MAX_FILE_NAME) || 'resource'}-${shortHash(name)}`;
  return /^(con|prn|aux|nul|com\d|lpt\d|shared)$/.test(safe) ? `${safe}-resource` : safe;
}
