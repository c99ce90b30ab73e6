// What programs written for the vendor's Node client import.
import {
  check,
  isRecord,
  type ApiKey,
  type OpenEnum,
  type RateLimitStateInput,
  type VendorOptions,
} from 'paceline';
import type { Order, OrderItem } from './dto/order';
import type { UcubixPage } from './dto/page';
import type { OrderStatus } from './enums';
import { UcubixService } from './ucubix-service';

const SENDING_METHODS = 'request get post put patch delete send sendRequest execute'.split(' ');

/** If we ignored a mock, a test would place and cancel real orders. */
const checkNotHttpClient = check.rule(
  "a service's options, and not an HTTP client (to send with your own, pass { fetch }, { transport } or { axios: { adapter } })",
  (value) =>
    typeof value !== 'function' &&
    !SENDING_METHODS.some((name) => isRecord(value) && typeof value[name] === 'function'),
);

/**
 * {@link UcubixService} as the vendor's Node client has it: a key first, and setters that chain.
 *
 * @deprecated Use {@link UcubixService}.
 */
export class UcubixClient extends UcubixService {
  /**
   * @param options - Any other option of a service.
   * @throws `ConfigurationError` for an HTTP client, which the vendor's class takes in this place.
   */
  constructor(apiKey: ApiKey | undefined, baseUrl?: string | null, options: VendorOptions = {}) {
    checkNotHttpClient(options, 'options');
    check.object(options, 'options');
    super({ ...options, apiKey, baseUrl: baseUrl ?? options.baseUrl });
  }

  /** Sets the size of the window. 0 turns it off. */
  override setRequestsPerMinute(requests: number): this {
    super.setRequestsPerMinute(requests);
    return this;
  }

  /** Sets the tries after the first. */
  override setMaxRetryOnRateLimit(maxRetries: number): this {
    super.setMaxRetryOnRateLimit(maxRetries);
    return this;
  }

  /** Sets whether calls wait for the rate limit. */
  override setThrottleRequests(enabled: boolean): this {
    super.setThrottleRequests(enabled);
    return this;
  }

  /** Takes in saved state. */
  override setRateLimitState(state: RateLimitStateInput): this {
    super.setRateLimitState(state);
    return this;
  }
}

/**
 * Whether an item's key can be fetched.
 *
 * @deprecated Test `item.licenseKeyUuid`.
 */
export function hasLicenseKey<Item extends Pick<OrderItem, 'licenseKeyUuid'>>(
  item: Item,
): item is Item & { readonly licenseKeyUuid: string } {
  return typeof item.licenseKeyUuid === 'string';
}

/**
 * Whether a page comes after this one.
 *
 * @deprecated Use `page.hasMorePages()`.
 */
export function hasMorePages(page: Pick<UcubixPage<unknown>, 'currentPage' | 'lastPage'>): boolean {
  return page.currentPage < page.lastPage;
}

/**
 * How far an order has come.
 *
 * @deprecated Use `order.status`.
 */
export function getOrderStatus(order: Pick<Order, 'status'>): OpenEnum<OrderStatus> {
  return order.status;
}
