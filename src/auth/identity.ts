// Tells one key from another, so that each has its own allowance and its own cache.
import { ConfigurationError } from '../errors';
import type { QueryParams } from '../http/types';
import { nodeBuiltin } from '../support/platform';
import type { Credential } from './credential';

const KEY_HEADERS = ['authorization', 'x-api-key', 'api-key', 'x-goog-api-key'];
const JWT = /\b(ey[\w-]+)\.(ey[\w-]+)\./;
const HEX_DIGITS = 32;

function claimsOf(part: string): Record<string, unknown> {
  return JSON.parse(atob(part.replaceAll('-', '+').replaceAll('_', '/'))) as Record<
    string,
    unknown
  >;
}

/** What stays the same in a credential that is made anew for each request. */
function stablePart(value: string): string {
  const [, header, payload] = JWT.exec(value) ?? [];
  // A signature differs each time, and would give each request a budget of its own.
  if (!header || !payload) return /,|signature|hmac/i.test(value) ? '' : value;
  try {
    const { iss, sub } = claimsOf(payload);
    return JSON.stringify([claimsOf(header).kid, iss, sub]);
  } catch {
    return value;
  }
}

/** The key that a request carries in place of the service's, if it does. It tells whose allowance it draws on. */
export function ownKeyOf(
  headers: Readonly<Record<string, string>>,
  query: QueryParams,
  credentials: readonly Credential[] = [],
): string | undefined {
  for (const credential of credentials) {
    const { header, queryParam } = credential;
    const value = queryParam ? query[queryParam] : headers[header];
    if (typeof value === 'string')
      return (!credential.isIn(value) && stablePart(value)) || undefined;
  }
  for (const name of KEY_HEADERS) if (headers[name]) return stablePart(headers[name]) || undefined;
  return undefined;
}

/** Tells secrets apart without giving them away: the first 128 bits of their SHA-256. */
export async function fingerprint(text: string): Promise<string> {
  // WebCrypto answers from a thread pool, which fake timers would run ahead of.
  const native = nodeBuiltin('node:crypto')?.createHash('sha256').update(text).digest('hex');
  if (native) return native.slice(0, HEX_DIGITS);
  if (!crypto.subtle) {
    throw new ConfigurationError(
      'The page',
      'must be served over HTTPS to use a cache or a store, which need crypto.subtle',
    );
  }
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return Array.from(new Uint8Array(digest, 0, HEX_DIGITS / 2), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}
