// A JSON Schema may be spread over `$ref`s and `allOf`s. This gathers its pieces, so that the rest
// can ask of it as of one object.
import { isRecord } from '../../support/values';
import { InputError } from '../problems';
import { MAX_DEPTH } from '../read/parse';
import type { Place } from '../read/place';
import type { Docs, Title } from './api';

/** One schema object, and what a shape that is made of it would be called. */
export interface Piece {
  place: Place;
  title: Title;
}

/** The keywords that give a value its shape. The others describe it or narrow it. */
const SHAPING = [
  ...['type', 'format', 'enum', 'const', 'items', 'prefixItems', 'oneOf', 'anyOf', 'discriminator'],
  ...['properties', 'additionalProperties', 'patternProperties', 'x-fields'],
];
/** Steps of a pointer that are no part of a name. */
const STRUCTURE = /^(components|schemas?|definitions|\$defs|content|(all|any|one)Of|\d+|.*\/.*)$/;
const SUFFIXES = new Map(
  Object.entries({ responses: 'Response', requestBodies: 'Body', parameters: 'Param' }),
);

/** A schema outside the operations is named for where it is, whoever comes to it first. */
function titleAt({ tokens, file }: Place): Title | undefined {
  const isInOperation = tokens.some(
    (token, n) =>
      /^(get|put|post|delete|patch|head|options)$/.test(token) &&
      /^(responses|parameters|requestBody)$/.test(tokens[n + 1] ?? ''),
  );
  if (isInOperation || tokens[0] === 'paths') return undefined;
  const rest = tokens.slice(tokens[0] === 'components' ? 1 : 0);
  const suffix = SUFFIXES.get(rest[0]!);
  const isListed = suffix !== undefined || /^(schemas|definitions|\$defs)$/.test(rest[0] ?? '');
  const isWholeFile = !isListed && /^(|properties|items|content|schema|...Of)$/.test(rest[0] ?? '');
  const fileName = file.name.replace(/^.*\/|\.\w+$/g, '');
  const [owner = fileName, ...steps] = isWholeFile ? [fileName, ...rest] : rest.slice(+isListed);
  const parts = steps.flatMap((step, n) => {
    if (steps[n - 1] === 'properties') return [step];
    if (step === 'items') return ['Item'];
    return step === 'properties' || STRUCTURE.test(step) ? [] : [step];
  });
  return { owner, parts: suffix && !owner.endsWith(suffix) ? [suffix, ...parts] : parts };
}

export const pieceAt = (place: Place, title: Title): Piece => ({
  place,
  title: titleAt(place) ?? title,
});

export const below = ({ title }: Piece, place: Place, ...parts: string[]): Piece => ({
  place,
  title: { owner: title.owner, parts: [...title.parts, ...parts] },
});

export function docsAt(place: Place): Docs {
  const texts = ['summary', 'description'].map((key) => place.text(key)?.trim());
  const [summary, description] = texts;
  const isRepeated = summary && description?.startsWith(summary.replace(/\.$/, ''));
  const text = isRepeated ? description : texts.filter(Boolean).join('\n\n');
  return { text: text || undefined, deprecated: place.flag('deprecated') };
}

/** Whether it gives a shape. `ignored` is a keyword that does not count. */
export const isShaping = ({ place }: Piece, ignored?: string): boolean =>
  SHAPING.some((keyword) => keyword !== ignored && place.get(keyword) !== undefined);

/** What a schema's `$ref` and `allOf` name. */
export function basesOf(piece: Piece): Piece[] {
  const { place, title } = piece;
  const { target } = place;
  const listed = place.list('allOf').length > 0 ? place.at('allOf').children : [];
  return [
    ...(target ? [pieceAt(target, title)] : []),
    ...listed.map((base) => ({ place: base, title })),
  ];
}

/** `$ref`s can nest deeper than any one file does. */
export function checkDepth(depth: number, { place }: Piece): void {
  if (depth > MAX_DEPTH) throw new InputError(place.where, `is over ${MAX_DEPTH} levels deep`);
}

/** Several schemas that a value must match at once. */
export class Schema {
  /** Each comes after those that it builds on, and wins over them. */
  readonly pieces: Piece[] = [];
  readonly #seen = new Set<unknown>();

  constructor(tops: readonly Piece[]) {
    for (const top of tops) this.#add(top);
  }

  includes(place: Place): boolean {
    return this.#seen.has(place.value);
  }

  /** The last piece that has `keyword`. */
  with(keyword: string): Piece | undefined {
    return this.pieces.findLast(({ place }) => place.get(keyword) !== undefined);
  }

  get(keyword: string): unknown {
    return this.with(keyword)?.place.get(keyword);
  }

  flag(keyword: string): boolean {
    return this.with(keyword)?.place.flag(keyword) ?? false;
  }

  get hasShape(): boolean {
    return this.pieces.some((piece) => isShaping(piece));
  }

  /** The values of its `const` or `enum`. */
  get values(): unknown[] | undefined {
    const last = this.pieces.findLast(
      ({ place }) => place.get('const') !== undefined || place.list('enum').length > 0,
    )?.place;
    if (last?.get('const') === undefined) return last?.list('enum');
    return [last.get('const')];
  }

  /** The types that it states. */
  get types(): string[] {
    return [this.get('type') ?? []]
      .flat()
      .map(String)
      .map((type) => type.toLowerCase());
  }

  get isOnlyNull(): boolean {
    const choices = this.values ?? this.types.map((type) => (type === 'null' ? null : type));
    return choices.length > 0 && choices.every((choice) => choice === null);
  }

  get isNullable(): boolean {
    const isListed = this.types.includes('null') || this.values?.includes(null) === true;
    return isListed || this.flag('nullable') || this.flag('x-nullable');
  }

  /** What a deprecated base says of itself is not said of what builds on it. */
  get docs(): Docs {
    const text = (this.with('description') ?? this.with('title'))?.place;
    return {
      text: (text?.text('description') ?? text?.text('title'))?.trim() || undefined,
      deprecated: this.pieces.at(-1)?.place.flag('deprecated') ?? false,
    };
  }

  /** Each property's name, with all that is said of it. */
  get properties(): Map<string, Piece[]> {
    const found = new Map<string, Piece[]>();
    for (const piece of this.pieces) {
      const listed = piece.place.at('properties').resolved().children;
      const entries: [string, Place][] = [
        ...listed.map((place): [string, Place] => [place.key, place]),
        ...piece.place
          .at('x-fields')
          .children.map((pair): [string, Place] => [pair.text('0') ?? '', pair.at('1')]),
      ];
      for (const [name, place] of entries) {
        if (!isRecord(place.value) && place.value !== true) continue;
        found.set(name, [...(found.get(name) ?? []), below(piece, place, name)]);
      }
    }
    return found;
  }

  get required(): Set<unknown> {
    return new Set(this.pieces.flatMap(({ place }) => place.list('required').map(String)));
  }

  #add(piece: Piece, depth = 0): void {
    checkDepth(depth, piece);
    if (!isRecord(piece.place.value) || this.#seen.has(piece.place.value)) return;
    this.#seen.add(piece.place.value);
    for (const base of basesOf(piece)) this.#add(base, depth + 1);
    this.pieces.push(piece);
  }
}
