import { inspect } from 'node:util';
import { ConfigurationError } from '../errors';

/** Throws unless `isValid`, saying what `option` must be and what it was. */
export function check(option: string, value: unknown, isValid: boolean, expected: string): void {
  if (!isValid) {
    throw new ConfigurationError(
      option,
      `must be ${expected}, not ${inspect(value, { depth: 0 })}`,
    );
  }
}

/** Gives `value` if it is a whole number of at least `min`. */
export function checkInteger(option: string, value: number, min: number): number {
  check(option, value, Number.isInteger(value) && value >= min, `an integer of ${min} or more`);
  return value;
}

/** Gives `value` if it is a number of 0 or more. `Infinity` is one. */
export function checkAmount(option: string, value: number): number {
  check(option, value, typeof value === 'number' && value >= 0, 'a number of 0 or more');
  return value;
}

/** Gives the entry of `table` that `name` chooses. */
export function choose<T>(option: string, name: string, table: Record<string, T>): T {
  check(option, name, Object.hasOwn(table, name), `one of ${Object.keys(table).join(', ')}`);
  return table[name] as T;
}

/** Refuses anything but an object. */
export function checkObject(option: string, value: unknown): void {
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  check(option, value, isObject, 'an object');
}

/** Refuses anything but an object of `known` keys: a misspelt option would let a test pass idly. */
export function checkKeys<T extends object>(
  option: string,
  value: T,
  known: readonly (keyof T)[],
): void {
  checkObject(option, value);
  const unknown = Object.keys(value).find((key) => !known.includes(key as keyof T));
  if (unknown !== undefined) {
    throw new ConfigurationError(option, `has no "${unknown}"; it takes ${known.join(', ')}`);
  }
}

/** Refuses a path that routes cannot be appended to. */
export function checkPath(option: string, path: string): void {
  check(option, path, /^(\/[^\s/?*]+)+$/.test(path), "a path such as '/v1/things'");
}

/** Turns a time that is fixed or a function of the request into a function with checked results. */
export function perRequestMs<R>(
  option: string,
  value: number | ((request: R) => number) = 0,
): (request: R) => number {
  if (typeof value === 'function') return (request) => checkAmount(option, value(request));
  checkAmount(option, value);
  return () => value;
}
