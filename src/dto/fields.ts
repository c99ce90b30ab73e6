import { ConfigurationError } from '../errors/local-errors';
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

function toText(value: unknown): string | undefined {
  return ['string', 'number', 'bigint'].includes(typeof value) ? String(value) : undefined;
}

function toNumber(value: unknown): number | undefined {
  const isNumeric = typeof value === 'number' || (typeof value === 'string' && DECIMAL.test(value));
  return isNumeric ? Number(value) : undefined;
}

function toDate(value: unknown): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(String(value)) ?? [];
  const date = new Date(day ? `${day}T${time}${zone}` : NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** @param unitMs - The length of the unit that the API counts in. */
function fromUnixTime(value: unknown, unitMs: number): Date | undefined {
  const date = new Date(Math.round((toNumber(value) ?? NaN) * unitMs));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The values of an enum: a list of them, or a TypeScript `enum` or constant object. */
export type EnumValues = readonly (string | number)[] | Readonly<Record<string, string | number>>;

function enumType<Value extends string | number>(values: EnumValues): FieldType<Value> {
  const byName = (typeof values === 'object' ? { ...values } : {}) as Record<string, Value>;
  // A numeric enum also maps each number back to its name, which is not a value.
  const isName = (key: string, value: Value): boolean =>
    typeof value === 'string' && byName[value] === Number(key) && !Array.isArray(values);
  const members = Object.entries(byName).flatMap(([key, value]) =>
    isName(key, value) ? [] : [value],
  );
  if (members.length === 0) {
    throw new ConfigurationError('field.enum', 'needs an enum, or a list of at least one value');
  }
  const byText = new Map(members.map((member) => [String(member), member]));
  return fieldType(`one of ${members.join(', ')}`, (value) => byText.get(toText(value)!));
}

/** The field types that {@link Fields} reads. Each takes the forms that APIs really send. */
export interface FieldTypes {
  /** Text. A number becomes its digits, as ids arrive either way. */
  string: FieldType<string>;
  /** A number, or a string of one. */
  number: FieldType<number>;
  /** A boolean, or 0 or 1, or a string of any of them. */
  boolean: FieldType<boolean>;
  /**
   * An ISO 8601 date or instant. With no zone it is UTC, never the machine's. For a Unix time, use
   * `unixSeconds` or `unixMs`.
   */
  date: FieldType<Date>;
  /** A date given as seconds since 1970, in a number or a string of one. */
  unixSeconds: FieldType<Date>;
  /** A date given as milliseconds since 1970, in a number or a string of one. */
  unixMs: FieldType<Date>;
  /** One of a fixed set. Where the API may add values, use `string` and the type `OpenEnum`. */
  enum: <const Values extends EnumValues>(
    values: Values,
  ) => FieldType<Values extends readonly unknown[] ? Values[number] : Values[keyof Values]>;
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
  string: fieldType('a string', toText),
  number: fieldType('a number', toNumber),
  boolean: fieldType('a boolean', (value) => BOOLEANS.get(value)),
  date: fieldType('an ISO 8601 date', toDate),
  unixSeconds: fieldType('a Unix time in seconds', (value) => fromUnixTime(value, 1000)),
  unixMs: fieldType('a Unix time in milliseconds', (value) => fromUnixTime(value, 1)),
  enum: enumType,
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
