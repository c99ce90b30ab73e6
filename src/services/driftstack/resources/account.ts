import { field, type CallOptions, type CoreService } from 'paceline';
import { RateLimits } from '../dto/rate-limits';

/** `client.account`. */
export class AccountResource {
  readonly #service: CoreService;
  readonly #onLimits: (limits: RateLimits) => void;

  /** @internal */
  constructor(service: CoreService, onLimits: (limits: RateLimits) => void) {
    this.#service = service;
    this.#onLimits = onLimits;
  }

  /** Reads the limits in force, and sets the client's token buckets to them. Needs `read`. */
  async rateLimits(options?: CallOptions): Promise<RateLimits> {
    const limits = await this.#service.get('/v1/account/rate-limits', {
      ...options,
      parse: field.dto(RateLimits),
    });
    this.#onLimits(limits);
    return limits;
  }
}
