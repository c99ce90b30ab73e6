// The field types of single values: text, numbers, booleans, enums and files.
import { ConfigurationError } from '../errors/local-errors';
import { findDigits, isLarge, isWhole } from '../support/json';
import { describeValue, isRecord, tagOf } from '../support/values';
import * as plain from './fields';
import { mismatch, reading, type FieldType } from './reading';
import { allowsForm } from './trials';
import { toWire } from './wire';
import { twoWay, wasRoundedTo, type Writer } from './writing';

/** A longer text is not the name of a member, and may be a secret. */
const MAX_QUOTED_LENGTH = 64;
/** Any fraction that a double holds as a whole number has one of these. */
const NEAR_WHOLE = /\.(?:0{7}|9{7})|\d{8}\./;

/** The values of an enum: a list of them, or a TypeScript `enum` or constant object. */
export type EnumValues =
  readonly (string | number | boolean)[] | Readonly<Record<string, string | number>>;

/** A value of a string enum, or one that the server has added since. */
export type OpenEnum<Enum extends string> = Enum | `${Enum}` | (string & {});

type Scalar = string | number | bigint | boolean;

/** The text of a value. A long fraction's digits are only looked for once somebody wants them. */
function toExactText(value: unknown): string | undefined {
  const { source } = reading;
  if (typeof value === 'number' && source?.text) {
    // Most whole numbers are ids, which should not set off a search of every coordinate beside them.
    if (!Number.isInteger(value) || (source.hasNearWhole ??= NEAR_WHOLE.test(source.text))) {
      findDigits(source.body as object, source.text);
      source.text = undefined;
    }
  }
  return plain.toText(value);
}

/** `value` in the form that the server used in its place: `"7"` and not 7, or 1 and not true. */
function inFormOf(was: unknown, value: Scalar): unknown {
  if (typeof was === 'string') return String(value);
  if (typeof was !== 'number' && typeof was !== 'bigint') return value;
  if (typeof value === 'boolean') return Number(value);
  if (typeof value !== 'string') return value;
  if (/^(0|-?[1-9]\d*)$/.test(value)) return isLarge(Number(value)) ? BigInt(value) : Number(value);
  return String(Number(value)) === value && Number.isFinite(Number(value)) ? Number(value) : value;
}

interface ScalarRules<T extends Scalar> {
  readonly expected: string;
  /** Reads a value of a response, or gives nothing. */
  read(value: unknown): T | undefined;
  /** Takes a caller's value, or gives nothing. */
  take(value: unknown): T | undefined;
  /** Describes a value that `read` refused. */
  describe?(value: unknown): string | undefined;
  /** Whether the value came in this type's own form. Default: if reading did not change it. */
  isOwnForm?(value: unknown): boolean;
}

function scalar<T extends Scalar>(kind: ScalarRules<T>): FieldType<T> {
  const read: FieldType<T> = (value, path) => {
    const result = kind.read(value);
    const fits =
      result !== undefined &&
      (!reading.tally || allowsForm(value, result, kind.isOwnForm?.(value)));
    return fits ? result : mismatch(value, path, kind.expected, kind.describe?.(value));
  };
  return twoWay(read, (outgoing, writing) => {
    const { value, was } = outgoing;
    const taken = kind.take(value);
    // A number that a lenient reading had to round goes back whole.
    if (taken === undefined || wasRoundedTo(was, value)) {
      return writing.refuse(outgoing, kind.expected);
    }
    const before = kind.read(was);
    if (before === undefined) return taken;
    return before === taken ? was : inFormOf(was, taken);
  });
}

const describeRounded = (value: unknown): string | undefined =>
  isLarge(value) && !plain.digitsOf(value) ? 'a number that has already been rounded' : undefined;

/** The digits of a whole number that a double would change. */
function digitsLost(value: unknown): string | undefined {
  const number = plain.toNumber(value);
  if (!isLarge(number)) return undefined;
  const text = plain.toText(value)?.replace(/^(-?)0+|\.0*$/g, '$1');
  if (text === undefined || !isWhole(text)) return undefined;
  if (!Number.isFinite(number)) return text;
  // A double that was printed in full has its shortest digits, and then zeros.
  const shortest = number!.toExponential().replace(/\.|e.*/g, '');
  return text.replace(/0+$/, '') === shortest ? undefined : text;
}

export const string = /* @__PURE__ */ scalar<string>({
  expected: 'a string',
  read: toExactText,
  take: (value) => (typeof value === 'string' ? value : undefined),
  describe: describeRounded,
});

