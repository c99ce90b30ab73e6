import { isPlainObject, tagOf } from '../support/values';
import type { Fields } from './fields';

const RAW = /* @__PURE__ */ Symbol.for('paceline.raw');

type Raw = Readonly<Record<string, unknown>>;
type DateWriter = (date: Date) => string;

/** A value as data that `JSON.stringify` takes. A bigint becomes a string of its digits. */
export function toPlain(value: unknown, writeDate?: DateWriter): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Dto) return value.toJSON();
  if (tagOf(value) === 'Date') return writeDate?.(value as Date) ?? (value as Date).toJSON();
  if (Array.isArray(value)) return value.map((item) => toPlain(item, writeDate));
  return isPlainObject(value) ? plainFields(value, writeDate) : value;
}

function plainFields(source: object, writeDate?: DateWriter): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(source).map(([name, value]) => [name, toPlain(value, writeDate)]),
  );
}

/**
 * The base of every DTO class. {@link defineDto} makes one that reads and writes. A class that
 * extends this one itself, and reads its fields in its constructor, only reads.
 */
export abstract class Dto {
  constructor({ raw }: Fields) {
    // A `#private` field would be out of reach through a Proxy. In a closure, `inspect` cannot see
    // the secrets that the object may hold.
    Object.defineProperty(this, RAW, { value: () => raw });
  }

  /** The object as the server sent it, with any fields that this class does not know. */
  get raw(): Readonly<Record<string, unknown>> {
    return rawOf(this);
  }

  /** The typed fields as plain data, with dates in ISO 8601. */
  toJSON(): Record<string, unknown> {
    return plainFields(this);
  }
}

/** What the server sent for `value`, if that is a DTO. */
export const findRaw = (value: object): Raw | undefined =>
  (value as { [RAW]?: () => Raw })[RAW]?.();

/** The same as `dto.raw`, for a DTO that has a field of its own named `raw`. */
export function rawOf(dto: Pick<Dto, 'toJSON'>): Readonly<Record<string, unknown>> {
  return findRaw(dto) ?? {};
}
