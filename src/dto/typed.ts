import type { FieldType } from './fields';
import { validateResponse, type StandardSchema } from './standard-schema';

/** Applies `parse` and then `schema`, where they are given. `path` names the value in errors. */
export async function toTyped<T>(
  value: unknown,
  path: string,
  { parse, schema }: { parse?: FieldType<T> | undefined; schema?: StandardSchema<T> | undefined },
): Promise<T> {
  const parsed = parse ? parse(value, path) : (value as T);
  return schema ? await validateResponse(schema, parsed) : parsed;
}
