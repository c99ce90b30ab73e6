// Reading a response's fields, and the types that Paceline itself reads them as. Users get those of
// field-types.ts, which also write, so that a bundle without DTOs can leave all that out.
import { isRecord } from '../support/values';
import { digitsAt, isLarge } from '../support/json';
import { fieldOf, mismatch, readAt, reading, type FieldType } from './reading';

export type { FieldType };

export function fieldType<T>(
  expected: string,
  convert: (value: unknown) => T | undefined,
): FieldType<T> {
  return (value, path) => convert(value) ?? mismatch(value, path, expected);
}

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** The number that is being read, as the server wrote it, if its digits were kept. */
export function digitsOf(value: unknown): string | undefined {
  const digits = reading.holder && digitsAt(reading.holder, reading.key!);
  return digits && Number(digits) === value ? digits : undefined;
}

export function toText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  // A large number that was parsed elsewhere has been rounded. From 1e21 on, its text shows that.
  return digitsOf(value) ?? (isLarge(value) && !/e/.test(`${value}`) ? undefined : `${value}`);
}

export function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  return DECIMAL.test(toText(value) ?? '') ? Number(value) : undefined;
}

export const string = fieldType('a string', toText);
export const number = fieldType('a number', toNumber);
export const record = fieldType('an object', (value) => (isRecord(value) ? value : undefined));
export const unknown: FieldType<unknown> = (value) => value;

export function list<T>(item: FieldType<T>): FieldType<T[]> {
  return (value, path) =>
    Array.isArray(value)
      ? value.map((_, index) => readAt(value, index, item, `${path}.${index}`))
      : (mismatch(value, path, 'an array') ?? []);
}

export function object<T>(read: (fields: Fields) => T): FieldType<T> {
  return (value, path) =>
    isRecord(value) ? read(new Fields(value, path)) : (record(value, path) as T);
}

/** Reads one object of a response. A field of the wrong shape gives an error that names it. */
export class Fields {
  /** The object as it came. */
  readonly raw: Readonly<Record<string, unknown>>;
  readonly #path: string;

  constructor(value: unknown, path = 'response') {
    this.raw = record(value, path) ?? {};
    this.#path = path;
  }

  /** A field that must be there. */
  get<T>(name: string, type: FieldType<T>): T {
    if (reading.tally && fieldOf(this.raw, name) !== undefined) reading.tally.matches++;
    return readAt(this.raw, name, type, `${this.#path}.${name}`);
  }

  /** A field that may be missing or null, which both give null. */
  optional<T>(name: string, type: FieldType<T>): T | null {
    return (fieldOf(this.raw, name) ?? null) === null ? null : this.get(name, type);
  }

  /** The fields of a nested object. */
  at(name: string): Fields {
    return new Fields(fieldOf(this.raw, name), `${this.#path}.${name}`);
  }
}
