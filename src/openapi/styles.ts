// The ways in which OpenAPI spells a list or an object in a path, a query, a header or a cookie.
import { ConfigurationError } from '../errors';
import { flattenQuery, percentEncode, toText } from '../http/query';
import type { QueryParams } from '../http/types';
import { path } from '../http/url';
import { isPlainObject } from '../support/values';
import { stringifyJson } from '../support/json';

/**
 * How a parameter is spelled, where that is not the default for its place.
 *
 * | Style | `[1, 2]` | `{ a: 1 }` |
 * | --- | --- | --- |
 * | `comma`, `space`, `pipe`, `tab` | `1,2` | `a,1` |
 * | `exploded` (path, header) | `1,2` | `a=1` |
 * | `deepObject` | `id[]=1&id[]=2` | `id[a]=1` |
 * | `label`, `labelExploded` | `.1,2` and `.1.2` | `.a,1` and `.a=1` |
 * | `matrix`, `matrixExploded` | `;id=1,2` and `;id=1;id=2` | `;id=a,1` and `;a=1` |
 * | `json` | `[1,2]` | `{"a":1}` |
 *
 * `segments` is for a path value that may hold slashes.
 */
export type ParamStyle =
  | 'comma'
  | 'space'
  | 'pipe'
  | 'tab'
  | 'exploded'
  | 'deepObject'
  | 'label'
  | 'labelExploded'
  | 'matrix'
  | 'matrixExploded'
  | 'json'
  | 'segments';

/** Values by the names that they are sent under. */
export type Params = Readonly<Record<string, unknown>>;

/** A value, and how to spell it. */
export class Styled {
  constructor(
    /** The value. */
    readonly value: unknown,
    /** Its style. */
    readonly style: ParamStyle | undefined,
    /** Its name, which the matrix styles put in the path. */
    readonly name = '',
  ) {}
}

/** Gives a parameter, or a form's field, a style other than the default. */
export function styled(value: unknown, style: ParamStyle, name?: string): Styled {
  return new Styled(value, style, name);
}

const SEPARATORS: Partial<Record<ParamStyle, string>> = { space: ' ', pipe: '|', tab: '\t' };

const isSet = (value: unknown): boolean => value !== undefined && value !== null;
const isScalar = (value: unknown): boolean => !Array.isArray(value) && !isPlainObject(value);
const unwrap = (value: unknown): Styled =>
  value instanceof Styled ? value : new Styled(value, undefined);

const setEntries = (params: Params): [string, Styled][] =>
  Object.entries(params)
    .map(([name, value]): [string, Styled] => [name, unwrap(value)])
    .filter(([, { value }]) => isSet(value));

/** The items of a list, or an object's names and values: in turn, or if exploded as `name=value`. */
function itemsOf(value: unknown, isExploded: boolean, text: (item: unknown) => string): string[] {
  if (!isPlainObject(value)) return [value].flat().filter(isSet).map(text);
  const pairs = Object.entries(value).filter(([, item]) => isSet(item));
  return pairs.flatMap((pair) => (isExploded ? pair.map(text).join('=') : pair.map(text)));
}

/** One text for the whole value. Servers decode it before they split it, so no escape would help. */
function joined({ value, style }: Styled, option: string): string | undefined {
  if (style === 'json') return stringifyJson(value);
  if (isScalar(value)) return toText(value, option);
  const separator = SEPARATORS[style!] ?? ',';
  const items = itemsOf(value, style === 'exploded', (item) => toText(item, option));
  if (items.some((item) => item.includes(separator))) {
    throw new ConfigurationError(option, `has an item with "${separator}", which would split it`);
  }
  return items.length > 0 ? items.join(separator) : undefined;
}

/** By default a list repeats its name, and an object's fields are parameters of their own. */
export function toQuery(params: Params, option = 'query'): QueryParams {
  const entries = setEntries(params).flatMap(([name, param]): [string, unknown][] => {
    const { value, style } = param;
    if (style === undefined) return isPlainObject(value) ? Object.entries(value) : [[name, value]];
    if (style !== 'deepObject') return [[name, joined(param, `${option}.${name}`)]];
    return Object.entries(flattenQuery({ [name]: value }, 'brackets', option));
  });
  return Object.fromEntries(entries) as QueryParams;
}

/** Each item is escaped by itself, as a cookie is split before it is decoded. */
function toCookie([name, param]: [string, Styled]): string {
  const encode = (item: unknown): string => percentEncode(toText(item, name), `cookies.${name}`);
  const value = param.style === 'json' ? stringifyJson(param.value) : param.value;
  return `${encode(name)}=${itemsOf(value, false, encode).join(',')}`;
}

export function toHeaders(headers: Params, cookies: Params): Record<string, string | undefined> {
  const texts = setEntries(headers).map(([name, it]) => [name, joined(it, `headers.${name}`)]);
  const cookie = setEntries(cookies).map(toCookie).join('; ');
  return Object.fromEntries(cookie ? [...texts, ['cookie', cookie]] : texts) as Record<
    string,
    string
  >;
}

/** `text` as one segment, with the checks of the `path` tag. */
function segment(text: unknown, after: string): string {
  const parts = Object.assign([after, ''], { raw: [] });
  return path(parts, text as string).slice(after.length);
}

function inPath(param: Styled, after: string): string {
  const { value, style = 'comma', name } = param;
  const option = `The path value after "${after}"`;
  if (!isSet(value)) return segment(value, after);
  if (style === 'json') return segment(joined(param, option), after);
  if (style === 'segments') {
    // The empty text is the top folder, and a slash at either end adds nothing.
    const names = toText(value, option).split('/').filter(Boolean);
    return names.map((each) => segment(each, after)).join('/');
  }
  const isExploded = /exploded/i.test(style);
  const items = itemsOf(value, isExploded, (item) => segment(toText(item, option), after));
  if (items.length === 0) throw new ConfigurationError(option, 'must not be empty');
  if (style.startsWith('label')) return `.${items.join(isExploded ? '.' : ',')}`;
  if (!style.startsWith('matrix')) return items.join(encodeURI(SEPARATORS[style] ?? ','));
  const start = isExploded && isPlainObject(value) ? ';' : `;${percentEncode(name, option)}=`;
  return start + items.join(isExploded ? start : ',');
}

/** The `path` tag, for values that may be booleans, dates, lists, objects or {@link styled}. */
export function styledPath(parts: TemplateStringsArray, ...values: unknown[]): string {
  return values.reduce<string>(
    (built, value, n) => built + inPath(unwrap(value), parts[n]!) + parts[n + 1],
    parts[0] ?? '',
  );
}
