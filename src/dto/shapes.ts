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

type InInstance<Field> =
  Has<Field, 'readOnly'> extends true
    ? Has<Field, 'optional'> extends true
      ? 'readonly optional'
      : 'readonly'
    : Has<Field, 'optional' | 'writeOnly'> extends true
      ? 'optional'
      : 'required';

type Unless<Field, LeftOut extends FieldTrait, Optional extends FieldTrait> =
  Has<Field, LeftOut> extends true
    ? 'left out'
    : Has<Field, Optional> extends true
      ? 'optional'
      : 'required';

type InInput<Field> = Unless<Field, 'readOnly', 'optional' | 'rest'>;
type InJson<Field> = Unless<Field, 'writeOnly' | 'secret', 'optional'>;

/** The properties of a declared DTO. */
export type DtoProperties<Shape> = {
  -readonly [K in keyof Shape as InInstance<Shape[K]> extends 'required' ? K : never]: ValueOf<
    Shape[K]
  >;
} & {
  -readonly [K in keyof Shape as InInstance<Shape[K]> extends 'optional' ? K : never]?:
    ValueOf<Shape[K]> | undefined;
} & {
  readonly [K in keyof Shape as InInstance<Shape[K]> extends 'readonly' ? K : never]: ValueOf<
    Shape[K]
  >;
} & {
  readonly [K in keyof Shape as InInstance<Shape[K]> extends 'readonly optional' ? K : never]?:
    ValueOf<Shape[K]> | undefined;
};

type InputOf<Shape> = {
  [K in keyof Shape as InInput<Shape[K]> extends 'required' ? K : never]: Input<ValueOf<Shape[K]>>;
} & {
  [K in keyof Shape as InInput<Shape[K]> extends 'optional' ? K : never]?:
    Input<ValueOf<Shape[K]>> | undefined;
};

type JsonOf<Shape> = {
  [K in keyof Shape as InJson<Shape[K]> extends 'required' ? K : never]: Json<ValueOf<Shape[K]>>;
} & {
  [K in keyof Shape as InJson<Shape[K]> extends 'optional' ? K : never]?: Json<ValueOf<Shape[K]>>;
};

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
          ? InputOf<ShapeOf<T>>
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
          ? JsonOf<ShapeOf<T>>
          : T extends { toJSON(): infer Plain }
            ? Plain
            : T extends object
              ? { [K in keyof T]: Json<T[K]> }
              : T;

/** What a declared DTO has besides its properties. */
export interface DtoMethods<Shape, Parent> {
  /** Carries the declaration's type. It has no value. */
  readonly '~shape'?: Shape;
  /** The properties as plain data, which `fromJSON` reads back. Secret and write-only ones are left out. */
  toJSON(): JsonOf<Shape & ShapeOf<Parent>>;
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
