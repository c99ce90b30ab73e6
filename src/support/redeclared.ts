/** Gives nothing when it is read, and takes `Type` when it is written. */
interface WriteOnly<Type> {
  get value(): never;
  set value(given: Type);
}

/**
 * Leaves room for an SDK's own option under a name that a later release of ours has taken.
 *
 * With `this` for `Self`, it is `never` to everyone but an interface or class that extends the one
 * that uses it. There the compiler does not know `this` yet, and accepts any `Type`.
 */
export type Redeclared<Self, Type = unknown> = WriteOnly<Type>[Self extends never
  ? 'value'
  : never];
