import { takeText } from '../support/json';
import { reading, type FieldType, type Report } from './reading';
import { validateResponse, type StandardSchema } from './standard-schema';

/**
 * Applies `parse` and then `schema`, where they are given.
 *
 * @param path - Names the body in errors.
 * @param report - Hears of what a lenient reading let pass.
 */
export async function toTyped<T>(
  body: unknown,
  path: string,
  { parse, schema }: { parse?: FieldType<T> | undefined; schema?: StandardSchema<T> | undefined },
  report: Report,
): Promise<T> {
  let parsed = body as T;
  reading.source = { body, text: takeText(body), report };
  try {
    if (parse) parsed = parse(body, path);
  } finally {
    reading.source = undefined;
  }
  return schema ? await validateResponse(schema, parsed) : parsed;
}
