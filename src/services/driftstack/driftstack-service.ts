import { CoreService, withDefaults, type HttpResponse, type SdkError } from 'paceline';
import { bucketFor, createLimiters, tuneLimiters } from './buckets';
import { errorFromProblem, toDriftstackError } from './errors/classify';
import { checkOptions, toRetryOptions, type DriftstackOptions } from './options';
import { AccountResource } from './resources/account';
import { ApiKeysResource } from './resources/api-keys';
import { SessionsResource } from './resources/sessions';
import { TIER_LIMITS } from './tiers';

/**
 * Driftstack's API keys, browser sessions and rate limits.
 *
 * @example
 * ```ts
 * const client = new DriftstackService({ apiKey, tier: 'api_starter' });
 * const session = await client.sessions.create({ label: 'checkout' });
 * await client.sessions.destroy(session.id);
 * ```
 */
export class DriftstackService extends CoreService {
  /** Create, list, rotate and revoke keys. */
  readonly apiKeys: ApiKeysResource;
  /** Start, read and end browser sessions. */
  readonly sessions: SessionsResource;
  /** The account's limits. */
  readonly account: AccountResource;

  /** @throws `ConfigurationError` that names the option at fault, such as a missing `apiKey`. */
  constructor(options: DriftstackOptions = {}) {
    checkOptions(options, '');
    const limiters = createLimiters(TIER_LIMITS[options.tier ?? 'free']);
    super(
      withDefaults(
        {
          baseUrl: 'https://api.driftstack.dev',
          auth: { required: true },
          rateLimit: { requests: 0, buckets: limiters, bucketFor },
          retry: { delayMs: 200, maxDelayMs: 10_000 },
        },
        { ...options, retry: toRetryOptions(options.retry) },
      ),
    );
    this.apiKeys = new ApiKeysResource(this);
    this.sessions = new SessionsResource(this);
    this.account = new AccountResource(this, (limits) => tuneLimiters(limiters, limits));
  }

  /** Chooses the error by problem type: three types share 429, and only one is worth a retry. */
  protected override errorFor(response: HttpResponse): SdkError | undefined {
    return response.ok ? undefined : errorFromProblem(response);
  }

  /** Brings failures that no problem describes under {@link DriftstackError}. */
  protected override mapError(error: SdkError): SdkError {
    return toDriftstackError(error);
  }
}
