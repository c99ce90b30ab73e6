// DTO classes that read and write by one declaration.
import { ConfigurationError } from '../errors/local-errors';
import { isClass } from '../support/values';
import { textOfDate } from './dates';
import { Dto, toPlain } from './dto';
import { object, type Fields } from './fields';
import { toProperties, type Property } from './properties';
import { fieldOf, reading, type FieldType } from './reading';
import type { DeclaredDto, Input } from './shapes';
import { depthLimited, readIn } from './trials';
import { noteDeclaredDto, toWire } from './wire';
import { writeProperties } from './write-properties';
import { twoWay, writeBody, writerOf, Writing, type Writer } from './writing';

/** More than any count of matching properties, so that a union writes a DTO as its own class. */
const OWN_CLASS_MATCHES = 1e6;

type Values = Record<string, unknown>;

/** A class whose constructor reads an object of a response. */
export type DtoConstructor<T> = new (fields: Fields) => T;

/** A class that {@link defineDto} made. `Declare` is the function that it was given. */
export interface DeclaredDtoClass<Declare, Parent = unknown> {
  /** Reads an object of a response. `field.dto` calls this. */
  new (fields: Fields): DeclaredDto<Declare extends () => infer Shape ? Shape : never, Parent>;
  /** Reads back what `toJSON()` gave. */
  fromJSON<T>(this: DtoConstructor<T>, json: unknown): T;
}

/** Reads the fields that no other property does. */
function readRest(fields: Fields, { type }: Property, properties: readonly Property[]): Values {
  const { tally } = reading;
  const matches = tally?.matches ?? 0;
  const entries = Object.keys(fields.raw)
    .filter((name) => !properties.some(({ wireName, rest }) => !rest && wireName === name))
    .map((name) => [name, fields.get(name, type)] as const);
  // A union should prefer a member that names these fields.
  if (tally) tally.matches = matches;
  return Object.fromEntries(entries);
}

function readProperty(fields: Fields, { wireName, type, optional }: Property): unknown {
  if (optional && fieldOf(fields.raw, wireName) === undefined) return undefined;
  const before = reading.tally?.mismatches.length;
  const value = fields.get(wireName, type);
  // A null that a lenient reading let pass is best taken for the absence that the type allows.
  return value === null && optional && reading.tally?.mismatches.length !== before
    ? undefined
    : value;
}

