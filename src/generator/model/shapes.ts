import { isRecord } from '../../support/values';
import { InputError, type Warn } from '../problems';
import type { Place } from '../read/place';
import { distinct, UNKNOWN, withoutNull } from './api';
import type { Declaration, ObjectShape, Shape, UnionShape } from './api';
import { discriminatorOf, Heirs, tagsOf } from './discriminators';
import { basesOf, below, checkDepth, isShaping, Schema, type Piece } from './schema';

/** Each `oneOf` beside another multiplies the members, so only so many are followed. */
const MAX_CHOICES = 2;
const MAX_SHAPES = 500_000;
const INEXPRESSIBLE = ['not', 'if', '$dynamicRef', '$recursiveRef'];
const TYPE_ALIASES = new Map(
  Object.entries({ int: 'integer', float: 'number', double: 'number', bool: 'boolean' }),
);

const orNull = (shape: Shape, isNullable: boolean): Shape =>
  isNullable && shape.kind !== 'nullable' && shape.kind !== 'unknown'
    ? { kind: 'nullable', of: shape }
    : shape;

const isTag = (value: unknown): value is string | number =>
  typeof value === 'string' || Number.isFinite(value);

/** The type of a schema that states none. */
function impliedType(schema: Schema): string | undefined {
  const has = (...keywords: string[]): boolean => keywords.some((key) => schema.with(key));
  if (has('properties', 'additionalProperties', 'patternProperties')) return 'object';
  if (has('items', 'prefixItems')) return 'array';
  if (has('contentMediaType') || schema.get('format') === 'binary') return 'string';
  const types = new Set(schema.values?.filter((it) => it !== null).map((it) => typeof it));
  return types.size === 1 && !types.has('object') ? [...types][0] : undefined;
}

/** A `oneOf` or `anyOf`, and the piece that holds it. */
interface Choice {
  owner: Piece;
  members: Piece[];
}

/** Those that are still open: none of their members is in `schema`, and some give a shape. */
function choicesIn(schema: Schema): Choice[] {
  return schema.pieces.flatMap((owner) => {
    const listed = owner.place.at(owner.place.list('oneOf').length > 0 ? 'oneOf' : 'anyOf');
    const members = listed.children.map((place, index) => {
      const label = place.text('title') ?? place.target?.key ?? `Option${index + 1}`;
      return below(owner, place, label);
    });
    const isMade = members.some(({ place }) => schema.includes(place.resolved()));
    return !isMade && members.some((it) => new Schema([it]).hasShape) ? [{ owner, members }] : [];
  });
}

/** Turns schemas into shapes. Each schema gives the same shape every time. */
export class Shapes {
  readonly #known = new Map<string, Shape>();
  /** What is being worked out, outermost first. A union may be met again, and has a stand-in. */
  readonly #open = new Map<string, Shape | undefined>();
  /** The open unions that no list or map lies beneath yet. None of them can be a member. */
  #around = new Set<Shape>();
  readonly #metAgain = new Set<Shape>();
  /** Properties are read afterwards, so that a long chain of objects needs no deep stack. */
  readonly #unfilled: (() => void)[] = [];
  readonly #heirs = new Heirs();
  readonly #warn: Warn;
  readonly #int64: 'bigint' | 'number';

  constructor(warn: Warn, int64: 'bigint' | 'number') {
    this.#warn = warn;
    this.#int64 = int64;
  }

  of(piece: Piece): Shape {
    const shape = this.#of([piece]);
    for (let fill; (fill = this.#unfilled.pop());) fill();
    return shape;
  }

  /** The shape of a value that matches all of `tops`. */
  #of(tops: Piece[]): Shape {
    const id = tops.map(({ place }) => place.where).join(' + ');
    const known = this.#known.get(id);
    if (known) return known;
    const again = this.#open.has(id) ? this.#meetAgain(id, tops[0]!.place) : undefined;
    if (again) return again;
    checkDepth(this.#open.size, tops[0]!);
    if (this.#known.size > MAX_SHAPES) {
      throw new InputError(tops[0]!.place.where, `is one of over ${MAX_SHAPES} schemas`);
    }
    this.#open.set(id, undefined);
    const schema = new Schema(tops);
    const only = this.#standsFor(tops);
    const shape = only ? this.#of([only]) : this.#build(schema, id, tops);
    this.#open.delete(id);
    this.#known.set(id, orNull(shape, schema.isNullable));
    return this.#known.get(id)!;
  }

  /** Gives nothing where going round once more will lead to a union's stand-in. */
  #meetAgain(id: string, place: Place): Shape | undefined {
    const union = this.#open.get(id);
    if (union && !this.#around.has(withoutNull(union))) {
      this.#metAgain.add(withoutNull(union));
      return union;
    }
    const since = [...this.#open.values()].slice([...this.#open.keys()].indexOf(id));
    if (!union && since.some(Boolean)) return undefined;
    return this.#unknown(place, 'holds itself with no object in between');
  }

  /** The shape of a list's items or a map's values. */
  #inside(piece: Piece): Shape {
    const around = this.#around;
    this.#around = new Set();
    const shape = this.#of([piece]);
    this.#around = around;
    return shape;
  }

  /** The one schema that `tops` come down to, if they only add a description or the like to it. */
  #standsFor(tops: Piece[]): Piece | undefined {
    const [top] = tops as [Piece];
    const isNamed = top.title.parts.length === 0 && top.place.list('allOf').length > 0;
    // A bare `type` beside a `$ref` only repeats what that says.
    if (tops.length === 1 && isShaping(top, 'type')) return undefined;
    const shaping = (tops.length > 1 ? tops : basesOf(top)).filter(
      (base) => base.place.target ?? new Schema([base]).pieces.some((it) => isShaping(it, 'type')),
    );
    if (shaping.length !== 1) return undefined;
    const only = new Schema(shaping);
    const lacksType = only.with('format') && only.types.length === 0;
    if (lacksType || only.required.size < new Schema(tops).required.size) return undefined;
    // A name of its own may be all that tells one kind of object from its base.
    return isNamed && only.with('properties') ? undefined : shaping[0];
  }

