import {
  check,
  CoreService,
  errorFromResponse,
  withDefaults,
  type ApiKey,
  type Check,
  type HttpResponse,
  type SdkError,
  type ServiceOptions,
} from 'paceline';
import type { Resource, ResourceClient, ResourceSchemas, Verb } from 'paceline/resources';
import { ghostDialect, type GhostDialect } from './dialect';
import { withGhostDetail } from './errors';
import { checkContentKey, parseAdminKey, signAdminToken } from './keys';

/** One of Ghost's two APIs. */
export type GhostEndpoint = 'content' | 'admin';

/** The options of a Ghost service. */
export interface GhostOptions extends Omit<ServiceOptions, 'baseUrl' | 'apiKey'> {
  /** The site, such as `https://blog.example.com`. */
  baseUrl: string;
  /** The integration's key for this API. */
  apiKey: ApiKey | undefined;
  /** Sent as `Accept-Version`, such as `v6.0`. Default: none. */
  version?: string | undefined;
}

/** A resource of Ghost's, with the verbs that its API allows. */
export type GhostResource<S extends ResourceSchemas, Verbs extends Verb = Verb> = Resource<
  S,
  GhostDialect,
  Verbs
>;

const ENDPOINTS = {
  content: {
    auth: { required: true, queryParam: 'key', sign: checkContentKey },
    dialect: ghostDialect(['html']),
  },
  admin: {
    auth: { required: true, scheme: 'Ghost', sign: signAdminToken },
    dialect: ghostDialect(['lexical', 'mobiledoc']),
  },
};

const checkVersion = check.rule('like v6.0', (version) => /^v\d+(\.\d+)*$/.test(String(version)));

/** A key that comes from a function is checked as each attempt is signed. */
export function checkKey(endpoint: GhostEndpoint, key: ApiKey | undefined, option: string): void {
  check.oneOf('content', 'admin')(endpoint, 'endpoint');
  if (typeof key === 'function') return;
  check.apiKey(key, option);
  (endpoint === 'admin' ? parseAdminKey : checkContentKey)(key!.trim(), option);
}

function toServiceOptions(endpoint: GhostEndpoint, options: GhostOptions): ServiceOptions {
  const checkApiKey: Check = (key, option) => checkKey(endpoint, key as ApiKey, option);
  const checks = { apiKey: checkApiKey, baseUrl: check.httpUrl, version: checkVersion };
  check.shape(checks, { open: true, required: ['apiKey', 'baseUrl'] })(options, '');
  const { baseUrl, version } = options;
  const { auth } = ENDPOINTS[endpoint];
  const url = new URL(baseUrl);
  const site = url.pathname.replace(/\/ghost\/api(\/.*)?$|\/+$/, '');
  url.pathname = `${site}/ghost/api/${endpoint}`;
  return withDefaults(
    // Ghost states no rate limit. One that a host reports in headers or a 429 is still obeyed.
    { auth, rateLimit: { requests: 0 }, defaultHeaders: { 'accept-version': version } },
    { ...options, baseUrl: url.href },
  );
}

/** What the Ghost services share: the address, the key, the dialect and the errors. */
export abstract class GhostService extends CoreService implements ResourceClient<GhostDialect> {
  /** How Ghost spells requests and wraps answers. */
  readonly dialect: GhostDialect;

  /** @throws `ConfigurationError` that names the option at fault. */
  protected constructor(endpoint: GhostEndpoint, options: GhostOptions) {
    super(toServiceOptions(endpoint, options));
    this.dialect = ENDPOINTS[endpoint].dialect;
  }

  /** Adds Ghost's `context` to the message, and its `property` as the field. */
  protected override errorFor(response: HttpResponse): SdkError | undefined {
    return response.ok ? undefined : withGhostDetail(errorFromResponse(response));
  }
}
