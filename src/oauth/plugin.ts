import type { ApiPlugin } from '../plugins/plugin';
import { Grant } from './grant';
import { resolveOAuthSettings, type OAuthPluginOptions } from './options';

/**
 * Sends an OAuth 2 access token with each request. It gets the token when it is first needed, and
 * renews it before it expires and after a 401.
 *
 * @example
 * ```ts
 * const oauth = createOAuthPlugin({ tokenUrl, clientId, clientSecret, scope: 'orders:read' });
 * const client = createClient({ baseUrl, plugins: [oauth] });
 * ```
 */
export function createOAuthPlugin(options: OAuthPluginOptions): ApiPlugin {
  const grant = new Grant(resolveOAuthSettings(options));
  const { headerName, scheme, queryParam } = options;
  return {
    name: 'oauth',
    settings: {
      credential: {
        headerName,
        scheme,
        queryParam,
        key: () => grant.accessToken,
        needsRefresh: () => grant.needsRefresh,
        refresh: (context) => grant.refresh(context),
        identity: () => grant.identify(),
      },
    },
    dispose: () => grant.finish(),
  };
}
