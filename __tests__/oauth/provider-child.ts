/*
 * A real oidc-provider that rotates refresh tokens, and an API that asks it about each access token.
 * The parent calls its commands over IPC.
 */
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { serve } from './ipc';

async function main() {
  const { default: Provider } = await import('oidc-provider');
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  let lifeSeconds = 3600;
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const provider = new Provider(url, {
    clients: [
      {
        client_id: 'app',
        client_secret: 'the-client_secret',
        grant_types: ['authorization_code', 'refresh_token', 'client_credentials'],
        redirect_uris: [`${url}/back`],
        id_token_signed_response_alg: 'ES256',
      },
    ],
    jwks: { keys: [privateKey.export({ format: 'jwk' })] },
    features: { clientCredentials: { enabled: true } },
    rotateRefreshToken: true,
    clockTolerance: 0,
    ttl: { AccessToken: () => lifeSeconds, ClientCredentials: () => lifeSeconds },
    findAccount: (_context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  });
  const counts = { tokenRequests: 0, rejected: 0, revoked: 0 };
  provider.on('grant.revoked', () => counts.revoked++);
  const handle = provider.callback();
  const accessTokens = new Set();
  let onHeld;
  server.on('request', async (request, response) => {
    if (request.url === '/token') {
      // It never reaches the provider, as if its sender had died just before it left.
      if (onHeld) return void (onHeld = onHeld(new URLSearchParams(await bodyOf(request))));
      counts.tokenRequests++;
      return handle(request, response);
    }
    const value = request.headers.authorization?.slice('Bearer '.length);
    const token =
      (await provider.AccessToken.find(value)) ?? (await provider.ClientCredentials.find(value));
    if (token) accessTokens.add(token);
    else counts.rejected++;
    response.writeHead(token ? 200 : 401, { 'content-type': 'application/json' }).end('{}');
  });

  serve({
    url: () => url,
    /** What a user's sign-in leaves behind. Gives the refresh token. */
    async signIn(seconds = 3600) {
      lifeSeconds = seconds;
      Object.assign(counts, { tokenRequests: 0, rejected: 0, revoked: 0 });
      const scope = 'openid offline_access';
      const grant = new provider.Grant({ accountId: 'user', clientId: 'app' });
      grant.addOIDCScope(scope);
      const [grantId, client] = [await grant.save(), await provider.Client.find('app')];
      const fields = { accountId: 'user', client, grantId, scope, gty: 'authorization_code' };
      return new provider.RefreshToken(fields).save();
    },
    async revokeAccess() {
      for (const token of accessTokens) await token.destroy();
      accessTokens.clear();
    },
    /** Swallows the next token request, and gives the name of its sender. */
    holdNext: () => new Promise((resolve) => (onHeld = (form) => void resolve(form.get('sender')))),
    counts: () => counts,
  });
}

async function bodyOf(request) {
  return Buffer.concat(await request.toArray()).toString();
}

void main();
