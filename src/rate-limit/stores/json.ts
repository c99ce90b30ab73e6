function withInfinities(value: unknown): string {
  if (value === Infinity) return '1e999';
  if (value === -Infinity) return '-1e999';
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${Array.from(value, toJson).join()}]`;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${fields.map(([name, field]) => `${JSON.stringify(name)}:${toJson(field)}`).join()}}`;
}

/** `JSON.stringify` for plain data, but an infinity stays one: parsers read 1e999 as that. */
export function toJson(value: unknown): string {
  const text: string | undefined = JSON.stringify(value);
  // The platform is far quicker, and writes `null` wherever it loses an infinity.
  return text && !text.includes('null') ? text : withInfinities(value);
}
