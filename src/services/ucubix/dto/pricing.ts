import { Dto, field, type Fields } from 'paceline';

/** A product's price in one country. */
export class CountryPrice extends Dto {
  /** The country. */
  readonly countryName: string;
  /** Its code, in the case that the server wrote it. */
  readonly countryCode: string;
  /** The price now. */
  readonly price: number | null;
  /** What it is expected to cost you. */
  readonly estimatedCost: number | null;
  /** The price without a promotion. */
  readonly originalPrice: number | null;
  /** The currency of these prices. */
  readonly currencyCode: string | null;
  /** Whether a promotion is on. */
  readonly isPromotion: boolean;
  /** The promotion's name. */
  readonly promotionName: string | null;
  /** When the promotion ends. */
  readonly promotionEndDate: Date | null;
  /** Whether you may order it. */
  readonly canBeOrdered: boolean;
  /** Whether there are keys to be had. */
  readonly inStock: boolean;

  constructor(fields: Fields) {
    super(fields);
    this.countryName = fields.get('country_name', field.string);
    this.countryCode = fields.get('country_code', field.string);
    this.price = fields.optional('price', field.number);
    this.estimatedCost = fields.optional('estimated_cost', field.number);
    this.originalPrice = fields.optional('original_price', field.number);
    this.currencyCode = fields.optional('currency_code', field.string);
    this.isPromotion = fields.get('is_promotion', field.boolean);
    this.promotionName = fields.optional('promotion_name', field.string);
    this.promotionEndDate = fields.optional('promotion_end_date', field.date);
    this.canBeOrdered = fields.get('can_be_ordered', field.boolean);
    this.inStock = fields.get('in_stock', field.boolean);
  }
}

/** A product's prices in one region. */
export class RegionalPricing extends Dto {
  /** What `createOrder` takes as the region. */
  readonly regionCode: string;
  /** The reseller's wholesale price, in percent. */
  readonly resellerWsp: number;
  /** The price in each country. */
  readonly countries: CountryPrice[];

  constructor(fields: Fields) {
    super(fields);
    this.regionCode = fields.get('region_code', field.string);
    this.resellerWsp = fields.get('reseller_wsp', field.number);
    this.countries = fields.optional('countries', field.list(field.dto(CountryPrice))) ?? [];
  }
}
