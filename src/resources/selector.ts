import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import type { ResourceClient, ResourceDialect, Selection } from './dialect';
import { checkKnown } from './field-names';
import { checkSchemas, keysOf, type OutputSchema, type ResourceSchemas } from './schemas';

/** The fields that `fields` may pick. */
export type PickableField<S extends ResourceSchemas, Dialect extends ResourceDialect> =
  (keyof OutputSchema<S>['shape'] & string) | Dialect['formats'][number];

/** `Given`, which may switch on any of `Names` and nothing else. */
export type Mask<Given, Names extends string, Value = boolean> = Given & {
  readonly [Name in keyof Given | Names]?: Name extends Names ? Value | undefined : never;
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

function namesIn(mask: unknown, option: string): string[] {
  is.object(mask, option);
  return Object.entries(mask as object).flatMap(([name, on]) => {
    is.or(is.flag, undefined)(on, `${option}.${name}`);
    return on ? [name] : [];
  });
}

/** Keeps and checks what a fetcher has selected. Each change gives a new fetcher. */
export abstract class Selector {
  /** What has been asked for. */
  protected readonly selection: Selection;
  readonly #copy: (selection: Selection) => unknown;

  /** @param copy - Builds the same fetcher with another selection. */
  protected constructor(
    schemas: ResourceSchemas,
    { fields = [], include = [], formats = [] }: SelectionParams<string, string>,
    { dialect }: ResourceClient,
    copy: (selection: Selection) => unknown,
  ) {
    checkSchemas(schemas);
    checkKnown(fields, [...keysOf(schemas.output ?? schemas.schema), ...dialect.formats], 'fields');
    checkKnown(include, keysOf(schemas.include), 'include');
    checkKnown(formats, [...dialect.formats], 'formats');
    this.selection = { fields: [...fields], include: [...include], formats: [...formats] };
    this.#copy = copy;
  }

  /** The same fetcher with these fields in place of the earlier pick, or with these additions. */
  protected selecting<Fetcher>(part: keyof Selection, mask: unknown): Fetcher {
    const names = namesIn(mask, part);
    if (part === 'fields' && names.length === 0) {
      throw new ConfigurationError('fields', 'must pick at least one field');
    }
    const all = new Set(part === 'fields' ? names : [...this.selection[part], ...names]);
    return this.#copy({ ...this.selection, [part]: [...all] }) as Fetcher;
  }
}
