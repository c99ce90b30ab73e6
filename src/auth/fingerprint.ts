import { ConfigurationError } from '../errors';
import { nodeBuiltin } from '../support/platform';

const HEX_DIGITS = 32;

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
