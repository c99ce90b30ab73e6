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

function fieldType<T>(expected: string, convert: (value: unknown) => T | undefined): FieldType<T> {
  return (value, path) => {
    const converted = convert(value);
    if (converted === undefined) throw wrongShape(path, expected, value);
    return converted;
  };
}

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/i;
const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 1, '1', 'true'].map((value) => [value, true] as const),
  ...[false, 0, '0', 'false'].map((value) => [value, false] as const),
]);

function toDate(value: unknown): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(String(value)) ?? [];
  const date = new Date(day ? `${day}T${time}${zone}` : NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The field types that {@link Fields} reads. Each takes the forms that APIs really send. */
export interface FieldTypes {
  /** Text. A number becomes its digits, as ids arrive either way. */
  string: FieldType<string>;
  /** A number, or a string of one. */
  number: FieldType<number>;
  /** A boolean, or 0 or 1, or a string of any of them. */
  boolean: FieldType<boolean>;
  /** An ISO 8601 date or instant. With no zone it is UTC, never the machine's. */
  date: FieldType<Date>;
  /** An object, as it came. */
  record: FieldType<Record<string, unknown>>;
  /** Anything, as it came. */
  unknown: FieldType<unknown>;
  /** An array of one type. */
  list: <T>(item: FieldType<T>) => FieldType<T[]>;
  /** An object, read by a function. */
  object: <T>(read: (fields: Fields) => T) => FieldType<T>;
  /** An object, read by a DTO class. */
  dto: <T>(type: new (fields: Fields) => T) => FieldType<T>;
}

/** The types to read a response's fields as: `fields.get('created_at', field.date)`. */
export const field: FieldTypes = {
  string: fieldType('a string', (value) =>
    ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : undefined,
  ),
  number: fieldType('a number', (value) =>
    typeof value === 'number' || (typeof value === 'string' && DECIMAL.test(value))
      ? Number(value)
      : undefined,
  ),
  boolean: fieldType('a boolean', (value) => BOOLEANS.get(value)),
  date: fieldType('an ISO 8601 date', toDate),
  record: fieldType('an object', (value) => (isRecord(value) ? value : undefined)),
  unknown: (value) => value,
  list: (item) => (value, path) => {
    if (!Array.isArray(value)) throw wrongShape(path, 'an array', value);
    return value.map((entry, index) => item(entry, `${path}.${index}`));
  },
  object: (read) => (value, path) => read(new Fields(value, path)),
  dto: (type) => (value, path) => new type(new Fields(value, path)),
};

/** Reads one object of a response. A field of the wrong shape gives an error that names it. */
export class Fields {
  /** The object as it came. */
  readonly raw: Readonly<Record<string, unknown>>;
  readonly #path: string;

  constructor(value: unknown, path = 'response') {
    this.raw = field.record(value, path);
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
