import { ConfigurationError } from '../errors';

/** The field that a dotted name starts with: `tags` for `tags.slug`. */
export type RootField<Name extends string> = Name extends `${infer Root}.${string}` ? Root : Name;

/** A filter from a builder. Its type remembers the fields that it names. */
export type Filter<Field extends string = string> = string & {
  /** In the type only. */
  readonly '~fields': Field;
};

/** `Text` without spaces at its ends. */
export type Trimmed<Text extends string> = Text extends ` ${infer Rest}` | `${infer Rest} `
  ? Trimmed<Rest>
  : Text;

/** The union of the parts of `Text` between separators. */
export type Split<
  Text extends string,
  Separator extends string,
  Parts = never,
> = Text extends `${infer Part}${Separator}${infer Rest}`
  ? Split<Rest, Separator, Parts | Part>
  : Parts | Text;

/** A filter without its quoted values. */
export type Unquoted<Text extends string> = Text extends `${infer Before}\\'${infer After}`
  ? Unquoted<`${Before}${After}`>
  : Text extends `${infer Before}'${string}'${infer After}`
    ? Unquoted<`${Before}${After}`>
    : Text;

/** The field of one `field:value` clause, where the compiler can see it. */
export type ClauseField<Clause> = Clause extends `${infer Field}:${string}`
  ? string extends Field
    ? never
    : Trimmed<Field>
  : never;

/** The fields that a filter names. None, for a string that the compiler cannot see. */
export type FilterFields<Text extends string> =
  Text extends Filter<infer Field>
    ? string extends Field
      ? never
      : Field
    : ClauseField<Split<Split<Split<Unquoted<Text>, '+'>, ','>, '('>>;

/** The fields that an order names. None, for a string that the compiler cannot see. */
export type OrderFields<Text extends string> =
  Trimmed<Split<Text, ','>> extends infer Term extends string
    ? ClauseField<Term extends `${infer Field} ${string}` ? `${Field}:` : `${Term}:`>
    : never;

/** `Text` if all of `Fields` are `Known`, and otherwise a message for the compiler to show. */
export type WithKnownFields<Text, Fields extends string, Known> = [
  Exclude<RootField<Fields>, Known>,
] extends [never]
  ? Text
  : `Unknown field: ${Exclude<RootField<Fields>, Known>}`;

const QUOTED_OR_ESCAPED = /'(?:\\'|[^'])*'|\\['+,()[\]]/g;
const CLAUSE_FIELD = /(?:^|[+,(])\s*([^\s+,(:]+)\s*:/g;
const ORDER_TERM = /^(\S+)(?:\s+(?:asc|desc))?$/i;

export function rootField(name: string): string {
  return name.split('.')[0]!;
}

/** A filter without its quoted values, so that all the punctuation left is syntax. */
export function unquoted(filter: string): string {
  return filter.replace(QUOTED_OR_ESCAPED, '');
}

export function filterFields(filter: string): string[] {
  return Array.from(unquoted(filter).matchAll(CLAUSE_FIELD), (match) => match[1]!);
}

export function orderFields(order: string): string[] {
  return order.split(',').map((term) => {
    const field = ORDER_TERM.exec(term.trim())?.[1];
    if (field) return field;
    throw new ConfigurationError('order', `must list "field asc" or "field desc", got "${term}"`);
  });
}

export function checkKnown(names: readonly string[], known: string[], option: string): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const choices = known.length > 0 ? `use ${[...new Set(known)].join(', ')}` : 'it has none';
  throw new ConfigurationError(option, `names the unknown field "${unknown}"; ${choices}`);
}
