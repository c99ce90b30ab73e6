import { createHash } from 'node:crypto';
import { toJson } from '../json';

const SHA1_LENGTH = 40;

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
