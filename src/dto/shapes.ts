// The types that follow from a declaration. `Shape` is what its function returns.
import type { FieldTrait } from './properties';
import type { FieldType } from './reading';

type ValueOf<Field> =
  Field extends FieldType<infer T>
    ? T
    : Field extends { type: FieldType<infer T> }
      ? Has<Field, 'rest'> extends true
        ? Record<string, T>
        : T
      : never;

/** Whether a field has any of these traits. */
type Has<Field, Trait extends FieldTrait> = Field extends { traits: readonly (infer Own)[] }
  ? [Own & Trait] extends [never]
    ? false
    : true
  : false;

type Presence<Field, LeftOut extends FieldTrait, MayLack extends FieldTrait> =
  Has<Field, LeftOut> extends true
    ? 'left out'
    : Has<Field, MayLack> extends true
      ? 'optional'
      : 'required';

/** How a field shows in each view of a DTO. The compiler works it out once for all fields of a type. */
interface Views<Field> {
  instance: Has<Field, 'readOnly'> extends true
    ? `readonly ${Presence<Field, never, 'optional'>}`
    : Presence<Field, never, 'optional' | 'writeOnly'>;
  input: Presence<Field, 'readOnly', 'optional' | 'rest'>;
  json: Presence<Field, 'writeOnly' | 'secret', 'optional'>;
}

type PropertyNames<Shape, View extends keyof Views<unknown>, Kind> = {
  [K in keyof Shape]: Views<Shape[K]>[View] extends Kind ? K : never;
}[keyof Shape];

// Picking by names keeps each field's TSDoc, and compiles in half the time of an `as` clause.
type Always<Shape, Picked extends keyof Shape> = { [K in Picked]: ValueOf<Shape[K]> };
type Sometimes<Shape, Picked extends keyof Shape> = {
  [K in Picked]?: ValueOf<Shape[K]> | undefined;
};
type Inputs<Shape, Picked extends keyof Shape> = { [K in Picked]: Input<ValueOf<Shape[K]>> };
type OptionalInputs<Shape, Picked extends keyof Shape> = {
  [K in Picked]?: Input<ValueOf<Shape[K]>> | undefined;
};
type Jsons<Shape, Picked extends keyof Shape> = { [K in Picked]: Json<ValueOf<Shape[K]>> };

/** The properties of a declared DTO. */
export type DtoProperties<Shape> = Always<Shape, PropertyNames<Shape, 'instance', 'required'>> &
  Sometimes<Shape, PropertyNames<Shape, 'instance', 'optional'>> &
  Readonly<Always<Shape, PropertyNames<Shape, 'instance', 'readonly required'>>> &
  Readonly<Sometimes<Shape, PropertyNames<Shape, 'instance', 'readonly optional'>>>;

/** {@link Input} of a declared DTO. */
export type DtoInput<Shape> = object &
  Inputs<Shape, PropertyNames<Shape, 'input', 'required'>> &
  OptionalInputs<Shape, PropertyNames<Shape, 'input', 'optional'>>;

/** {@link Json} of a declared DTO. */
export type DtoJson<Shape> = Jsons<Shape, PropertyNames<Shape, 'json', 'required'>> &
  Partial<Jsons<Shape, PropertyNames<Shape, 'json', 'optional'>>>;

type ShapeOf<T> = '~shape' extends keyof T ? NonNullable<T['~shape']> : unknown;

/**
 * What a caller may give for a `T` in a request. For a DTO, that is an object with its properties
 * but for the read-only ones.
 */
export type Input<T> = T extends bigint
  ? bigint | number
  : T extends string | number | boolean | null | undefined | Date | Blob
    ? T
    : T extends readonly (infer Item)[]
      ? readonly Input<Item>[]
      : string extends keyof T
        ? { readonly [K in keyof T]: Input<T[K]> }
        : '~shape' extends keyof T
          ? DtoInput<ShapeOf<T>>
          : T;

/** A `T` as `toJSON()` gives it. Dates and bigints are strings. */
export type Json<T> = T extends bigint | Date
  ? string
  : T extends string | number | boolean | null | undefined
    ? T
    : T extends readonly (infer Item)[]
      ? Json<Item>[]
      : string extends keyof T
        ? { [K in keyof T]: Json<T[K]> }
        : '~shape' extends keyof T
          ? DtoJson<ShapeOf<T>>
          : T extends Record<'toJSON', () => infer Plain>
            ? Plain
            : T extends object
              ? { [K in keyof T]: Json<T[K]> }
              : T;

/** What a declared DTO has besides its properties. */
export interface DtoMethods<Shape, Parent> {
  /** Carries the declaration's type. It has no value. */
  readonly '~shape'?: Shape;
  /** The properties as plain data, which `fromJSON` reads back. Secret and write-only ones are left out. */
  toJSON(): DtoJson<Shape & ShapeOf<Parent>>;
}

/** What a declared DTO has unless it has a field of this name. */
export interface WithRaw {
  /** The object as the server sent it, with any fields that this class does not know. */
  readonly raw: Readonly<Record<string, unknown>>;
}

/** An instance of a class that {@link defineDto} made. */
export type DeclaredDto<Shape, Parent = unknown> = DtoMethods<Shape, Parent> &
  DtoProperties<Shape> &
  ('raw' extends keyof Shape ? unknown : unknown extends Parent ? WithRaw : unknown) &
  Parent;
