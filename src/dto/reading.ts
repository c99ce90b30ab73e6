// What a field type needs to know besides its value. Field types are plain functions that users
// write and wrap, so this cannot be an argument. They never wait, so one reading runs at a time.
import { InvalidResponseError } from '../errors/result-errors';
import { takeText } from '../support/json';
import { describeValue } from '../support/values';
import { validateResponse, type StandardSchema } from './standard-schema';
import type { FitTally } from './tally';

/** Turns one value of a response into a typed one. `path` names it in errors. */
export type FieldType<T> = (value: unknown, path: string) => T;

/** Tells of a fault that a call survives, unless one with this topic was told of before. */
export type Report = (topic: string, path: string, message: string) => void;

/** The body that is being read. */
export interface BodyBeingRead {
  readonly body: unknown;
  /** Its JSON, until that has been searched for long fractions. */
  text: string | undefined;
  /** Whether the text has a fraction that may have been rounded to a whole number. */
  hasNearWhole?: boolean;
  readonly report: Report;
}

interface ReadingState {
  source?: BodyBeingRead | undefined;
  /** Set while mismatches are collected and not thrown: in a lenient reading, or a union's trial. */
  tally?: FitTally | undefined;
  /** Where the number that is being read stands, which leads to its digits. */
  holder?: object | undefined;
  key?: string | number;
}

export const reading: ReadingState = {};

export function toShapeError(path: string, message: string): InvalidResponseError {
  return new InvalidResponseError(`Unexpected response: ${path} ${message}`, {
    issues: [{ path, message }],
  });
}

/**
 * Refuses a value. Where mismatches are collected, it gives the value back as it came.
 *
 * @param got - How to describe the value, if not by its kind.
 */
export function mismatch<T>(
  value: unknown,
  path: string,
  expected: string,
  got = describeValue(value),
): T {
  const message = `should be ${expected}, got ${got}`;
  if (!reading.tally) throw toShapeError(path, message);
  reading.tally.note({ path, message });
  return value as T;
}

/** An object's field. What all objects inherit, such as `constructor`, is not one. */
export function fieldOf(holder: object, key: string | number): unknown {
  const value = (holder as Record<string, unknown>)[key];
  const mayBeInherited = typeof value === 'function' || key === '__proto__';
  return mayBeInherited && !Object.hasOwn(holder, key) ? undefined : value;
}

/** Reads one field of an object, or one item of an array. */
export function readAt<T>(
  holder: object,
  key: string | number,
  type: FieldType<T>,
  path: string,
): T {
  const value = fieldOf(holder, key);
  reading.holder = typeof value === 'number' ? holder : undefined;
  reading.key = key;
  try {
    return reading.tally ? reading.tally.read(type, value, path) : type(value, path);
  } finally {
    reading.holder = undefined;
  }
}

/**
 * Applies `parse` and then `schema`, where they are given.
 *
 * @param path - Names the body in errors.
 * @param report - Hears of what a lenient reading let pass.
 */
export async function toTyped<T>(
  body: unknown,
  path: string,
  { parse, schema }: { parse?: FieldType<T> | undefined; schema?: StandardSchema<T> | undefined },
  report: Report,
): Promise<T> {
  let parsed = body as T;
  reading.source = { body, text: takeText(body), report };
  try {
    if (parse) parsed = parse(body, path);
  } finally {
    reading.source = undefined;
  }
  return schema ? await validateResponse(schema, parsed) : parsed;
}
