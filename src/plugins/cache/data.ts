import { isPlainObject, tagOf } from '../../support/values';

const BYTES_PER_VALUE = 16;

/**
 * A copy that shares nothing which can change. `structuredClone` would turn an instance of a class
 * into a plain object in silence.
 *
 * @throws For a value that cannot be copied as it is.
 */
export function copyData<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyData) as T;
  if (isPlainObject(value)) {
    const copy: Record<string, unknown> = { ...value };
    for (const name of Object.keys(copy)) copy[name] = copyData(copy[name]);
    return copy as T;
  }
  const tag = tagOf(value);
  if (tag === 'Blob') return value;
  if (tag === 'Date') return new Date(Number(value)) as T;
  if (tag === 'ArrayBuffer') return (value as unknown as ArrayBuffer).slice(0) as T;
  throw new TypeError('Only plain data can be cached');
}

/** Roughly the bytes of memory that plain data takes. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string') return BYTES_PER_VALUE + value.length;
  if (typeof value !== 'object' || value === null) return BYTES_PER_VALUE;
  if (tagOf(value) === 'ArrayBuffer') return BYTES_PER_VALUE + (value as ArrayBuffer).byteLength;
  if (tagOf(value) === 'Blob') return BYTES_PER_VALUE + (value as Blob).size;
  return Object.entries(value).reduce(
    (total, [name, child]) => total + name.length + sizeOf(child),
    BYTES_PER_VALUE,
  );
}
