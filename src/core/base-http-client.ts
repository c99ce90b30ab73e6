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
}

/** Builds a {@link BaseHttpClient}. */
export function createClient(config: ClientConfig): BaseHttpClient {
  return new BaseHttpClient(config);
}
