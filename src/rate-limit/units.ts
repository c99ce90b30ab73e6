/** The unit of a quota that names none. */
export const REQUESTS = 'requests';

/** One spelling for a unit's name, so that `inputTokens` and `input-tokens` match. */
export function toUnit(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}
