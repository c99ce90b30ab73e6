// JSON that loses no digit. A parsed number stays a number, as programs and validators expect, and
// the digits of a long one are kept beside it, for the field types to find.
import { randomKey } from './values';

type Holder = Record<string, unknown>;

/** A double holds any shorter number. Spelt out, as V8 then skips ahead, which it does not for {16}. */
const LONG_RUN = /* @__PURE__ */ new RegExp(/* @__PURE__ */ '[\\d.]'.repeat(16));
const ESCAPE_QUOTE_OR_LONG_NUMBER = /\\.|"|(?<![\de.+-])-?\d[\d.]{15,}(?:e[+-]?\d+)?/gi;
const MAX_DEPTH = 1000;

/** By the object or array that holds the number, and then by its key. Made on first need. */
let keptDigits: WeakMap<object, Map<string, string>> | undefined;
/** Bodies in which a whole number was too large for a double. */
const rounded = new WeakSet<object>();
/** The text of bodies that may hold long fractions, whose digits few readers want. */
const unsearched = new WeakMap<object, string>();

const isHolder = (value: unknown): value is Holder => typeof value === 'object' && value !== null;

export const isWhole = (digits: string): boolean => /^-?\d+$/.test(digits);
export const isLarge = (value: unknown): boolean =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/** Until this is true, nobody need look for kept digits. */
export const anyDigitsKept = (): boolean => keptDigits !== undefined;
export const wasRounded = (body: unknown): boolean => rounded.has(body as object);

function keepDigits(holder: object, key: string, digits: string): void {
  keptDigits ??= new WeakMap();
  keptDigits.set(holder, (keptDigits.get(holder) ?? new Map<string, string>()).set(key, digits));
}

/** The number at `key` as the server wrote it, if it was long and has not been changed since. */
export function digitsAt(holder: object, key: string | number): string | undefined {
  const digits = keptDigits?.get(holder)?.get(String(key));
  return digits && Number(digits) === (holder as Holder)[key] ? digits : undefined;
}

/** The value at `key`, as a bigint if it is a whole number whose digits were kept. */
export function exactAt(holder: object, key: string | number): unknown {
  const value = (holder as Holder)[key];
  const digits = isLarge(value) && digitsAt(holder, key);
  return digits && isWhole(digits) ? BigInt(digits) : value;
}

/** Written for speed, with no list of keys or values. What is too deep to look at may hold one. */
function holdsLargeNumber(value: unknown, depth: number): boolean {
  if (!isHolder(value)) return isLarge(value);
  if (depth > MAX_DEPTH) return true;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++)
      if (holdsLargeNumber(value[at], depth + 1)) return true;
  } else for (const key in value) if (holdsLargeNumber(value[key], depth + 1)) return true;
  return false;
}

/** Parses `text` again with its long numbers in quotes, and keeps those beside `body`'s own. */
export function findDigits(body: object, text: string): void {
  let isInString = false;
  const quoted = text.replace(ESCAPE_QUOTE_OR_LONG_NUMBER, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : `"${token}"`;
  });
  const todo = [[body, JSON.parse(quoted)] as [Holder, Holder]];
  for (const [holder, twin] of todo) {
    for (const key of Object.keys(twin)) {
      const [value, digits] = [holder[key], twin[key]];
      if (isHolder(value) && isHolder(digits)) todo.push([value, digits]);
      if (typeof value !== 'number' || typeof digits !== 'string') continue;
      const isChanged = digits !== String(value);
      if (isChanged || isLarge(value)) keepDigits(holder, key, digits);
      if (isChanged && isWhole(digits)) rounded.add(body);
    }
  }
}

/** The text in which `findDigits` may yet find long fractions. It is given once, and then let go. */
export function takeText(body: unknown): string | undefined {
  const text = unsearched.get(body as object);
  if (text) unsearched.delete(body as object);
  return text;
}

/** The digits that are kept for a body's numbers, each with the keys that lead to it. */
export type DigitList = (readonly [keys: readonly string[], digits: string])[];

/** With `restoreDigits`, carries the digits over to a copy of a body. */
export function listDigits(body: unknown): DigitList {
  const text = takeText(body);
  if (text) findDigits(body as object, text);
  const listIn = (holder: unknown, keys: string[]): DigitList =>
    Object.keys(isHolder(holder) ? holder : {}).flatMap((key) => {
      const digits = digitsAt(holder as Holder, key);
      return digits ? [[[...keys, key], digits]] : listIn((holder as Holder)[key], [...keys, key]);
    });
  return anyDigitsKept() ? listIn(body, []) : [];
}

export function restoreDigits(body: unknown, list: DigitList): void {
  for (const [keys, digits] of list) {
    const holder = keys.slice(0, -1).reduce((at, key) => (at as Holder | undefined)?.[key], body);
    if (isHolder(holder)) keepDigits(holder, keys.at(-1)!, digits);
  }
}

/** `JSON.parse`, but long numbers keep their digits. One that is the whole text is a bigint. */
export function parseJson(text: string): unknown {
  const body: unknown = JSON.parse(text);
  if (!LONG_RUN.test(text)) return body;
  if (!isHolder(body)) return isLarge(body) && isWhole(text.trim()) ? BigInt(text) : body;
  if (holdsLargeNumber(body, 0)) findDigits(body, text);
  else unsearched.set(body, text);
  return body;
}

/** `JSON.stringify`, but a bigint is written as a number with all its digits. */
export function stringifyJson(value: unknown): string | undefined {
  try {
    return JSON.stringify(value);
  } catch {
    // A replacer slows every value down, so it is only the second try. The mark is random, so that
    // no text of a user's can pass for a number.
    const mark = randomKey();
    return JSON.stringify(value, (_, each: unknown) =>
      typeof each === 'bigint' ? `${mark}${each}` : each,
    ).replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
  }
}
