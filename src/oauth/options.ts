import { AUTH_CHECKS, cleanKey, type AuthOptions } from '../auth/credential';
import * as is from '../checks/checks';
import { ConfigurationError } from '../errors';
import { parseHttpUrl } from '../http/url';
import type { TokenStore } from '../rate-limit/stores/token-store';
import type { FetchLike } from '../transport/options';

/** Options of {@link createOAuthPlugin}. */
export interface OAuthPluginOptions extends Pick<
  AuthOptions,
  'headerName' | 'scheme' | 'queryParam'
> {
  /** The provider's token endpoint. It must be https, unless it is on this machine. */
  tokenUrl: string;
  /** The client's id. */
  clientId: string;
  /** Left out by a public client, which then needs a `refreshToken`. */
  clientSecret?: string | undefined;
  /**
   * The token that the sign-in gave. It names the grant in the store, so keep passing this one
   * after it has been rotated. Without it, the client credentials grant is used.
   */
  refreshToken?: string | undefined;
  /** The scopes to ask for. Default: the provider's choice. */
  scope?: string | readonly string[] | undefined;
  /** Where tokens are kept. Default: in memory, where a rotated token ends with the process. */
  store?: TokenStore | undefined;
  /** More fields of the token request, such as `audience` or `resource`. */
  parameters?: Readonly<Record<string, string>> | undefined;
  /** Where the secret goes. Default: in the body, and in a Basic header if that is refused. */
  clientAuth?: 'body' | 'basic' | undefined;
  /** How long the holder of the store's lock may be silent before it counts as dead. Default 10,000. */
  lockTimeoutMs?: number | undefined;
  /** Sends the token request, such as through a proxy. Default: the global `fetch`. */
  fetch?: FetchLike | undefined;
  /** Lets `tokenUrl` be plain http on another host. Default false. */
  allowHttp?: boolean | undefined;
}

/** The options, checked. `parameters` holds the scope too, and is in order of name. */
export type OAuthSettings = Omit<OAuthPluginOptions, 'scope' | 'parameters' | 'allowHttp'> & {
  parameters: [name: string, value: string][];
};

const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

const checkOptions = is.shape<OAuthPluginOptions>(
  {
    tokenUrl: is.checkedElsewhere,
    clientId: is.checkedElsewhere,
    clientSecret: is.checkedElsewhere,
    refreshToken: is.checkedElsewhere,
    scope: (scope, option) =>
      (Array.isArray(scope) ? is.listOf(is.text) : is.string)(scope, option),
    store: is.rule(
      'a token store, such as FileTokenStore, with read() and replace()',
      (store) => 'read' in Object(store) && 'replace' in Object(store),
    ),
    parameters(parameters, option) {
      is.object(parameters, option);
      for (const [name, value] of Object.entries(parameters as object))
        is.string(value, `${option}.${name}`);
    },
    clientAuth: is.oneOf('body', 'basic'),
    lockTimeoutMs: is.positive,
    fetch: is.callable,
    allowHttp: is.flag,
    headerName: AUTH_CHECKS.headerName,
    scheme: AUTH_CHECKS.scheme,
    queryParam: AUTH_CHECKS.queryParam,
  },
  { required: ['tokenUrl', 'clientId'] },
);

export function resolveOAuthSettings(options: OAuthPluginOptions): OAuthSettings {
  checkOptions(options, '');
  const { scope = [], parameters, allowHttp, ...rest } = options;
  const url = parseHttpUrl(options.tokenUrl, 'tokenUrl');
  if (url.protocol === 'http:' && !allowHttp && !LOOPBACK.test(url.hostname))
    throw new ConfigurationError(
      'tokenUrl',
      'must be https, as secrets go to it, or set allowHttp',
    );
  const clientId = cleanKey(options.clientId, 'clientId');
  const [clientSecret, refreshToken] = (['clientSecret', 'refreshToken'] as const).map((name) =>
    options[name] === undefined ? undefined : cleanKey(options[name], name),
  );
  if (!clientSecret && !refreshToken)
    throw new ConfigurationError('clientSecret', 'is missing, and so is refreshToken: give one');
  const scopes = [scope].flat().join(' ').trim();
  const fields = Object.entries({ ...parameters, ...(scopes && { scope: scopes }) });
  fields.sort(([a], [b]) => (a < b ? -1 : 1));
  return { ...rest, tokenUrl: url.href, clientId, clientSecret, refreshToken, parameters: fields };
}
