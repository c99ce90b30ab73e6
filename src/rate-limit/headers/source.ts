/**
 * Response headers: a record whose values are strings, numbers or arrays of them, a fetch
 * `Headers`, an `AxiosHeaders`, or nothing.
 */
export type HeaderSource =
  Readonly<Record<string, unknown>> | Iterable<readonly [string, unknown]> | null | undefined;

/** Lower-cases the names, and joins repeated fields with commas as HTTP does. */
export function toHeaderRecord(source: HeaderSource): Record<string, string> {
  const record = Object.create(null) as Record<string, string>;
  if (typeof source !== 'object' || source === null) return record;

  const entries: Iterable<unknown> = Symbol.iterator in source ? source : Object.entries(source);
  for (const entry of entries) {
    if (!Array.isArray(entry) || typeof entry[0] !== 'string') continue;
    const name = entry[0].toLowerCase();
    for (const value of [entry[1] as unknown].flat()) {
      if (typeof value !== 'string' && typeof value !== 'number') continue;
      record[name] = name in record ? `${record[name]}, ${value}` : String(value);
    }
  }
  return record;
}
