import type { Fields } from './fields';
import { isPlainObject } from '../support/values';

function toPlain(value: unknown): unknown {
  if (value instanceof Dto || value instanceof Date) return value.toJSON();
  if (Array.isArray(value)) return value.map(toPlain);
  return isPlainObject(value) ? plainFields(value) : value;
}

function plainFields(source: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(source).map(([name, value]) => [name, toPlain(value)]));
}

/**
 * The base of a response class. Keep a secret in a `#private` field behind a getter: it stays
 * readable, and neither `inspect` nor `toJSON` shows it.
 *
 * @example
 * ```ts
 * class User extends Dto {
 *   readonly createdAt: Date;
 *   constructor(fields: Fields) {
 *     super(fields);
 *     this.createdAt = fields.get('created_at', field.date);
 *   }
 * }
 * ```
 */
export abstract class Dto {
  readonly #raw: Readonly<Record<string, unknown>>;

  constructor(fields: Fields) {
    this.#raw = fields.raw;
  }

  /** The object as the server sent it, with any fields that this class does not know. */
  get raw(): Readonly<Record<string, unknown>> {
    return this.#raw;
  }

  /** The typed fields as plain data, with dates in ISO 8601. */
  toJSON(): Record<string, unknown> {
    return plainFields(this);
  }
}

/** A value of a string enum, or one that the server has added since. */
export type OpenEnum<Enum extends string> = Enum | `${Enum}` | (string & {});
