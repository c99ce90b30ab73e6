import { posix } from 'node:path';
import { reachedFrom, type DeclaredShape, type Docs, type Shape } from '../model/api';
import type { EnumShape, UnionShape } from '../model/api';
import { IMPORTS } from '../name/reserved';
import type { Sdk } from '../name/sdk';
import { around, array, call, ifSet, lay, literal, object, property } from './layout';
import { prose, quote, type Code } from './layout';

const TYPES = { date: 'Date', file: 'Blob' } as Partial<Record<Shape['kind'], string>>;

/** A doc comment's text: the description's, and then our own notes and tags. */
export function docText(docs: Docs | undefined, ...more: (string | undefined | false)[]): string {
  const parts = [docs?.text && prose(docs.text), ...more, docs?.deprecated && '@deprecated'];
  return parts.filter(Boolean).join('\n\n');
}

/** Whether a caller's value must be turned into the server's names. */
const hasObject = (shape: Shape): boolean =>
  shape.kind === 'object' ||
  ('of' in shape && hasObject(shape.of)) ||
  (shape.kind === 'union' && [...reachedFrom([shape])].some(({ kind }) => kind === 'object'));

const valuesOf = ({ values }: EnumShape): string[] => values.map((it) => literal(it) as string);

/** A server may add values to an enum, but a lone value is there to tell objects apart. */
const isConstant = ({ values }: EnumShape): boolean => values.length === 1;

const listOf = (members: string[]): string =>
  members.length > 1 || members[0]!.startsWith('readonly ')
    ? `(${members.join(' | ')})[]`
    : `${members[0]}[]`;

/** One file of an SDK. It spells out types, and notes what it must import for them. */
export class Module {
  readonly sdk: Sdk;
  /** Below the SDK's folder, without the extension. */
  readonly #path: string;
  /** By where they come from and by name: whether only the type is needed. */
  readonly #imports = new Map<string, Map<string, boolean>>();

  constructor(sdk: Sdk, path: string) {
    this.sdk = sdk;
    this.#path = path;
  }

  /** A name of Paceline's. */
  use(name: string): string {
    for (const [from, names] of Object.entries(IMPORTS)) {
      if (names.values.includes(name)) return this.#add(from, name, false);
      if (names.types.includes(name)) return this.#add(from, name, true);
    }
    throw new Error(`${name} is not among the reserved names`);
  }

  /** A name from another of the SDK's files. */
  import(path: string, name: string, isType = false): string {
    if (path === this.#path) return name;
    const route = posix.relative(posix.dirname(this.#path), `${path}.js`);
    return this.#add(route.startsWith('.') ? route : `./${route}`, name, isType);
  }

  /** The name of a model, if `shape` is one. */
  model(shape: Shape, isType: boolean): string | undefined {
    const file = this.sdk.modelFiles.get(shape as DeclaredShape);
    return file && this.import(`models/${file}`, this.sdk.names.get(shape)!, isType);
  }

  /** The field type that reads and writes `shape`. */
  field(shape: Shape): Code {
    const name = this.model(shape, false);
    if (name && shape.kind === 'union') return name;
    const field = this.use('field');
    switch (shape.kind) {
      case 'object':
        return call('field.dto', name!);
      case 'enum':
        return call(
          `field.${isConstant(shape) ? 'enum' : 'openEnum'}`,
          name ?? array(valuesOf(shape)),
        );
      case 'union':
        return this.union(shape);
      case 'map':
        return shape.of.kind === 'unknown'
          ? 'field.record'
          : call('field.map', this.field(shape.of));
      case 'list':
      case 'nullable':
        return call(`field.${shape.kind}`, this.field(shape.of));
      default:
        return `${field}.${shape.kind}`;
    }
  }

  union({ members, discriminator }: UnionShape): Code {
    const name = `${this.use('field')}.union`;
    if (!discriminator) return call(name, array(members.map((member) => this.field(member))));
    const tagged = [...discriminator.members].map(([tag, it]) => property(tag, this.field(it)));
    return call(name, quote(discriminator.wireName), object(tagged));
  }

  /** The type of what is read, as the members of a union. */
  type(shape: Shape): string[] {
    if (shape.kind === 'enum') {
      if (isConstant(shape)) return this.input(shape);
      const kinds = [...new Set(shape.values.map((value) => typeof value))];
      if (kinds.includes('number')) return kinds;
      return [`${this.use('OpenEnum')}<${this.model(shape, true) ?? valuesOf(shape).join(' | ')}>`];
    }
    return this.#spell(shape, (part) => this.type(part));
  }

  /** The type of what a caller gives. */
  input(shape: Shape): string[] {
    switch (shape.kind) {
      case 'enum':
        return this.sdk.names.has(shape) ? [this.model(shape, true)!] : valuesOf(shape);
      case 'bigint':
        return ['number', 'bigint'];
      case 'list':
        return [`readonly ${listOf(this.input(shape.of))}`];
      default: {
        const members = this.#spell(shape, (part) => this.input(part));
        return this.sdk.names.has(shape) ? [`${this.use('Input')}<${members[0]}>`] : members;
      }
    }
  }

  /** `value` in the server's form. */
  written(shape: Shape, value: string, mayBeAbsent: boolean): Code {
    if (!hasObject(shape)) return value;
    const type = shape.kind === 'object' ? this.model(shape, false)! : this.field(shape);
    const code = call(this.use('toBody'), type, value);
    return mayBeAbsent ? ifSet(value, code) : code;
  }

  /** The whole file. */
  text(declarations: string[]): string {
    const isOwn = (from: string): number => +from.startsWith('.');
    const sources = [...this.#imports.keys()].sort().sort((a, b) => isOwn(a) - isOwn(b));
    const imports = sources.map((from) => {
      const names = [...this.#imports.get(from)!].sort(([a], [b]) => (a < b ? -1 : 1));
      const values = names.flatMap(([name, isType]) => (isType ? [] : name));
      const types = names.flatMap(([name, isType]) => (isType ? name : []));
      const [start, items] =
        values.length > 0
          ? ['import ', [...values, ...types.map((name) => `type ${name}`)]]
          : ['import type ', types];
      const list = items.length > 1 ? object(items) : `{ ${items[0]} }`;
      return lay(around(start, list, ` from ${quote(from)};`));
    });
    return [imports.join(''), ...declarations].filter(Boolean).join('\n');
  }

  #spell(shape: Shape, inner: (part: Shape) => string[]): string[] {
    const name = this.model(shape, true);
    if (name) return [name];
    switch (shape.kind) {
      case 'union':
        return [...new Set(shape.members.flatMap(inner))];
      case 'nullable':
        return [...inner(shape.of), 'null'];
      case 'list':
        return [listOf(inner(shape.of))];
      case 'map':
        return [`Record<string, ${inner(shape.of).join(' | ')}>`];
      default:
        return [TYPES[shape.kind] ?? shape.kind];
    }
  }

  #add(from: string, name: string, isType: boolean): string {
    const names = this.#imports.get(from) ?? new Map<string, boolean>();
    this.#imports.set(from, names.set(name, isType && names.get(name) !== false));
    return name;
  }
}
