import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import type { BrowseFetcher } from './browse-fetcher';
import type { ResourceClient, ResourceDialect, Selection } from './dialect';
import { checkKnown } from './field-names';
import type { ReadFetcher } from './read-fetcher';
import {
  checkSchemas,
  keysOf,
  type KeysOf,
  type OutputSchema,
  type ResourceSchemas,
} from './schemas';

/** The fields that `fields` may pick. */
export type PickableField<S extends ResourceSchemas, Dialect extends ResourceDialect> =
  (keyof OutputSchema<S>['shape'] & string) | Dialect['formats'][number];

/** `Given`, which may switch on any of `Names` and nothing else. */
export type Mask<Given, Names extends string, Value = boolean> = Given & {
  readonly [Name in keyof Given | Names]?: Name extends Names ? Value : never;
};

/** The names that a mask is sure to switch on. */
export type Chosen<Given> = {
  [Name in keyof Given]-?: Given[Name] extends true ? Name & string : never;
}[keyof Given];

/** The selection that a fetcher starts with. */
export interface SelectionParams<Picked extends string = never, Added extends string = never> {
  /** The fields to keep. */
  readonly fields?: readonly Picked[];
  /** The relations to add. */
  readonly include?: readonly Added[];
  /** The formats to add. */
  readonly formats?: readonly Added[];
}

/** The fetchers that can select, by verb. */
export interface Fetchers<
  S extends ResourceSchemas,
  Dialect extends ResourceDialect,
  Picked extends string,
  Added extends string,
> {
  /** The fetcher of a list. */
  browse: BrowseFetcher<S, Dialect, Picked, Added>;
  /** The fetcher of one record. */
  read: ReadFetcher<S, Dialect, Picked, Added>;
}

function namesIn(mask: unknown, option: string): string[] {
  is.object(mask, option);
  return Object.entries(mask as object).flatMap(([name, on]) => {
    is.or(is.flag, undefined)(on, `${option}.${name}`);
    return on ? [name] : [];
  });
}

/** What {@link BrowseFetcher} and {@link ReadFetcher} share. Each method gives a new fetcher. */
export abstract class SelectingFetcher<
  Verb extends 'browse' | 'read',
  S extends ResourceSchemas,
  Dialect extends ResourceDialect,
  Picked extends string,
  Added extends string,
> {
  /** What has been asked for. */
  protected readonly selection: Selection;
  readonly #copy: (selection: Selection) => unknown;

  /** @param copy - Builds the same fetcher with another selection. */
  protected constructor(
    schemas: S,
    { fields = [], include = [], formats = [] }: SelectionParams<string, string>,
    { dialect }: ResourceClient<Dialect>,
    copy: (selection: Selection) => unknown,
  ) {
    checkSchemas(schemas);
    checkKnown(fields, [...keysOf(schemas.output ?? schemas.schema), ...dialect.formats], 'fields');
    checkKnown(include, keysOf(schemas.include), 'include');
    checkKnown(formats, [...dialect.formats], 'formats');
    this.selection = { fields: [...fields], include: [...include], formats: [...formats] };
    this.#copy = copy;
  }

  /** Keeps only these fields, beside what `include` and `formats` add. It replaces an earlier pick. */
  fields<const Given extends object>(
    mask: Mask<Given, PickableField<S, Dialect>, true>,
  ): Fetchers<S, Dialect, Chosen<Given>, Added>[Verb] {
    const fields = namesIn(mask, 'fields');
    if (fields.length === 0) throw new ConfigurationError('fields', 'must pick at least one field');
    return this.#copy({ ...this.selection, fields }) as never;
  }

  /** Adds relations, which are then no longer optional in the result. */
  include<const Given extends object>(
    mask: Mask<Given, KeysOf<S, 'include'>>,
  ): Fetchers<S, Dialect, Picked, Added | Chosen<Given>>[Verb] {
    return this.#adding('include', mask);
  }

  /** Adds formats of the content, which are then no longer optional in the result. */
  formats<const Given extends object>(
    mask: Mask<Given, Dialect['formats'][number]>,
  ): Fetchers<S, Dialect, Picked, Added | Chosen<Given>>[Verb] {
    return this.#adding('formats', mask);
  }

  #adding<Fetcher>(part: 'include' | 'formats', mask: unknown): Fetcher {
    const names = new Set([...this.selection[part], ...namesIn(mask, part)]);
    return this.#copy({ ...this.selection, [part]: [...names] }) as Fetcher;
  }
}
