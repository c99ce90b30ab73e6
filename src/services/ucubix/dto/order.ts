import { Dto, field, type Fields, type OpenEnum } from 'paceline';
import type { DistributionModel, OrderStatus } from '../enums';
import { Resource } from './page';

/** The usual name of a field, unless only its other name has a value. */
function nameIn({ raw }: Fields, usual: string, other: string): string {
  return (raw[usual] ?? null) === null && (raw[other] ?? null) !== null ? other : usual;
}

/** An order. The reply to a write holds fewer fields than a read, and the rest are null. */
export class Order extends Dto {
  /** Its UUID. */
  readonly id: string;
  /** Its code. */
  readonly code: string | null;
  /** Your own reference for it. */
  readonly externalReference: string | null;
  /** The attempt number that goes with that reference. */
  readonly externalReferenceAttempt: number | null;
  /** How far it has come. */
  readonly status: OpenEnum<OrderStatus>;
  /** Its total price. */
  readonly totalPrice: number;
  /** The suggested retail price. */
  readonly srp: number;
  /** What it is expected to cost you. */
  readonly estimatedCost: number | null;
  /** How many keys it is for. */
  readonly itemsCount: number;
  /** The currency of these prices. */
  readonly currencyCode: string | null;
  /** When it was placed. */
  readonly orderDate: Date;
  /** When it was approved. */
  readonly approvedAt: Date | null;
  /** When it was rejected. */
  readonly rejectedAt: Date | null;
  /** When it was delivered. */
  readonly deliveredAt: Date | null;
  /** The terms of supply. */
  readonly distributionModel: OpenEnum<DistributionModel> | null;
  /** Why it was rejected. */
  readonly rejectionNote: string | null;

  constructor(fields: Fields) {
    super(fields);
    // A write is answered with a flat object, in which three fields may have other names.
    const order = 'attributes' in fields.raw ? fields.at('attributes') : fields;
    this.id = fields.get(order === fields ? nameIn(fields, 'uuid', 'id') : 'id', field.string);
    this.code = order.optional('code', field.string);
    this.externalReference = order.optional('external_reference', field.string);
    this.externalReferenceAttempt = order.optional('external_reference_attempt', field.number);
    this.status = order.get('status', field.string);
    this.totalPrice = order.get('total_price', field.number);
    this.srp = order.get('srp', field.number);
    this.estimatedCost = order.optional('estimated_cost', field.number);
    this.itemsCount = order.get(nameIn(order, 'items_count', 'quantity'), field.number);
    this.currencyCode = order.optional('currency_code', field.string);
    this.orderDate = order.get(nameIn(order, 'order_date', 'date'), field.date);
    this.approvedAt = order.optional('approved_at', field.date);
    this.rejectedAt = order.optional('rejected_at', field.date);
    this.deliveredAt = order.optional('delivered_at', field.date);
    this.distributionModel = order.optional('distribution_model', field.string);
    this.rejectionNote = order.optional('rejection_note', field.string);
  }
}

/** One key of an order. */
export class OrderItem extends Resource {
  /** Its price. */
  readonly price: number;
  /** The country that it is for. */
  readonly countryCode: string | null;
  /** What `getLicenseKey` takes. Null until the order is fulfilled. */
  readonly licenseKeyUuid: string | null;
  /** When it got its key. */
  readonly fulfilledAt: Date | null;
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    this.price = attributes.get('price', field.number);
    this.countryCode = attributes.optional('country_code', field.string);
    this.licenseKeyUuid = attributes.optional('license_key_uuid', field.string);
    this.fulfilledAt = attributes.optional('fulfilled_at', field.date);
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }

  /** Whether its key can be fetched. */
  hasLicenseKey(): this is { readonly licenseKeyUuid: string } {
    return this.licenseKeyUuid !== null;
  }
}

const SECRET = Symbol('secret');

/** A licence key. The key itself is left out of `inspect` and JSON, so it is safe to log. */
export class LicenseKey extends Resource {
  /** When it was added. */
  readonly createdAt: Date | null;
  /** When it last changed. */
  readonly updatedAt: Date | null;
  /** Not `#private`, which a Proxy cannot reach. `inspect` cannot see into a closure. */
  declare private readonly [SECRET]: () => string;

  constructor(fields: Fields) {
    super(fields);
    const attributes = fields.at('attributes');
    const licenseKey = attributes.get('license_key', field.string);
    Object.defineProperty(this, SECRET, { value: () => licenseKey });
    this.createdAt = attributes.optional('created_at', field.date);
    this.updatedAt = attributes.optional('updated_at', field.date);
  }

  /** The key. */
  get licenseKey(): string {
    return this[SECRET]();
  }
}
