import { ConfigurationError } from 'paceline';

const ADMIN_KEY = /^([\da-f]+):((?:[\da-f]{2})+)$/i;
/** Ghost refuses an older token, whatever its `exp` says. */
const TOKEN_LIFE_SECONDS = 300;

/** Refuses an Admin key, whose secret would otherwise travel in a URL. */
export function checkContentKey(key: string, option = 'apiKey'): string {
  if (!key.includes(':')) return key;
  throw new ConfigurationError(option, 'is an Admin API key; the Content API has its own');
}

export function parseAdminKey(
  key: string,
  option = 'apiKey',
): { id: string; secret: Uint8Array<ArrayBuffer> } {
  const [, id, hex] = ADMIN_KEY.exec(key) ?? [];
  if (!id || !hex) {
    const hint = key.includes(':') ? '' : '; is this the Content API key?';
    throw new ConfigurationError(option, `must be "id:secret", both in hex${hint}`);
  }
  return { id, secret: Uint8Array.from(hex.match(/../g)!, (pair) => parseInt(pair, 16)) };
}

function base64Url(binary: string): string {
  return btoa(binary).replace(/=+$/, '').replaceAll('+', '-').replaceAll('/', '_');
}

/** Signs a token for the Admin API. Each attempt signs one as it leaves the queue, so none ages. */
export async function signAdminToken(key: string): Promise<string> {
  const { id, secret } = parseAdminKey(key);
  const iat = Math.floor(Date.now() / 1000);
  const header = { alg: 'HS256', typ: 'JWT', kid: id };
  const claims = { iat, exp: iat + TOKEN_LIFE_SECONDS, aud: '/admin/' };
  const content = [header, claims].map((part) => base64Url(JSON.stringify(part))).join('.');
  const algorithm = { name: 'HMAC', hash: 'SHA-256' };
  const signingKey = await crypto.subtle.importKey('raw', secret, algorithm, false, ['sign']);
  const signature = await crypto.subtle.sign('HMAC', signingKey, new TextEncoder().encode(content));
  return `${content}.${base64Url(String.fromCharCode(...new Uint8Array(signature)))}`;
}
