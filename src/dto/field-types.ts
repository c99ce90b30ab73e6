import { ConfigurationError } from '../errors/local-errors';
import {
  fieldType,
  list,
  number,
  object,
  record,
  string,
  toNumber,
  toText,
  unknown,
  type Fields,
  type FieldType,
} from './fields';

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/i;

function toBoolean(value: unknown): boolean | undefined {
  const isOneOf = (...forms: unknown[]): boolean => forms.includes(value);
  if (isOneOf(true, 1, '1', 'true')) return true;
  return isOneOf(false, 0, '0', 'false') ? false : undefined;
}

function toDate(value: unknown): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(String(value)) ?? [];
  const date = new Date(day ? `${day}T${time}${zone}` : NaN);
  // `Date` would take 30 February for a day in March.
  const exists = !Number.isNaN(date.getTime()) && new Date(day!).toISOString().startsWith(day!);
  return exists ? date : undefined;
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
  string,
  number,
  boolean: /* @__PURE__ */ fieldType('a boolean', toBoolean),
  date: /* @__PURE__ */ fieldType('an ISO 8601 date', toDate),
  unixSeconds: /* @__PURE__ */ fieldType('a Unix time in seconds', (value) =>
    fromUnixTime(value, 1000),
  ),
  unixMs: /* @__PURE__ */ fieldType('a Unix time in milliseconds', (value) =>
    fromUnixTime(value, 1),
  ),
  enum: enumType,
  record,
  unknown,
  list,
  object,
  dto: (type) => object((fields) => new type(fields)),
};
