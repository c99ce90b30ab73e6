// What a declaration says of each property of a DTO, besides its type.
import { ConfigurationError } from '../errors/local-errors';
import { describeValue, isClass, isRecord } from '../support/values';
import type { FieldType } from './reading';

/** What sets a DTO's property apart from a required one that goes both ways. */
export type FieldTrait = 'optional' | 'readOnly' | 'writeOnly' | 'secret' | 'rest';

/** A field type with what a DTO must know of its field. `field.optional` and its kin make one. */
export interface FieldDeclaration<T, Trait extends FieldTrait = never> {
  /** How the value is read and written. For `rest`, how each of its entries is. */
  readonly type: FieldType<T>;
  /** The server's name for the field. Default: the property's. */
  readonly wireName?: string | undefined;
  /** What sets it apart. */
  readonly traits: readonly Trait[];
}

/** A declared property, checked. */
export interface Property extends Readonly<Record<FieldTrait, boolean>> {
  readonly name: string;
  readonly wireName: string;
  readonly type: FieldType<unknown>;
}

type Declarable<T, Trait extends FieldTrait> = FieldType<T> | FieldDeclaration<T, Trait>;

export function required<T, Trait extends FieldTrait = never>(
  field: Declarable<T, Trait>,
  wireName?: string,
): FieldDeclaration<T, Trait> {
  const inner = isRecord(field) ? (field as FieldDeclaration<T, Trait>) : undefined;
  const type = inner?.type ?? (field as FieldType<T>);
  return { type, wireName: wireName ?? inner?.wireName, traits: inner?.traits ?? [] };
}

export function withTrait<Added extends FieldTrait>(added: Added) {
  return <T, Trait extends FieldTrait = never>(
    field: Declarable<T, Trait>,
    wireName?: string,
  ): FieldDeclaration<T, Trait | Added> => {
    const inner = required(field, wireName);
    return { ...inner, traits: [...inner.traits, added] };
  };
}

export function rest<T>(type: FieldType<T>): FieldDeclaration<T, 'rest'> {
  return { type, traits: ['rest'] };
}

function toProperty(owner: string, name: string, declared: unknown): Property {
  const { type, wireName = name, traits } = required(declared as Declarable<unknown, FieldTrait>);
  if (typeof type !== 'function' || isClass(type)) {
    const problem = `must be a field type, such as field.dto(YourClass), got ${describeValue(type)}`;
    throw new ConfigurationError(`${owner}.${name}`, problem);
  }
  if (name === 'toJSON' || name === '__proto__') {
    const problem = `cannot be a property. Give it another name, with field.required(type, '${name}')`;
    throw new ConfigurationError(`${owner}.${name}`, problem);
  }
  return {
    name,
    wireName,
    type,
    optional: traits.includes('optional'),
    readOnly: traits.includes('readOnly'),
    writeOnly: traits.includes('writeOnly'),
    secret: traits.includes('secret'),
    rest: traits.includes('rest'),
  };
}

/** A class's properties: its parent's, but for those that it declares again, and then its own. */
export function toProperties(
  owner: string,
  declared: unknown,
  inherited: readonly Property[],
): Property[] {
  if (!isRecord(declared)) {
    const problem = `must be declared by an object of fields, got ${describeValue(declared)}`;
    throw new ConfigurationError(owner, problem);
  }
  const own = Object.entries(declared).map(([name, each]) => toProperty(owner, name, each));
  return [...inherited.filter(({ name }) => !Object.hasOwn(declared, name)), ...own];
}
