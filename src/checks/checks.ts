import { ConfigurationError, messageOf } from '../errors/local-errors';
import { describeValue, extended, isClass, isRecord } from '../support/values';
import { meantOption } from './slips';

/** A field that an open shape has no check for, or whose value it cannot use. */
export interface UnknownField {
  readonly name: string;
  /** Its full name, such as `plugins[0].onRequest`. */
  readonly option: string;
  /** The object that holds it. */
  readonly fields: Record<string, unknown>;
  /** The names that the shape does know. */
  readonly known: readonly string[];
  /** What is wrong with the value, if the name is known. */
  readonly problem?: string;
}

export type OnUnknown = (field: UnknownField) => void;

/** Throws a `ConfigurationError` that names `option` when `value` will not do. */
export type Check = (value: unknown, option: string) => void;

/** A check of a value that may hold objects, whose unknown fields it reports. */
type DeepCheck = (value: unknown, option: string, onUnknown?: OnUnknown) => void;

/** The check of an object's fields. It gives the object, less the fields that are to be ignored. */
export interface ShapeCheck {
  <Value>(value: Value, option: string, onUnknown?: OnUnknown): Value;
  readonly known: readonly string[];
}

interface ShapeOptions {
  /** Leaves room for a subclass's own fields. */
  open?: boolean | undefined;
  /** Fields that are checked even when they are missing. */
  required?: readonly string[] | undefined;
  /**
   * Fields that an earlier release lacked, so that a subclass may use the name for something else.
   * A value that fails its check is reported and ignored.
   */
  newer?: readonly string[];
}

export function rule(expected: string, accepts: (value: unknown) => boolean): Check {
  return (value, option) => {
    if (!accepts(value)) {
      throw new ConfigurationError(option, `must be ${expected}, got ${describeValue(value)}`);
    }
  };
}

function numberRule(expected: string, accepts: (value: number) => boolean): Check {
  return rule(expected, (value) => typeof value === 'number' && accepts(value));
}

const isWhole = (value: number): boolean => Math.floor(value) === value;

export const finite = numberRule('a finite number', Number.isFinite);
export const nonNegative = numberRule('a number, 0 or more', (n) => n >= 0 && n < Infinity);
export const positive = numberRule('a number above 0', (n) => n > 0 && n < Infinity);
export const count = numberRule('a whole number, 0 or more', (n) => n >= 0 && Number.isInteger(n));
export const positiveCount = /* @__PURE__ */ numberRule(
  'a whole number above 0',
  (n) => n > 0 && Number.isInteger(n),
);
/** For bounds, which `Infinity` lifts. */
export const bound = numberRule('a number, 0 or more', (n) => n >= 0);
export const positiveBound = numberRule('a number above 0', (n) => n > 0);
export const countBound = numberRule('a whole number, 0 or more', (n) => n >= 0 && isWhole(n));
export const positiveCountBound = numberRule('a whole number above 0', (n) => n > 0 && isWhole(n));
export const flag = rule('true or false', (value) => typeof value === 'boolean');
export const callable = rule('a function', (value) => typeof value === 'function');
/** A bare DTO class would fail only after the request was sent. */
export const fieldType = rule(
  'a function, such as field.dto(YourClass)',
  (value) => typeof value === 'function' && !isClass(value),
);
export const object = rule('an object', isRecord);
export const string = rule('a string', (value) => typeof value === 'string');
export const text = rule('a non-empty string', (v) => typeof v === 'string' && v.trim() !== '');
export const schema = rule('a Standard Schema', (value) => '~standard' in Object(value));
/** For options that are checked where they are read. */
export const checkedElsewhere: Check = () => undefined;

export const abortSignal = rule(
  'an AbortSignal',
  (value) => isRecord(value) && typeof value.addEventListener === 'function',
);

function didYouMean(given: string, names: readonly string[]): string {
  const meant = meantOption(given, names);
  return meant ? `. Did you mean ${meant}?` : '';
}

export function oneOf(...choices: readonly string[]): Check {
  return (value, option) => {
    if (choices.includes(value as string)) return;
    const hint = typeof value === 'string' ? didYouMean(value, choices) : '';
    const problem = `must be one of ${choices.join(', ')}, got ${describeValue(value)}`;
    throw new ConfigurationError(option, problem + hint);
  };
}

export function listOf(check: DeepCheck): DeepCheck {
  const list = rule('an array', Array.isArray);
  return (value, option, onUnknown) => {
    list(value, option);
    (value as unknown[]).forEach((item, index) => check(item, `${option}[${index}]`, onUnknown));
  };
}

/** Lets through the given literals, such as `false`, and checks any other value. */
export function or(check: Check, ...literals: readonly unknown[]): Check {
  return (value, option) => {
    if (!literals.includes(value)) check(value, option);
  };
}

export function withMethods(...methods: readonly string[]): Check {
  return rule(
    `an object with ${methods.map((name) => `${name}()`).join(', ')}`,
    (value) => isRecord(value) && methods.every((name) => typeof value[name] === 'function'),
  );
}

/** For the missing field `key`: says so if it seems to be among the `unknown` names. */
export function notMisnamed(unknown: readonly string[], key: string, option = key): void {
  const slip = unknown.find((name) => meantOption(name, [key]) === key);
  if (slip)
    throw new ConfigurationError(
      option,
      `is missing, and ${slip} is not an option. Did you mean ${key}?`,
    );
}

/**
 * Checks each field that is set. Unless the shape is open, a field with no check is refused, as a
 * misspelt option would otherwise be lost in silence.
 */
export function shape<T>(
  checks: Record<keyof T, Check>,
  { open = false, required = [], newer = [] }: ShapeOptions = {},
): ShapeCheck {
  const byName = new Map<string, DeepCheck>(Object.entries(checks));
  const known = [...byName.keys()];
  function checkFields<Value>(value: Value, option: string, onUnknown?: OnUnknown): Value {
    object(value, option || 'options');
    const fields = value as Record<string, unknown>;
    const given = Object.keys(fields);
    let usable = fields;
    for (const key of required.length > 0 ? [...given, ...required] : given) {
      const field = fields[key];
      if (field === undefined && !required.includes(key)) continue;
      const name = option ? `${option}.${key}` : key;
      const check = byName.get(key);
      if (field === undefined) {
        const unknown = given.filter((other) => !byName.has(other));
        notMisnamed(unknown, key, name);
      }
      if (check) {
        try {
          check(field, name, onUnknown);
        } catch (error) {
          if (!newer.includes(key)) throw error;
          onUnknown?.({ name: key, option: name, fields, known, problem: messageOf(error) });
          usable = extended(usable, { [key]: undefined });
        }
      } else if (open) onUnknown?.({ name: key, option: name, fields, known });
      else {
        const hint = didYouMean(key, known);
        throw new ConfigurationError(name, `is not an option; use ${known.join(', ')}${hint}`);
      }
    }
    return usable as Value;
  }
  return Object.assign(checkFields, { known });
}
