import type { ResponseIssue } from '../errors/result-errors';
import { lazy, list, map, nullable } from './containers';
import { date, dateOnly, unixMs, unixSeconds } from './dates';
import { dto } from './define';
import { object, type Fields, type FieldType } from './fields';
import { required, rest, withTrait, type FieldDeclaration, type FieldTrait } from './properties';
import {
  bigint,
  boolean,
  closedEnum,
  file,
  number,
  openEnum,
  record,
  string,
  unknown,
  type EnumValues,
} from './scalars';
import { lenient } from './trials';
import { union } from './unions';
import { convert, type Conversion } from './writing';

/** The members of an enum. */
export type EnumMember<Values> = Values extends readonly unknown[]
  ? Values[number]
  : Values[keyof Values];

/** Any other value of the kind that `Member` is of, in a form that keeps an editor's suggestions. */
export type AddedMember<Member> = Member extends string
  ? string & {}
  : Member extends number
    ? number & {}
    : boolean;

/** What a field type gives. */
export type FieldOutput<Type> = Type extends FieldType<infer T> ? T : never;

/** Adds a trait to a DTO's field. `wireName` is the server's name for it, if not the property's. */
export type FieldModifier<Added extends FieldTrait> = <T, Trait extends FieldTrait = never>(
  field: FieldType<T> | FieldDeclaration<T, Trait>,
  wireName?: string,
) => FieldDeclaration<T, Trait | Added>;

/** The field types. Each reads the forms that APIs really send, and writes a value back. */
export interface FieldTypes {
  /** Text. A number becomes its digits, all of them, as ids arrive either way. */
  string: FieldType<string>;
  /** A number, or a string of one. It refuses a whole number that it would have to round. */
  number: FieldType<number>;
  /** A whole number of any size, or a string of one. */
  bigint: FieldType<bigint>;
  /** A boolean, or 0 or 1, or a string of any of them. */
  boolean: FieldType<boolean>;
  /**
   * An ISO 8601 date or instant. With no zone it is UTC, never the machine's. For a Unix time, use
   * `unixSeconds` or `unixMs`.
   */
  date: FieldType<Date>;
  /** The same as `date`, but a new value is written as its day in UTC: `2031-03-04`. */
  dateOnly: FieldType<Date>;
  /** A date given as seconds since 1970, in a number or a string of one. */
  unixSeconds: FieldType<Date>;
  /** A date given as milliseconds since 1970, in a number or a string of one. */
  unixMs: FieldType<Date>;
  /** One of a fixed set. Where the API may add values, use `openEnum`. */
  enum: <const Values extends EnumValues>(values: Values) => FieldType<EnumMember<Values>>;
  /** One of a set, or a value that the server has added since. */
  openEnum: <const Values extends EnumValues>(
    values: Values,
  ) => FieldType<EnumMember<Values> | AddedMember<EnumMember<Values>>>;
  /** A `Blob` or `File`, for a multipart body. */
  file: FieldType<Blob>;
  /** An object, as it came. */
  record: FieldType<Record<string, unknown>>;
  /** Anything, as it came. */
  unknown: FieldType<unknown>;
  /** An array of one type. */
  list: <T>(item: FieldType<T>) => FieldType<T[]>;
  /** An object with any keys, whose values have one type. */
  map: <T>(value: FieldType<T>) => FieldType<Record<string, T>>;
  /** A type, or null. For a field that may be absent, use `optional`. */
  nullable: <T>(type: FieldType<T>) => FieldType<T | null>;
  /** One of several types. */
  union: {
    /**
     * The member that fits best: the one that finds most of its fields, then the one that converts
     * the fewest values, and then the first.
     */
    <Members extends readonly [] | readonly FieldType<unknown>[]>(
      members: Members,
    ): FieldType<FieldOutput<Members[number]>>;
    /** The member that the field `discriminator` names. That is the server's name for the field. */
    <Members extends Readonly<Record<string, FieldType<unknown>>>>(
      discriminator: string,
      members: Members,
    ): FieldType<FieldOutput<Members[keyof Members]>>;
  };
  /** An object, read by a function. */
  object: <T>(read: (fields: Fields) => T) => FieldType<T>;
  /** An object, read by a DTO class. */
  dto: <T>(type: new (fields: Fields) => T) => FieldType<T>;
  /** A type that is made on first use, so that it can hold itself. */
  lazy: <T>(make: () => FieldType<T>) => FieldType<T>;
  /** A value of your own that is made from another type's, such as a `URL` from a string. */
  convert: <Base, T>(base: FieldType<Base>, conversion: Conversion<Base, T>) => FieldType<T>;
  /**
   * Reads all that fits `type`, and keeps what does not as it came. A list or map that is null or
   * missing is empty.
   *
   * @param onMismatch - Hears of each kind of mismatch in a value. Default: the service's logger
   * hears of each kind once.
   */
  lenient: <T>(type: FieldType<T>, onMismatch?: (issue: ResponseIssue) => void) => FieldType<T>;
  /** In `defineDto`: a field that must be there, as a bare type is, under the server's name for it. */
  required: FieldModifier<never>;
  /** In `defineDto`: a field that may be absent. For one that may be null, use `nullable`. */
  optional: FieldModifier<'optional'>;
  /** In `defineDto`: a field that is never sent. */
  readOnly: FieldModifier<'readOnly'>;
  /** In `defineDto`: a field that is never read. */
  writeOnly: FieldModifier<'writeOnly'>;
  /** In `defineDto`: a field that `inspect`, `toJSON` and copies leave out. It stays in `raw`. */
  secret: FieldModifier<'secret'>;
  /** In `defineDto`: a map of the fields that no other property declares. */
  rest: <T>(value: FieldType<T>) => FieldDeclaration<T, 'rest'>;
}

/** The types of a DTO's fields, or of a whole body: `parse: field.list(field.date)`. */
export const field: FieldTypes = {
  string,
  number,
  bigint,
  boolean,
  date,
  dateOnly,
  unixSeconds,
  unixMs,
  enum: closedEnum,
  openEnum,
  file,
  record,
  unknown,
  list,
  map,
  nullable,
  union: union,
  object,
  dto,
  lazy,
  convert,
  lenient,
  required,
  optional: /* @__PURE__ */ withTrait('optional'),
  readOnly: /* @__PURE__ */ withTrait('readOnly'),
  writeOnly: /* @__PURE__ */ withTrait('writeOnly'),
  secret: /* @__PURE__ */ withTrait('secret'),
  rest,
};