function setProperty(dto: Values, { name, secret }: Property, value: unknown): void {
  if (secret) {
    const set = (changed: unknown): unknown => (value = changed);
    Object.defineProperty(dto, name, { get: () => value, set, configurable: true });
  } else if (name in Dto.prototype) {
    // It must hide what is inherited under this name, such as `raw`, even when it is absent.
    Object.defineProperty(dto, name, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  } else if (value !== undefined) dto[name] = value;
}

/** Its inner methods have odd names and not symbols, which would keep it in every bundle. */
abstract class Declared extends Dto {
  constructor(fields: Fields) {
    super(fields);
    const properties = this['~properties']();
    const { tally } = reading;
    for (const property of properties) {
      if (tally) tally.place = `${new.target.name}.${property.wireName}`;
      let value: unknown;
      if (property.rest) value = readRest(fields, property, properties);
      else if (!property.writeOnly) value = readProperty(fields, property);
      setProperty(this as unknown as Values, property, value);
    }
  }

  static fromJSON<T>(this: DtoConstructor<T>, json: unknown): T {
    const type = dto(this);
    const outgoing = { value: json, was: undefined, path: 'json', depth: 0 };
    // What does not fit is passed on as it is, for the reading to refuse.
    return type(writerOf(type)(outgoing, new Writing('reply')), 'json');
  }

  override toJSON(): Values {
    const shown = this['~properties']().filter(({ secret, writeOnly }) => !secret && !writeOnly);
    return Object.fromEntries(
      shown.flatMap(({ name }) => {
        const value = fieldOf(this, name);
        return value === undefined ? [] : [[name, toPlain(value, textOfDate)]];
      }),
    );
  }

  '~properties'(): readonly Property[] {
    return [];
  }

  '~toBody'(): unknown {
    return writeBody(
      (outgoing, writing) => writeProperties(this['~properties'](), outgoing, writing),
      this,
    );
  }
}

const isDeclared = (type: unknown): type is { prototype: Declared } & DtoConstructor<Declared> =>
  typeof type === 'function' && '~properties' in Object(type.prototype);

function checkDeclared(type: unknown, option: string): asserts type is typeof Declared {
  if (!isDeclared(type)) throw new ConfigurationError(option, 'must be a class made by defineDto');
}

/**
 * Makes the base of a DTO class from one declaration of its fields, which gives their types, their
 * reading and their writing.
 *
 * @example
 * ```ts
 * class User extends defineDto(() => ({
 *   id: field.readOnly(field.bigint),
 *   fullName: field.required(field.string, 'full_name'),
 *   manager: field.optional(field.dto(User)),
 * })) {}
 * ```
 *
 * @typeParam Declare - It says `void` so that the compiler, too, puts off looking at the fields.
 * @param declare - Gives the fields by property name. It runs on first use, so it may name any class,
 * this one included.
 * @param parent - A declared class to inherit fields and methods from.
 */
export function defineDto<Declare extends () => void, Parent = unknown>(
  declare: Declare,
  parent?: DtoConstructor<Parent>,
): DeclaredDtoClass<Declare, Parent> {
  if (typeof declare !== 'function') {
    throw new ConfigurationError(
      'defineDto',
      'needs a function that gives the fields: () => ({ … })',
    );
  }
  // A circular import can make a parent undefined, which must not pass for none.
  const base: unknown = arguments.length > 1 ? parent : Declared;
  checkDeclared(base, "defineDto's parent");
  noteDeclaredDto();
  let properties: readonly Property[] | undefined;
  return class extends base {
    override '~properties'(): readonly Property[] {
      properties ??= toProperties(this.constructor.name, declare(), super['~properties']());
      return properties;
    }
  } as unknown as DeclaredDtoClass<Declare, Parent>;
}

export function dto<T>(type: DtoConstructor<T>): FieldType<T> {
  const read = object((fields) => new type(fields));
  if (!isDeclared(type)) return read;
  return twoWay(
    depthLimited((value, path) => readIn(type.name, read, value, path)),
    (outgoing, writing) => {
      const { value, was } = outgoing;
      // The server's own value, which a lenient reading kept.
      if (value === was && was !== undefined) return toWire(was);
      const isInstance = value instanceof type;
      if (isInstance) writing.matches += OWN_CLASS_MATCHES;
      const properties = (isInstance ? value : type.prototype)['~properties']();
      return writeProperties(properties, outgoing, writing);
    },
  );
}

/**
 * A request's body as the server wants it: under its names, and without read-only fields. A DTO
 * that is the body, or is in one, needs no such call.
 *
 * @example
 * ```ts
 * async createUser(user: Input<User>): Promise<User> {
 *   return this.post('/users', toBody(User, user), { parse: field.dto(User) });
 * }
 * ```
 *
 * @throws `ConfigurationError` that names a value which is missing or of the wrong type.
 */
export function toBody<T>(
  type: DtoConstructor<T>,
  value: NoInfer<Input<T> | T>,
): Record<string, unknown>;
/** The same for any field type, such as a list or a union. */
export function toBody<T>(type: FieldType<T>, value: NoInfer<Input<T> | T>): unknown;
export function toBody(
  type: DtoConstructor<unknown> | FieldType<unknown>,
  value: unknown,
): unknown {
  if (typeof type === 'function' && !isDeclared(type) && !isClass(type)) {
    return writeBody(writerOf(type as FieldType<unknown>), value);
  }
  checkDeclared(type, "toBody's type");
  return writeBody(writerOf(dto(type as DtoConstructor<unknown>)), value);
}

/** {@link toBody} for a partial update, in which any property may be left out. */
export function toPatch<T>(
  type: DtoConstructor<T>,
  changes: NoInfer<Partial<Input<T>>>,
): Record<string, unknown> {
  const declared: unknown = type;
  checkDeclared(declared, "toPatch's type");
  const properties = declared.prototype['~properties']();
  const write: Writer = (outgoing, writing) => writeProperties(properties, outgoing, writing, true);
  return writeBody(write, changes) as Values;
}
