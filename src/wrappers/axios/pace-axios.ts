import type { AxiosInstance, AxiosResponse } from 'axios';
import * as is from '../../checks/checks';
import { ConfigurationError } from '../../errors';
import { IdleSockets } from '../../transport/idle-sockets';
import {
  PACING_CHECKS,
  withCallOptions,
  type PacedCallOptions,
  type PacingControls,
  type PacingOptions,
} from '../options';
import { Pacer } from '../pacer';
import { adapterOf, AxiosClient } from './client';
import { CacheHits, ignoresRequest, interceptLast, type RequestConfig } from './intercept';
import { toAxiosResponse } from './response';
import { viewOf, type ViewConfig } from './view';

/** What `paceAxios` adds to an instance. */
export interface PacedAxios extends PacingControls {
  /**
   * The same instance on the same gate, whose calls have these options.
   *
   * @example
   * ```ts
   * await api.with({ priority: 1, tenant: 'acme' }).get('/notes/1');
   * ```
   */
  with(options: PacedCallOptions): this;
}

const checkShape = /* @__PURE__ */ is.rule(
  'an axios instance',
  (value) => typeof value === 'function' && 'interceptors' in value && 'getUri' in value,
);

function checkInstance(instance: AxiosInstance): void {
  checkShape(instance, 'instance');
  if ('getRateLimitState' in instance) throw new ConfigurationError('instance', 'is paced already');
  // An instance does not tell its version. No instance of 0.x has either of these marks.
  if (!Object.hasOwn(instance, 'constructor') && !Array.isArray(instance.defaults.adapter)) {
    throw new ConfigurationError('instance', 'comes from axios 0.x, and paceAxios needs axios 1');
  }
}

async function sendPaced(
  pacer: Pacer,
  idleSockets: IdleSockets,
  config: RequestConfig,
  uri: string,
): Promise<AxiosResponse> {
  // A mock or a Unix socket needs no origin.
  const base = globalThis.location?.href ?? 'http://localhost';
  if (!URL.canParse(uri, base)) return adapterOf(config)(config);
  const client = new AxiosClient(config, new URL(uri, base), idleSockets);
  const { pacelineCall: options = {} } = config as ViewConfig;
  return pacer.run(client.request.signal, async (scope) => {
    // Whatever the reason, axios turns it into its own CanceledError.
    const cancel = (reason: unknown): void => scope.abort(reason);
    config.cancelToken?.subscribe(cancel);
    try {
      return toAxiosResponse(await pacer.send(client, options, scope));
    } finally {
      config.cancelToken?.unsubscribe(cancel);
    }
  });
}

/** Gives `target`, which is `instance` or a view of it with `options`, its own `with`. */
function addWith<Instance extends AxiosInstance>(
  target: Instance,
  instance: Instance,
  options: PacedCallOptions,
): Instance & { with(more: PacedCallOptions): unknown } {
  return Object.assign(target, {
    with(more: PacedCallOptions) {
      const merged = withCallOptions(options, more);
      return addWith(viewOf(instance, merged), instance, merged);
    },
  });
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
): Instance & PacedAxios {
  checkInstance(instance);
  is.shape<PacingOptions>(PACING_CHECKS)(options, '');
  const pacer = new Pacer(options);
  const idleSockets = new IdleSockets(false);
  const cacheHits = new CacheHits();
  // For each request and not in the defaults, where a mock or a call's own adapter would replace it.
  interceptLast(instance, (config) => {
    const { adapter } = config;
    const mayBeCache = adapter !== instance.defaults.adapter && ignoresRequest(adapter);
    config.adapter = (final: RequestConfig) => {
      // An interceptor that sends `error.config` again must not pass the gate twice.
      final.adapter = adapter;
      const send = (): Promise<AxiosResponse> =>
        sendPaced(pacer, idleSockets, final, instance.getUri(final));
      return mayBeCache ? cacheHits.answer(adapter, final, send) : send();
    };
    return config;
  });
  return Object.assign(addWith(instance, instance, {}), pacer.controls) as Instance & PacedAxios;
}
