import type { RequestInput } from '../http/request';
import type { AsksForItems, ItemStream, ItemStreamRequest } from '../items/types';
import { CoreService } from './core-service';
import { withDefaults } from './defaults';
import type { ServiceOptions } from './options';

/** The options of {@link createClient}. */
export type ClientConfig = ServiceOptions;

/** A service for direct use. It throttles only when asked to, or when the server says so. */
export class BaseHttpClient extends CoreService {
  constructor(config: ClientConfig) {
    super(withDefaults({ rateLimit: { requests: 0 } }, config));
  }

  /** Opens a stream of events or lines. */
  override request<Options extends ItemStreamRequest>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  /** Sends a request and gives its result. A subclass's `requestWithResponse` sees every call. */
  override request<T = unknown>(path: string, options?: RequestInput<T>): Promise<T>;
  override request<T = unknown>(path: string, options: RequestInput<T> = {}): Promise<T> {
    // The direct way saves masking a request that nobody will see.
    if (this.requestWithResponse === CoreService.prototype.requestWithResponse) {
      return super.request(path, options);
    }
    return this.requestWithResponse(path, options).then(({ data }) => data);
  }
}

/** Builds a {@link BaseHttpClient}. `baseUrl` may come from the environment, but must be set. */
export function createClient(
  config: Omit<ClientConfig, 'baseUrl'> & { baseUrl: string | undefined },
): BaseHttpClient {
  return new BaseHttpClient(config as ClientConfig);
}
