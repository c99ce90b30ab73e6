import axios, {
  AxiosError,
  type AxiosAdapter,
  type AxiosInstance,
  type AxiosResponse,
  type InternalAxiosRequestConfig,
} from 'axios';
import * as is from '../../checks/checks';
import { ConfigurationError } from '../../errors';
import { toResponseHeaders } from '../../response/headers';
import { Scope } from '../../support/scope';
import type { Client, ClientRequest } from '../client';
import { PACING_CHECKS, type PacingControls, type PacingOptions } from '../options';
import { Pacer } from '../pacer';
import { isWebStream } from '../web-body';
import { redirectOf, watchingRedirects } from './redirects';
import { isNodeStream, toOutcome, toReply, type AxiosReply } from './reply';

type Config = InternalAxiosRequestConfig<unknown>;

/** axios's codes for a request that it will not send, or for a loop of redirects. */
const BAD_REQUEST = /^ERR_(BAD_OPTION|BAD_REQUEST|INVALID_|NOT_SUPPORT|FR_|CANCELED)/;

const checkInstance = /* @__PURE__ */ is.rule(
  'an axios instance',
  (value) => typeof value === 'function' && 'interceptors' in value && 'getUri' in value,
);

function accepts({ validateStatus }: Config, status: number): boolean {
  return !validateStatus || validateStatus(status);
}

function describe(config: Config, uri: string): ClientRequest | undefined {
  // A mock or a Unix socket needs no origin.
  const base = globalThis.location?.href ?? 'http://localhost';
  if (!URL.canParse(uri, base)) return undefined;
  const url = new URL(uri, base);
  const { username, password } = config.auth ?? url;
  const basic = username || password ? { authorization: `Basic ${username}:${password}` } : {};
  return {
    method: (config.method ?? 'GET').toUpperCase(),
    url,
    headers: { ...toResponseHeaders({ ...config.headers.toJSON(), ...basic }) },
    body: config.data,
    isOneShot: isNodeStream(config.data) || isWebStream(config.data),
  };
}

function clientFor(adapter: AxiosAdapter, config: Config, url: URL): Client<AxiosReply> {
  return {
    async send() {
      try {
        return toReply(await adapter(config), url);
      } catch (error) {
        const { response } = Object(error) as AxiosError;
        // With a status that passes, it is the body that failed.
        if (!response?.status || accepts(config, response.status)) throw error;
        return toReply(response, url, error as Error);
      }
    },
    isNetworkError: (error) =>
      axios.isAxiosError(error) &&
      !BAD_REQUEST.test(error.code ?? '') &&
      // The first hop has arrived, whatever the error says of the connection.
      redirectOf(error.request, url) === undefined,
    refuse({ text: data, ...head }) {
      const response = { ...head, data, config };
      const message = `Request failed with status code ${head.status}`;
      const error = accepts(config, head.status)
        ? undefined
        : new AxiosError(message, AxiosError.ERR_BAD_REQUEST, config, undefined, response);
      return toReply(response, url, error);
    },
  };
}

async function sendPaced(pacer: Pacer, config: Config, uri: string): Promise<AxiosResponse> {
  // Its type leaves out the config, from which the fetch adapter takes `env`.
  const getAdapter: (adapter: Config['adapter'], config: Config) => AxiosAdapter =
    axios.getAdapter.bind(axios);
  const adapter = getAdapter(config.adapter ?? axios.defaults.adapter, {
    ...config,
    env: watchingRedirects(config.env),
  });
  const request = describe(config, uri);
  if (!request) return adapter(config);
  // Whatever the reason, axios turns it into its own CanceledError.
  const scope = new Scope(config.signal as AbortSignal | undefined);
  const cancel = (reason: unknown): void => scope.abort(reason);
  config.cancelToken?.subscribe(cancel);
  try {
    return toOutcome(await pacer.send(request, clientFor(adapter, config, request.url), scope));
  } finally {
    config.cancelToken?.unsubscribe(cancel);
    scope.close();
  }
}

/**
 * Puts your own axios instance behind the gate. Its interceptors, `validateStatus`, errors and
 * responses stay as they were.
 *
 * @returns The same instance, which now has the events, counters and saved state.
 * @throws `ConfigurationError` that names the option at fault.
 * @example
 * ```ts
 * const api = paceAxios(axios.create({ baseURL: 'https://api.example.com' }));
 * ```
 */
export function paceAxios<Instance extends AxiosInstance>(
  instance: Instance,
  options: PacingOptions = {},
): Instance & PacingControls {
  checkInstance(instance, 'instance');
  if ('getRateLimitState' in instance) throw new ConfigurationError('instance', 'is paced already');
  is.shape<PacingOptions>(PACING_CHECKS)(options, '');
  const pacer = new Pacer(options);
  // For each request and not in the defaults, where a mock or a call's own adapter would replace it.
  const wrapAdapter = (config: Config): Config => {
    const { adapter } = config;
    config.adapter = (final: Config) => {
      // An interceptor that sends `error.config` again must not pass the gate twice.
      final.adapter = adapter;
      return sendPaced(pacer, final, instance.getUri(final));
    };
    return config;
  };
  instance.interceptors.request.use(wrapAdapter, null, { synchronous: true });
  return Object.assign(instance, pacer.controls);
}
