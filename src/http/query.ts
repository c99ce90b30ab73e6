import { ConfigurationError } from '../errors/local-errors';
import { describeValue, isPlainObject, tagOf } from '../support/values';
import type { ArrayFormat, QueryInput, QueryParams, QueryValue } from './types';

export const ARRAY_FORMATS: readonly ArrayFormat[] = ['repeat', 'brackets', 'indices', 'comma'];

/** Also stops an object that contains itself. */
const MAX_DEPTH = 32;

export function percentEncode(text: string, option: string): string {
  try {
    return encodeURIComponent(text);
  } catch {
    throw new ConfigurationError(option, 'holds half of a surrogate pair, which no URL can carry');
  }
}

const isSet = (value: unknown): boolean => value !== undefined && value !== null;
const isNested = (value: unknown): boolean => Array.isArray(value) || isPlainObject(value);

/** A number in plain digits. Many servers refuse `4.2e-7`, or read it as 4.2. */
export function withoutExponent(value: unknown): string {
  const text = `${value as string}`;
  const parts = typeof value === 'number' && /^(-?)(\d)\.?(\d*)e(.*)/.exec(text);
  if (!parts) return text;
  const [, sign, first, rest] = parts;
  const exponent = Number(parts[4]);
  return exponent < 0
    ? `${sign}0.${'0'.repeat(-exponent - 1)}${first}${rest}`
    : `${sign}${first}${rest!.padEnd(exponent, '0')}`;
}

export function toText(value: unknown, option: string): string {
  if (tagOf(value) === 'Date' && !Number.isNaN(Number(value))) return (value as Date).toISOString();
  if (Object(value) === value || typeof value === 'symbol' || Number.isNaN(value)) {
    throw new ConfigurationError(
      option,
      `must be a string, number, boolean, valid Date, array or plain object, got ${describeValue(value)}`,
    );
  }
  return withoutExponent(value);
}

function joinWithCommas(items: unknown[], option: string): string | undefined {
  const texts = items.map((item) => toText(item, option));
  if (texts.some((text) => text.includes(','))) {
    throw new ConfigurationError(option, "has an item with a comma, which 'comma' would split");
  }
  return texts.length > 0 ? texts.join(',') : undefined;
}

/**
 * Gives each value the name that it is sent under: `{ a: { b: 1 } }` becomes `{ 'a[b]': 1 }`. So
 * plugins, redaction and the cache only ever meet flat parameters. A second pass changes nothing.
 *
 * @param option - What errors call the whole.
 */
export function flattenQuery(
  query: QueryInput = {},
  arrayFormat: ArrayFormat = 'repeat',
  option = 'query',
): QueryParams {
  if (!Object.values(query ?? {}).some(isNested)) return { ...query } as QueryParams;
  const flat = new Map<string, unknown>();

  function put(name: string, value: unknown): void {
    flat.set(name, flat.has(name) ? [flat.get(name), value].flat() : value);
  }

  function addArray(name: string, items: unknown[], depth: number): void {
    const stem = name.replace(/\[\]$/, '');
    // Without an index, a server cannot tell where one object of a list ends.
    if (arrayFormat === 'indices' || items.some(isNested)) {
      items.forEach((item, index) => add(`${stem}[${index}]`, item, depth + 1));
    } else if (arrayFormat === 'comma') put(name, joinWithCommas(items, `${option}.${name}`));
    else put(arrayFormat === 'brackets' ? `${stem}[]` : name, items);
  }

  function add(name: string, value: unknown, depth: number): void {
    if (depth > MAX_DEPTH) {
      const root = `${option}.${name.split('[')[0]}`;
      throw new ConfigurationError(root, `contains itself, or is over ${MAX_DEPTH} levels deep`);
    }
    if (Array.isArray(value)) return addArray(name, value.filter(isSet), depth);
    if (!isPlainObject(value)) return put(name, value);
    for (const [key, child] of Object.entries(value)) {
      // Servers decode a name before they read its brackets, so no escape would keep these as text.
      if (/^$|[[\]]/.test(key)) {
        throw new ConfigurationError(
          `${option}.${name}`,
          'has a key that is empty or holds [ or ]',
        );
      }
      add(`${name}[${key}]`, child, depth + 1);
    }
  }

  for (const [name, value] of Object.entries(query)) add(name, value, 0);
  return Object.fromEntries(flat) as QueryParams;
}

/** A query string, or the body of a URL-encoded form. */
export function serializeQuery(
  query: QueryInput,
  arrayFormat?: ArrayFormat,
  option = 'query',
): string {
  const pairs: string[] = [];
  for (const [name, values] of Object.entries(flattenQuery(query, arrayFormat, option))) {
    const at = `${option}.${name}`;
    for (const value of Array.isArray(values) ? (values as QueryValue[]) : [values]) {
      if (!isSet(value)) continue;
      pairs.push(`${percentEncode(name, at)}=${percentEncode(toText(value, at), at)}`);
    }
  }
  return pairs.join('&');
}
