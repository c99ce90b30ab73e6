import type { z } from 'zod';
import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import type { QueryParams } from '../http/types';
import { isRecord } from '../support/values';
import type { RecordData, ResourceDialect } from './dialect';
import { argumentFrom, isObjectSchema, keysOf, reshape, type ResourceSchemas } from './schemas';

const namesIn = (record: RecordData): string[] =>
  Object.keys(record).filter((name) => record[name] !== undefined);

async function parse<T>(schema: z.ZodType, value: unknown, name: string): Promise<T> {
  return argumentFrom(await schema.safeParseAsync(value), name) as T;
}

export async function parseCreate(schemas: ResourceSchemas, data: unknown): Promise<RecordData> {
  if (!schemas.createSchema) throw new ConfigurationError('createSchema', 'is needed for add');
  return parse(schemas.createSchema, data, 'data');
}

export async function parseUpdate(schemas: ResourceSchemas, data: unknown): Promise<RecordData> {
  const { updateSchema, createSchema } = schemas;
  if (updateSchema) return parse(updateSchema, data, 'data');
  if (!isObjectSchema(createSchema)) {
    throw new ConfigurationError('updateSchema', 'or an object as createSchema is needed for edit');
  }
  is.object(data, 'data');
  // Not `partial()`: it would fill in defaults, and so overwrite fields that the edit left alone.
  const given = Object.entries(data as object).filter(([, value]) => value !== undefined);
  const shape = Object.entries(createSchema.shape as z.ZodRawShape).filter(([name]) =>
    given.some(([key]) => key === name),
  );
  return parse(reshape(createSchema, Object.fromEntries(shape)), Object.fromEntries(given), 'data');
}

/**
 * Refuses an edit that would change nothing and still report success, as one with a misspelt field
 * would. A loose schema sends on what it does not know, so there the dialect decides.
 */
export function checkEdit(
  schemas: ResourceSchemas,
  dialect: ResourceDialect,
  { data, changes, options }: Record<'data' | 'changes' | 'options', unknown>,
): void {
  if (!isRecord(data) || !isRecord(changes)) return;
  const [given, sent] = [namesIn(data), namesIn(changes)];
  const schema = schemas.updateSchema ?? schemas.createSchema;
  // Any other schema may rename fields, so only its result shows what was understood.
  const kept = isObjectSchema(schema) ? given.filter((name) => sent.includes(name)) : sent;
  const onlyOptions = given.length === 0 && namesIn(options as RecordData).length > 0;
  if (kept.length === 0 && !onlyOptions) {
    const names = given.length > 0 ? `: ${given.join(', ')}` : '';
    throw new ConfigurationError('data', `has no known field to change${names}`);
  }
  if (!isObjectSchema(schema)) return;
  const fields = [...keysOf(schema), ...keysOf(schemas.schema)];
  const known = kept.filter((name) => fields.includes(name));
  dialect.checkEdit?.(
    known,
    given.filter((name) => !known.includes(name)),
  );
}

export async function parseOptions(
  schema: z.ZodType | undefined,
  options: unknown,
): Promise<QueryParams> {
  if (options === undefined) return {};
  if (schema) return parse(schema, options, 'options');
  is.object(options, 'options');
  if (namesIn(options as RecordData).length === 0) return {};
  throw new ConfigurationError('options', 'has no schema here; per-call options come after it');
}
