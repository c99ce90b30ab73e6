import {
  CoreService,
  field,
  withDefaults,
  type CallOptions,
  type SdkError,
  type ServiceOptions,
} from 'paceline';
import { ApiKeysResource } from './api-keys';
import { Identity } from './dto/identity';
import { toForgecroftError } from './errors';

/** The options of every service. `baseUrl` is required, because the vendor publishes none. */
export type ForgecroftOptions = ServiceOptions;

/**
 * Forgecroft's API keys.
 *
 * @example
 * ```ts
 * const forgecroft = new ForgecroftService({ baseUrl, apiKey: process.env.FORGECROFT_API_KEY });
 * const stale = await forgecroft.apiKeys.listStale();
 * ```
 */
export class ForgecroftService extends CoreService {
  /** The organization's API keys. */
  readonly apiKeys: ApiKeysResource = new ApiKeysResource(this);

  /** @throws `ConfigurationError` that names the option at fault. */
  constructor(options: ForgecroftOptions) {
    super(withDefaults({ auth: { required: true } }, options));
  }

  /** The key that this service is using. */
  whoami(options?: CallOptions): Promise<Identity> {
    return this.get('/whoami', { ...options, parse: field.dto(Identity) });
  }

  /** Tells a suspended key from an invalid one. */
  protected override mapError(error: SdkError): SdkError {
    return toForgecroftError(error);
  }
}
