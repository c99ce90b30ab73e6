import { ConfigurationError } from '../errors/local-errors';
import { object, rule } from '../checks/checks';
import { extended } from '../support/values';
import { withoutExponent } from './query';
import type { RequestInput, ResponseType } from './request';
import type { HeaderInput } from './types';

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_IN_HEADER_VALUE = /[^\t\x20-\x7e\x80-\xff]/;

/** Matches a `Content-Type` of JSON, such as `application/problem+json`. */
export const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;

export const headerName = rule(
  'a valid header name',
  (name) => typeof name === 'string' && HEADER_NAME.test(name),
);

/** axios would drop what a header cannot carry and send the rest, so refuse it here. */
export function toHeaderValue(value: unknown, option: string): string {
  if (typeof value === 'object' || typeof value === 'function') {
    throw new ConfigurationError(option, 'must be a string, a number or a boolean');
  }
  const text = withoutExponent(value).trim();
  if (NOT_IN_HEADER_VALUE.test(text)) {
    throw new ConfigurationError(option, 'holds a line break or a character outside Latin-1');
  }
  return text;
}

/**
 * `base` with `input` laid over it, by lower-case name.
 *
 * @param given - Gets each header that `input` sets. One that it sets to null is empty there.
 */
export function mergeHeaders(
  base: Readonly<Record<string, string>>,
  input: HeaderInput | undefined,
  option: string,
  given: Record<string, string> = {},
): Record<string, string> {
  const merged: Record<string, string> = extended(base);
  if (input === undefined) return merged;
  if (!Array.isArray(input)) object(input, option);
  const entries = Symbol.iterator in input ? input : Object.entries(input);
  for (const [name, value] of entries as Iterable<[string, unknown]>) {
    headerName(name, `a name in ${option}`);
    const key = name.toLowerCase();
    if (value === null) given[key] = '';
    if (value === undefined || value === null) delete merged[key];
    else given[key] = merged[key] = toHeaderValue(value, `${option}.${name}`);
  }
  return merged;
}

type AskedType = RequestInput['responseType'];

const ACCEPT = {
  events: 'text/event-stream',
  lines: 'application/x-ndjson, application/jsonl, application/json',
};

export function isItemStream(responseType: AskedType): responseType is 'events' | 'lines' {
  return responseType === 'events' || responseType === 'lines';
}

/** To plugins, the cache and the adapters, a stream of items is a stream like any other. */
export function onTheWire(responseType: AskedType = 'auto'): ResponseType {
  return isItemStream(responseType) ? 'stream' : responseType;
}

/** A service's default headers, asking for the stream's format where they ask for plain JSON. */
export function withAccept(
  headers: Readonly<Record<string, string>>,
  responseType: AskedType,
): Readonly<Record<string, string>> {
  return isItemStream(responseType) && headers.accept === 'application/json'
    ? { ...headers, accept: ACCEPT[responseType] }
    : headers;
}
