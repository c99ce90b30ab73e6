/** Any error class, whatever its constructor takes. */
export type ErrorClass<E extends Error = Error> = abstract new (...args: never[]) => E;

const KIND = Symbol.for('paceline.kind');

function ownKind(type: object): symbol | undefined {
  return Object.hasOwn(type, KIND) ? (type as Record<symbol, symbol>)[KIND] : undefined;
}

/**
 * Names an error class and makes `instanceof` hold for it across copies of the package, such as
 * the ESM and CJS builds. Call it in a `static` block of a class under `SdkError`.
 *
 * @param family - Keeps a vendor's class apart from others of the same name.
 */
export function defineErrorKind(type: ErrorClass, name: string, family = 'paceline'): void {
  const kind = Symbol.for(`paceline.kind:${family}.${name}`);
  Object.defineProperty(type, KIND, { value: kind });
  Object.defineProperties(type.prototype, {
    [kind]: { value: true },
    name: { value: name, writable: true, configurable: true },
  });
}

/**
 * Makes `error` count as an instance of `type` and its parents too. This is how one error can be
 * both a vendor's error and, say, a `RateLimitError`.
 */
export function markAs<E extends Error>(error: E, type: ErrorClass): E {
  for (let step: unknown = type; typeof step === 'function'; step = Object.getPrototypeOf(step)) {
    const kind = ownKind(step);
    if (kind && !(kind in error)) Object.defineProperty(error, kind, { value: true });
  }
  return error;
}

export function isOfKind(value: unknown, type: ErrorClass): boolean {
  const kind = ownKind(type);
  if (!kind) return Function.prototype[Symbol.hasInstance].call(type, value);
  return typeof value === 'object' && value !== null && kind in value;
}
