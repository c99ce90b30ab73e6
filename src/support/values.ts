/** A value, or a promise of one. */
export type MaybePromise<T> = T | Promise<T>;

/** For a failure that someone else reports, or that no longer matters. */
export const ignore = (): void => undefined;

/** Whether this is an object whose fields can be read: not null, and not an array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The built-in type's name. Unlike `instanceof`, it holds for values from another realm. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether this is an object literal or parsed JSON, and no instance of a class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isRecord(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether this is a class, which `typeof` calls a function. */
export function isClass(value: unknown): boolean {
  return typeof value === 'function' && /^class[\s{]/.test(String(value));
}

/** Describes a wrong value for an error message. Text is never quoted: it may be a secret. */
export function describeValue(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (value === '') return 'an empty string';
  if (Array.isArray(value)) return 'an array';
  if (isClass(value)) return 'a class';
  if (typeof value !== 'object') return `a ${typeof value}`;
  return tagOf(value) === 'Object' ? 'an object' : `an object of type ${tagOf(value)}`;
}

/**
 * `{ ...source, ...fields }`, for code that runs on each request. On Node 20, a spread copy that
 * gains a field gets a new hidden class every time, which slows down all code that reads it.
 */
export function extended<Source extends object, const Fields extends object = object>(
  source: Source | undefined,
  fields?: Fields,
): Source & Fields {
  return Object.assign({}, source, fields);
}

/** `base` with those of `overrides` that are set. A spread would let `undefined` win. */
export function withOverrides<T extends object>(
  base: T,
  ...overrides: (Partial<T> | undefined)[]
): T {
  const merged = { ...base };
  for (const override of overrides) {
    for (const key in override) {
      const value = override[key];
      if (value !== undefined) merged[key] = value;
    }
  }
  return merged;
}

/** A copy of `source` with only the fields that `keep` picks. */
export function filterFields<Value>(
  source: Readonly<Record<string, Value>>,
  keep: (name: string, value: Value) => boolean,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(source).filter((field) => keep(...field)));
}

/** Text that nobody can guess. */
export function randomKey(): string {
  // `randomUUID` is missing on pages that are not served over HTTPS.
  return crypto.randomUUID?.() ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
}

/** Ends a message that names only the first of these faults. */
export function andMore(faults: readonly unknown[]): string {
  return faults.length > 1 ? ` (and ${faults.length - 1} more)` : '';
}

/** Sets a field that logs, JSON and spreads leave out. A frozen object stays as it is. */
export function defineHidden(target: object, name: string, value: unknown): void {
  Reflect.defineProperty(target, name, { value, writable: true, configurable: true });
}
