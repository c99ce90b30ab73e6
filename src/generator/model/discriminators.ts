import type { Place } from '../read/place';
import { basesOf, pieceAt, Schema, type Piece } from './schema';

const bare = (name: string): string => name.toLowerCase().replace(/[\W_]/g, '');

/** What each value of a discriminator's mapping leads to. An entry may be a `$ref` or a name. */
function mappingOf(discriminator: Place): [string, Place][] {
  return discriminator.at('mapping').children.flatMap((entry): [string, Place][] => {
    const ref = String(entry.value);
    const name = ref.replace(/.*\//, '');
    const found = entry.find(ref) ?? entry.find(`#/components/schemas/${name}`);
    return found ? [[entry.key, found]] : [];
  });
}

/** The property that tells the members apart. Swagger gives its bare name. */
export const discriminatorOf = ({ place }: Piece): string | undefined =>
  place.text('discriminator') ?? place.at('discriminator').text('propertyName');

/** The values of `owner`'s discriminator that mean `member`. */
export function tagsOf(owner: Piece, member: Piece): string[] {
  const place = member.place.resolved();
  const mapped = mappingOf(owner.place.at('discriminator')).filter(
    ([, target]) => target.resolved().value === place.value,
  );
  if (mapped.length > 0) return mapped.map(([tag]) => tag);
  const stated = place.text('x-discriminator-value') ?? place.text('x-ms-discriminator-value');
  if (stated !== undefined) return [stated];
  const said = new Schema([member]).properties.get(discriminatorOf(owner)!) ?? [];
  const { values } = new Schema(said);
  const { owner: name, parts } = pieceAt(place, member.title).title;
  const tags = values?.map(String);
  if (typeof name !== 'string' || parts.length > 0) return tags ?? [];
  // Members often share one list of all the values, in which `CreditCard` is `credit_card`.
  const own = tags?.filter((tag) => bare(tag) === bare(name)) ?? [name];
  return own.length > 0 ? own : tags!;
}

/** Finds the schemas that build on one, where a discriminator comes without a `oneOf`. */
export class Heirs {
  /** By the list that the schemas are in, and then by base. */
  readonly #indexes = new Map<unknown, Map<unknown, Piece[]>>();

  of(base: Piece): Piece[] {
    const { place, title } = base;
    const index = this.#indexOf(base);
    const mapped = mappingOf(place.at('discriminator')).map(([, it]) => pieceAt(it, title));
    const found = new Map([base, ...mapped].map((piece) => [piece.place.value, piece]));
    for (const value of found.keys()) {
      for (const heir of index.get(value) ?? []) found.set(heir.place.value, heir);
    }
    found.delete(place.value);
    return [...found.values()];
  }

  #indexOf({ place, title }: Piece): Map<unknown, Piece[]> {
    const list = place.pointer === '' ? undefined : place.find(place.ref.replace(/\/[^/]*$/, ''));
    const known = this.#indexes.get(list?.value);
    if (known) return known;
    const index = new Map<unknown, Piece[]>();
    for (const heir of list?.children ?? []) {
      if (heir.list('allOf').length === 0) continue;
      const piece = pieceAt(heir, title);
      for (const base of basesOf(piece)) {
        const { value } = base.place.resolved();
        index.set(value, [...(index.get(value) ?? []), piece]);
      }
    }
    this.#indexes.set(list?.value, index);
    return index;
  }
}
