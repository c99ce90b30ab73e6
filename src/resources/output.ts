import type { z } from 'zod';
import { field } from '../dto/field-types';
import { validateResponse } from '../dto/standard-schema';
import { isRecord } from '../support/values';
import type { RecordData, ResourceDialect, Selection } from './dialect';
import { rootField, type RootField } from './field-names';
import { reshape, type OutputSchema, type ResourceSchemas } from './schemas';

/** An intersection as one object type, which reads better in an editor. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** The type of a selected field. One that the schema lacks is text if it is a format. */
export type FieldValue<Shape extends z.ZodRawShape, Name, Format> = Name extends keyof Shape
  ? Exclude<z.output<Shape[Name]>, undefined>
  : Name extends Format
    ? string | null
    : unknown;

/**
 * A record with only the `Picked` fields, or all if there are none, in which the `Added` relations
 * and formats are sure to be present.
 */
export type Selected<
  S extends ResourceSchemas,
  Dialect extends ResourceDialect,
  Picked extends string = never,
  Added extends string = never,
> =
  OutputSchema<S> extends infer Schema extends z.ZodObject
    ? Flat<
        ([Picked] extends [never]
          ? z.output<Schema>
          : Pick<z.output<Schema>, Picked & keyof Schema['shape'] & keyof z.output<Schema>>) & {
          [Name in RootField<Added> | Exclude<Picked, keyof Schema['shape']>]: FieldValue<
            Schema['shape'],
            Name,
            Dialect['formats'][number]
          >;
        }
      >
    : never;

const NO_SELECTION: Selection = { fields: [], include: [], formats: [] };

function narrow(schema: z.ZodObject, picked: readonly string[], added: string[]): z.ZodObject {
  if (picked.length + added.length === 0) return schema;
  const kept = Object.entries(schema.shape as Record<string, z.ZodType>)
    .filter(([name]) => picked.length === 0 || picked.includes(name) || added.includes(name))
    .map(([name, type]) => [name, added.includes(name) ? type.nonoptional() : type] as const);
  return reshape(schema, Object.fromEntries(kept), picked.length === 0);
}

/** Parses records into what {@link Selected} promises for a selection. */
export class OutputParser {
  readonly #schema: z.ZodObject;
  /** Selected names that the schema lacks, and would strip. */
  readonly #extras: string[];
  readonly #formats: readonly string[];
  /** A record with no content may lack a format that was asked for. */
  readonly #emptyFormats: RecordData;

  constructor(schemas: ResourceSchemas, dialect: ResourceDialect, selection = NO_SELECTION) {
    const whole = schemas.output ?? schemas.schema;
    const added = [...selection.include.map(rootField), ...selection.formats];
    this.#schema = narrow(whole, selection.fields, added);
    this.#extras = [...selection.fields, ...added].filter((name) => !(name in whole.shape));
    this.#formats = dialect.formats;
    this.#emptyFormats = Object.fromEntries(selection.formats.map((name) => [name, null]));
  }

  async one<Item>(raw: unknown): Promise<Item> {
    return this.#withExtras(await validateResponse(this.#schema, this.#filled(raw)), raw) as Item;
  }

  async many<Item>(items: unknown): Promise<Item[]> {
    const raws = field.list((raw) => this.#filled(raw))(items, 'items');
    const records = await validateResponse(this.#schema.array(), raws);
    return records.map((record, index) => this.#withExtras(record, raws[index]) as Item);
  }

  #filled(raw: unknown): unknown {
    return isRecord(raw) ? { ...this.#emptyFormats, ...raw } : raw;
  }

  #withExtras(record: Record<string, unknown>, raw: unknown): unknown {
    for (const name of this.#extras) {
      const value = (raw as RecordData)[name] ?? null;
      const isText = value !== null && this.#formats.includes(name);
      record[name] = isText ? field.string(value, name) : value;
    }
    return record;
  }
}