export const number = /* @__PURE__ */ scalar<number>({
  expected: 'a number',
  read: (value) => (digitsLost(value) ? undefined : plain.toNumber(value)),
  take: (value) => (Number.isFinite(value) ? (value as number) : undefined),
  describe: (value) =>
    digitsLost(value) && 'one that would be rounded: read it with field.bigint or field.string',
});

export const bigint = /* @__PURE__ */ scalar<bigint>({
  expected: 'a whole number',
  read(value) {
    const digits = /^(-?\d+)(\.0+)?$/.exec(toExactText(value) ?? '')?.[1];
    return digits === undefined ? undefined : BigInt(digits);
  },
  take(value) {
    const isExact = typeof value === 'string' ? isWhole(value) : Number.isSafeInteger(value);
    return isExact || typeof value === 'bigint' ? BigInt(value as Scalar) : undefined;
  },
  describe: describeRounded,
  isOwnForm: (value) => typeof value !== 'string',
});

export const boolean = /* @__PURE__ */ scalar<boolean>({
  expected: 'a boolean',
  read(value) {
    if (value === true || value === 1 || value === '1' || value === 'true') return true;
    return value === false || value === 0 || value === '0' || value === 'false' ? false : undefined;
  },
  take: (value) => (typeof value === 'boolean' ? value : undefined),
});

function membersOf(values: EnumValues, name: string): Scalar[] {
  const byName = (typeof values === 'object' ? { ...values } : {}) as Record<string, Scalar>;
  // A numeric enum also maps each number back to its name, which is not a value.
  const isName = (key: string, value: Scalar): boolean =>
    typeof value === 'string' && byName[value] === Number(key) && !Array.isArray(values);
  const members = Object.entries(byName).flatMap(([key, value]) =>
    isName(key, value) ? [] : [value],
  );
  if (members.length === 0) {
    throw new ConfigurationError(name, 'needs an enum, or a list of at least one value');
  }
  return members;
}

/** Describes a value that should have been one of a few known words. */
export const quote = (value: unknown): string =>
  typeof value === 'string' && value.length <= MAX_QUOTED_LENGTH
    ? JSON.stringify(value)
    : describeValue(value);

function enumKind(members: Scalar[]): ScalarRules<Scalar> {
  const byText = new Map(members.map((member) => [String(member), member]));
  const take = (value: unknown): Scalar | undefined => members.find((member) => member === value);
  return {
    expected: `one of ${members.join(', ')}`,
    read: (value) => take(value) ?? byText.get(plain.toText(value)!),
    take,
    describe: quote,
  };
}

export function closedEnum<T>(values: EnumValues): FieldType<T> {
  return scalar(enumKind(membersOf(values, 'field.enum'))) as FieldType<T>;
}

export function openEnum<T>(values: EnumValues): FieldType<T> {
  const members = membersOf(values, 'field.openEnum');
  const known = enumKind(members);
  const kinds: string[] = [...new Set(members.map((member) => typeof member))];
  const take = (value: unknown): Scalar | undefined =>
    kinds.includes(typeof value) ? (value as Scalar) : undefined;
  const convert = kinds.includes('string') ? plain.toText : plain.toNumber;
  return scalar<Scalar>({
    expected: `a ${kinds.join(' or a ')}`,
    read: (value) => known.read(value) ?? take(value) ?? convert(value),
    take,
    // So a union prefers the member that knows the value.
    isOwnForm: (value) => known.take(value) !== undefined,
  }) as FieldType<T>;
}

/** A type whose values are neither converted nor looked into. */
function asItCame<T>(expected: string, fits: (value: unknown) => boolean): FieldType<T> {
  const writer: Writer = (outgoing, writing) => {
    const { value, was } = outgoing;
    const isRounded = wasRoundedTo(was, value);
    return fits(value) && !isRounded ? toWire(value) : writing.refuse(outgoing, expected);
  };
  return twoWay(
    (value, path) => (fits(value) ? (value as T) : mismatch(value, path, expected)),
    writer,
  );
}

export const unknown = /* @__PURE__ */ asItCame<unknown>('anything', () => true);
export const record = /* @__PURE__ */ asItCame<Record<string, unknown>>('an object', isRecord);
export const file = /* @__PURE__ */ asItCame<Blob>('a Blob or File', (value) =>
  /^(Blob|File)$/.test(tagOf(value)),
);
