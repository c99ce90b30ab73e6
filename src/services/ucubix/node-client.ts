// What programs written for the vendor's Node client import.
import {
  check,
  type ApiKey,
  type OpenEnum,
  type RateLimitStateInput,
  type VendorOptions,
} from 'paceline';
import type { Order, OrderItem } from './dto/order';
import type { UcubixPage } from './dto/page';
import type { OrderStatus } from './enums/order-status';
import { UcubixService } from './ucubix-service';

/** {@link UcubixService} as the vendor's Node client has it: a key first, and setters that chain. */
export class UcubixClient extends UcubixService {
  /** @param options - Any other option of a service. */
  constructor(apiKey: ApiKey | undefined, baseUrl?: string | null, options: VendorOptions = {}) {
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

/** Whether an item's key can be fetched. */
export function hasLicenseKey<Item extends Pick<OrderItem, 'licenseKeyUuid'>>(
  item: Item,
): item is Item & { readonly licenseKeyUuid: string } {
  return typeof item.licenseKeyUuid === 'string';
}

/** Whether a page comes after this one. */
export function hasMorePages(page: Pick<UcubixPage<unknown>, 'currentPage' | 'lastPage'>): boolean {
  return page.currentPage < page.lastPage;
}

/** How far an order has come. */
export function getOrderStatus(order: Pick<Order, 'status'>): OpenEnum<OrderStatus> {
  return order.status;
}
