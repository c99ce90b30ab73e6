import { ConfigurationError } from '../errors';

/** Says so when a schema is zod 3's, which would otherwise look like no object schema at all. */
export function refuseZod3(schema: unknown, option: string): void {
  const fields = Object(schema) as object;
  if (!('_def' in fields) || '_zod' in fields) return;
  throw new ConfigurationError(
    option,
    'must be a zod 4 object schema, got one of zod 3. Install zod 4, or import from "zod/v4"',
  );
}
