import type { z } from 'zod';
import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import type { QueryParams } from '../http/types';
import type { RecordData } from './dialect';
import { argumentFrom, isObjectSchema, reshape, type ResourceSchemas } from './schemas';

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

export async function parseOptions(
  schema: z.ZodType | undefined,
  options: unknown,
): Promise<QueryParams> {
  if (options === undefined) return {};
  if (schema) return parse(schema, options, 'options');
  is.object(options, 'options');
  if (Object.keys(options as object).length === 0) return {};
  throw new ConfigurationError('options', 'has no schema here; per-call options come after it');
}
