import type { AxiosAdapter } from 'axios';
import * as undici from 'undici';
import * as is from '../../checks/checks';
import { ConfigurationError } from '../../errors';
import { SHORTCUT } from '../shortcut';
import { sendDirectly } from './direct';
import { UndiciHandler } from './exchange';
import { toDispatchOptions } from './request';

/** Options of {@link createUndiciAdapter}. */
export interface UndiciAdapterOptions {
  /** What sends: an `Agent`, a `ProxyAgent` or the like. It is yours to close. Default: a new `Agent`. */
  dispatcher?: Pick<undici.Dispatcher, 'dispatch'> | undefined;
}

const checkOptions = is.shape<UndiciAdapterOptions>({ dispatcher: is.withMethods('dispatch') });

/** undici exports no version, so we look for a name that came with 7, as its new handlers did. */
function checkUndiciVersion(): void {
  if ('cacheStores' in undici) return;
  throw new ConfigurationError(
    'undici',
    'must be version 7 or later for paceline/undici, and an older one is installed',
  );
}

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
  const { dispatcher = new undici.Agent({ headersTimeout: 0, bodyTimeout: 0 }) } = options;
  const adapter: AxiosAdapter = (config) =>
    new Promise((resolve, reject) => {
      const request = toDispatchOptions(config);
      new UndiciHandler(config, resolve, reject).start(dispatcher, request);
    });
  return Object.assign(adapter, { [SHORTCUT]: sendDirectly });
}
