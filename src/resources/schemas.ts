import type { z } from 'zod';
import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import { andMore } from '../support/values';
import type { RecordId } from './dialect';

/** Says so when a schema is zod 3's, which would otherwise look like no object schema at all. */
function refuseZod3(schema: unknown, option: string): void {
  const fields = Object(schema) as object;
  if (!('_def' in fields) || '_zod' in fields) return;
  throw new ConfigurationError(
    option,
    'must be a zod 4 object schema, got one of zod 3. Install zod 4, or import from "zod/v4"',
  );
}

/** The zod schemas that describe a resource. */
export interface ResourceSchemas {
  /** A record. `order` and `filter` may name its fields. */
  readonly schema: z.ZodObject;
  /** What results are parsed with. Default `schema`. */
  readonly output?: z.ZodObject | undefined;
  /** The argument of `read`. Default: an `id` or a `slug`. */
  readonly identitySchema?: z.ZodType | undefined;
  /** Its keys are what `include` accepts. `count.posts` fills the field `count`. */
  readonly include?: z.ZodObject | undefined;
  /** The data of `add`. */
  readonly createSchema?: z.ZodType | undefined;
  /** The options of `add`, which are sent in the query. */
  readonly createOptionsSchema?: z.ZodType | undefined;
  /** The data of `edit`. Default: `createSchema` with every field optional. */
  readonly updateSchema?: z.ZodType | undefined;
  /** The options of `edit`, which are sent in the query. */
  readonly updateOptionsSchema?: z.ZodType | undefined;
  /** Names that `filter` accepts although no record holds them, such as aliases. */
  readonly filterFields?: readonly string[] | undefined;
}

/** The input of the schema named `Key`, or `Otherwise` if the resource has none. */
export type InputOf<S, Key extends keyof ResourceSchemas, Otherwise = never> =
  S extends Record<Key, infer Schema extends z.ZodType> ? z.input<Schema> : Otherwise;

/** The keys of the object schema named `Key`. */
export type KeysOf<S, Key extends keyof ResourceSchemas> =
  S extends Record<Key, { shape: infer Shape }> ? keyof Shape & string : never;

/** The schema that a resource's results are parsed with. */
export type OutputSchema<S extends ResourceSchemas> = S extends { output: z.ZodObject }
  ? S['output']
  : S['schema'];

/** The argument of `read`. */
export type Identity<S> = InputOf<S, 'identitySchema', { id: RecordId } | { slug: string }>;

/** The data of `edit`. */
export type UpdateInput<S> = InputOf<S, 'updateSchema', Partial<InputOf<S, 'createSchema'>>>;

const isSchema = (value: unknown): boolean => 'safeParseAsync' in Object(value);

export function isObjectSchema(value: unknown): value is z.ZodObject {
  return isSchema(value) && 'shape' in (value as object) && 'def' in (value as object);
}

export const anySchema = is.rule('a zod schema', isSchema);
const anyObjectSchema = is.rule('a zod 4 object schema', isObjectSchema);
const objectSchema: is.Check = (value, option) => {
  refuseZod3(value, option);
  anyObjectSchema(value, option);
};

const checkEach = is.shape<ResourceSchemas>({
  schema: objectSchema,
  output: objectSchema,
  identitySchema: anySchema,
  include: objectSchema,
  createSchema: anySchema,
  createOptionsSchema: anySchema,
  updateSchema: anySchema,
  updateOptionsSchema: anySchema,
  filterFields: is.listOf(is.text),
});

export function checkSchemas(schemas: ResourceSchemas): void {
  checkEach(schemas, 'schemas');
  objectSchema(schemas.schema, 'schemas.schema');
}

export function keysOf(schema: z.ZodObject | undefined): string[] {
  return Object.keys(schema?.shape ?? {});
}

/**
 * `schema` with other fields. zod's `pick` and `partial` refuse a schema with refinements; this drops
 * them, as they were written for a whole record.
 */
export function reshape(schema: z.ZodObject, shape: z.ZodRawShape, open = true): z.ZodObject {
  const catchall = open ? schema.def.catchall : undefined;
  return schema.clone({ ...schema.def, shape, catchall, checks: [] });
}

/** The value of a parsed argument, or a `ConfigurationError` that names its first fault. */
export function argumentFrom<T>(result: z.ZodSafeParseResult<T>, name: string): T {
  if (result.success) return result.data;
  const { issues } = result.error;
  const { path, message } = issues[0]!;
  const option = [name, ...path.map(String)].join('.');
  throw new ConfigurationError(option, `is not valid: ${message}${andMore(issues)}`, {
    cause: result.error,
  });
}
