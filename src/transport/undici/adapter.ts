import type { AxiosAdapter } from 'axios';
import { Agent, type Dispatcher } from 'undici';
import * as is from '../../checks/checks';
import { TAKES_GENERIC_SIGNAL } from '../signal';
import { Exchange } from './exchange';
import { toDispatchOptions } from './request';
import { checkUndiciVersion } from './version';

/** Options of {@link createUndiciAdapter}. */
export interface UndiciAdapterOptions {
  /** What sends: an `Agent`, a `ProxyAgent` or the like. It is yours to close. Default: a new `Agent`. */
  dispatcher?: Pick<Dispatcher, 'dispatch'> | undefined;
}

const checkOptions = is.shape<UndiciAdapterOptions>({ dispatcher: is.withMethods('dispatch') });

/**
 * Makes an axios adapter that sends with undici. It follows no redirect, as a service does that
 * itself. Proxies and TLS are set on the dispatcher.
 *
 * @example
 * ```ts
 * createClient({ baseUrl, axios: { adapter: createUndiciAdapter() } });
 * ```
 */
export function createUndiciAdapter(options: UndiciAdapterOptions = {}): AxiosAdapter {
  checkUndiciVersion();
  checkOptions(options, 'createUndiciAdapter');
  // undici's own limits of five minutes would cut a longer `timeoutMs` short.
  const { dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 }) } = options;
  const adapter: AxiosAdapter = (config) =>
    new Promise((resolve, reject) => {
      const request = toDispatchOptions(config);
      new Exchange(config, resolve, reject).start(dispatcher, request);
    });
  return Object.assign(adapter, { [TAKES_GENERIC_SIGNAL]: true });
}
