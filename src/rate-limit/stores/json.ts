import { createHash } from 'node:crypto';

const SHA1_LENGTH = 40;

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

/** Of the data and not of its text, so that a formatter or an editor's encoding does no harm. */
export function checksumOf(...data: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(data)).digest('hex');
}

export function sha1Of(text: string): string {
  return createHash('sha1').update(text).digest('hex');
}

/** JSON behind its SHA-1, so that damage shows. */
export function seal(value: unknown): string {
  const json = toJson(value);
  return sha1Of(json) + json;
}

/** Gives nothing for text that is missing or damaged. */
export function unseal<T>(text = ''): T | undefined {
  const json = text.slice(SHA1_LENGTH);
  return sha1Of(json) === text.slice(0, SHA1_LENGTH) ? (JSON.parse(json) as T) : undefined;
}
