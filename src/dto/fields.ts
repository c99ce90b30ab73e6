// Reading a response's fields, and the types that Paceline itself reads them as. The others are in
// field-types.ts, so that a bundle which does not use them can leave them out.
import { InvalidResponseError } from '../errors/result-errors';
import { describeValue, isRecord } from '../support/values';

/** Turns one value of a response into a typed one. `path` names it in errors. */
export type FieldType<T> = (value: unknown, path: string) => T;

function wrongShape(path: string, expected: string, value: unknown): InvalidResponseError {
  const message = `should be ${expected}, got ${describeValue(value)}`;
  return new InvalidResponseError(`Unexpected response: ${path} ${message}`, {
    issues: [{ path, message }],
  });
}

export function fieldType<T>(
  expected: string,
  convert: (value: unknown) => T | undefined,
): FieldType<T> {
  return (value, path) => {
    const converted = convert(value);
    if (converted === undefined) throw wrongShape(path, expected, value);
    return converted;
  };
}

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

export function toText(value: unknown): string | undefined {
  return ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : undefined;
}

export function toNumber(value: unknown): number | undefined {
  const isNumeric = typeof value === 'number' || (typeof value === 'string' && DECIMAL.test(value));
  return isNumeric ? Number(value) : undefined;
}

export const string = fieldType('a string', toText);
export const number = fieldType('a number', toNumber);
export const record = fieldType('an object', (value) => (isRecord(value) ? value : undefined));
export const unknown: FieldType<unknown> = (value) => value;

export function list<T>(item: FieldType<T>): FieldType<T[]> {
  return (value, path) => {
    if (!Array.isArray(value)) throw wrongShape(path, 'an array', value);
    return value.map((entry, index) => item(entry, `${path}.${index}`));
  };
}

export function object<T>(read: (fields: Fields) => T): FieldType<T> {
  return (value, path) => read(new Fields(value, path));
}

/** Reads one object of a response. A field of the wrong shape gives an error that names it. */
export class Fields {
  /** The object as it came. */
  readonly raw: Readonly<Record<string, unknown>>;
  readonly #path: string;

  constructor(value: unknown, path = 'response') {
    this.raw = record(value, path);
    this.#path = path;
  }

  /** A field that must be there. */
  get<T>(name: string, type: FieldType<T>): T {
    return type(this.raw[name], `${this.#path}.${name}`);
  }

  /** A field that may be missing or null, which both give null. */
  optional<T>(name: string, type: FieldType<T>): T | null {
    return (this.raw[name] ?? null) === null ? null : this.get(name, type);
  }

  /** The fields of a nested object. */
  at(name: string): Fields {
    return new Fields(this.raw[name], `${this.#path}.${name}`);
  }
}