  #build(schema: Schema, id: string, tops: Piece[]): Shape {
    const top = tops.at(-1)!;
    const declared = { id, title: top.title, docs: schema.docs };
    const [choice] = choicesIn(schema);
    if (choice && tops.length <= MAX_CHOICES) return this.#choice(choice, schema, declared, tops);
    if (choice) this.#warn(choice.owner.place.where, 'is one choice too many, and is left out');

    const types = schema.types.filter((type) => type !== 'null');
    const ofType = (type: string | undefined): Shape => {
      const parts = [...top.title.parts, ...(types.length > 1 ? [type!] : [])];
      const title = { ...top.title, parts };
      return this.#ofType(type, schema, { ...declared, id: `${id} ${type}`, title }, top);
    };
    if (types.length > 1) return this.#union(declared, schema.isNullable, () => types.map(ofType));
    const shape = ofType(types[0] ?? impliedType(schema));
    const heirs = tops.length === 1 && discriminatorOf(top) ? this.#heirs.of(top) : [];
    if (heirs.length === 0) return shape;
    const title = { ...top.title, parts: [...top.title.parts, 'Variant'] };
    const members = (): Shape[] => [...heirs.map((heir) => this.#of([heir])), shape];
    return this.#union({ ...declared, title }, schema.isNullable, members, {
      owner: top,
      members: [...heirs, top],
    });
  }

  #choice(
    { owner, members: all }: Choice,
    schema: Schema,
    declared: Declaration,
    tops: Piece[],
  ): Shape {
    const members = all.filter((member) => !new Schema([member]).isOnlyNull);
    const shapesOf = (): Shape[] => {
      const shapes = members.map((it) =>
        this.#of(this.#needsBase(schema, it) ? [...tops, it] : [it]),
      );
      const objects = distinct(shapes.map(withoutNull)).filter((it) => it.kind === 'object');
      // Members that require one field are kinds of one thing, and a value is only one of them.
      const required = members.flatMap((member) => [...new Schema([member]).required]);
      const mayMix =
        owner.place.list('oneOf').length === 0 &&
        !discriminatorOf(owner) &&
        objects.length > 1 &&
        new Set(required).size === required.length;
      return mayMix ? [...shapes, this.#mix(objects, declared)] : shapes;
    };
    const isNullable = schema.isNullable || members.length < all.length;
    return this.#union(declared, isNullable, shapesOf, { owner, members });
  }

  /** A value of an `anyOf` may be several of its objects at once, and must lose no field for it. */
  #mix(objects: ObjectShape[], { id, title, docs }: Declaration): Shape {
    const declared = { id: `${id} mix`, title: { ...title, parts: [...title.parts, 'Mix'] }, docs };
    const mix: ObjectShape = { ...declared, kind: 'object', properties: [], rest: undefined };
    this.#unfilled.unshift(() => {
      const all = objects.flatMap(({ properties }) => properties);
      const byName = new Map(all.map((it) => [it.wireName, { ...it, required: false }]));
      mix.properties = [...byName.values()];
    });
    return mix;
  }

  /** Whether a member of a choice lacks what is said beside the choice. */
  #needsBase(base: Schema, member: Piece): boolean {
    const own = new Schema([member]);
    const type = own.types[0] ?? impliedType(own) ?? (choicesIn(own).length > 0 && 'object');
    if (!type) return base.with('type') !== undefined || base.properties.size > 0;
    if (type !== 'object') return false;
    const { properties } = own;
    return [...base.properties.keys()].some((name) => !properties.has(name));
  }

  /** @param choice - Where the members come from, in their order, if it may have a discriminator. */
  #union(
    declared: Declaration,
    isNullable: boolean,
    shapesOf: () => Shape[],
    choice?: Choice,
  ): Shape {
    const union: UnionShape = { ...declared, kind: 'union', members: [], discriminator: undefined };
    this.#open.set(declared.id, orNull(union, isNullable));
    this.#around.add(union);
    const shapes = shapesOf();
    this.#around.delete(union);
    union.members = distinct(shapes.map(withoutNull));
    const wireName = choice && discriminatorOf(choice.owner);
    if (wireName !== undefined) {
      const tagged = choice!.members.flatMap((member, n) =>
        tagsOf(choice!.owner, member).map((tag) => [tag, withoutNull(shapes[n]!)] as const),
      );
      const members = new Map(tagged);
      const isComplete = new Set(members.values()).size >= union.members.length;
      if (isComplete) union.discriminator = { wireName, members };
    }
    const simple = this.#metAgain.has(union) ? undefined : simplified(union);
    return orNull(simple ?? union, isNullable || shapes.some(({ kind }) => kind === 'nullable'));
  }

  #ofType(stated: string | undefined, schema: Schema, declared: Declaration, top: Piece): Shape {
    const type = TYPE_ALIASES.get(stated!) ?? stated;
    const format = schema.get('format');
    const values = schema.values?.filter(isTag) ?? [];
    const isScalar = [undefined, 'string', 'integer', 'number'].includes(type);
    if (isScalar && values.length > 0) {
      const typed = type === 'string' ? values.map(String) : values;
      return { ...declared, kind: 'enum', values: [...new Set(typed)] };
    }
    switch (type) {
      case 'string':
        if (format === 'date-time') return { kind: 'date' };
        if (schema.with('contentEncoding')) return { kind: 'string' };
        return { kind: format === 'binary' || schema.with('contentMediaType') ? 'file' : 'string' };
      case 'integer':
      case 'number':
        return { kind: format === 'int64' || format === 'uint64' ? this.#int64 : 'number' };
      case 'boolean':
      case 'file':
        return { kind: type };
      case 'array':
        return { kind: 'list', of: this.#item(schema, top) };
      case 'object':
        return this.#object(schema, declared, top);
      case undefined: {
        const keyword = INEXPRESSIBLE.find((key) => schema.with(key));
        return keyword ? this.#unknown(top.place, `has only "${keyword}"`) : UNKNOWN;
      }
      default:
        return this.#unknown(top.place, `has the type "${type}", which JSON Schema lacks`);
    }
  }

  #item(schema: Schema, top: Piece): Shape {
    if (schema.with('prefixItems') ?? Array.isArray(schema.get('items'))) {
      this.#warn(top.place.where, 'is a tuple, so its items are unknown');
      return UNKNOWN;
    }
    const owner = schema.with('items');
    return owner ? this.#inside(below(owner, owner.place.at('items'), 'Item')) : UNKNOWN;
  }

  #object(schema: Schema, declared: Declaration, top: Piece): Shape {
    const { properties, required } = schema;
    const rest = schema.with('additionalProperties') ?? schema.with('patternProperties');
    const others = [
      ...(rest?.place.at('patternProperties').children ?? []),
      ...(rest?.place.get('additionalProperties') ? [rest.place.at('additionalProperties')] : []),
    ];
    const isTyped = others.length === 1 && isRecord(others[0]!.value);
    const value = (): Shape =>
      isTyped ? this.#inside(below(rest!, others[0]!, 'Value')) : UNKNOWN;
    if (properties.size === 0) return { kind: 'map', of: value() };
    const shape: ObjectShape = { ...declared, kind: 'object', properties: [], rest: undefined };
    this.#unfilled.push(() => {
      if (others.length > 0) shape.rest = value();
      for (const [wireName, said] of properties) {
        const property = new Schema(said);
        shape.properties.push({
          wireName,
          shape: this.#ownTag(schema, top, wireName) ?? this.#of(narrowest(said)),
          required: required.has(wireName),
          readOnly: property.flag('readOnly'),
          writeOnly: property.flag('writeOnly'),
          docs: property.docs,
        });
      }
    });
    return shape;
  }

  /** An object that inherits a discriminator has only its own values there. */
  #ownTag(schema: Schema, top: Piece, wireName: string): Shape | undefined {
    const base = schema.with('discriminator');
    if (!base || base.place.value === top.place.value) return undefined;
    const values = discriminatorOf(base) === wireName ? tagsOf(base, top) : [];
    if (values.length === 0) return undefined;
    const { title } = below(top, top.place, wireName);
    const docs = { text: undefined, deprecated: false };
    return { kind: 'enum', id: `${top.place.where} tag`, title, docs, values };
  }

  #unknown(place: Place, problem: string): Shape {
    this.#warn(place.where, `${problem}, so it is unknown`);
    return UNKNOWN;
  }
}

/** Where a property is declared again with a `$ref`, that one takes the place of the earlier. */
function narrowest(said: Piece[]): Piece[] {
  const last = said.at(-1)!;
  return last.place.target ? [last] : said;
}

/** The plainer shape that a union comes down to, if any. */
function simplified({ members, ...declared }: UnionShape): Shape | undefined {
  if (members.length <= 1) return members[0] ?? UNKNOWN;
  if (members.some(({ kind }) => kind === 'unknown')) return UNKNOWN;
  const values = members.flatMap((member) => (member.kind === 'enum' ? member.values : []));
  return members.every(({ kind }) => kind === 'enum')
    ? { ...declared, kind: 'enum', values: [...new Set(values)] }
    : undefined;
}
