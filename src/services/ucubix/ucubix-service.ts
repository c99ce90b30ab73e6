import {
  check,
  CoreService,
  field,
  isRecord,
  Paginator,
  path,
  withDefaults,
  type CallOptions,
  type FetchResultsOptions,
  type Fields,
  type FieldType,
  type SdkError,
  type VendorOptions,
} from 'paceline';
import { Category, Developer, Franchise, Media, Platform, Publisher } from './dto/catalog';
import { LicenseKey, Order, OrderItem } from './dto/order';
import { Organisation } from './dto/organisation';
import { UcubixPage } from './dto/page';
import { Product } from './dto/product';
import { toUcubixError } from './map-error';
import { orderProtocol } from './order-protocol';
import {
  checkOptionalText,
  checkOrderFilters,
  checkProductFilters,
  toListQuery,
  type CatalogSort,
  type IterateOptions,
  type ListRequest,
  type OrderFilters,
  type OrderSort,
  type ProductFilters,
  type ProductSort,
} from './queries';

const DEFAULTS: VendorOptions = {
  baseUrl: 'https://ucubix.com/api/v1',
  auth: { required: true },
  defaultHeaders: { accept: 'application/vnd.api+json' },
  rateLimit: { requests: 100, windowMs: 60_000 },
  retry: { delayMs: 1000 },
  polling: { intervalMs: 10_000 },
};

/** Orders move money, and UCubix is not known to recognise a repeat. Spread after the caller's. */
const SEND_ONCE = { idempotent: false } as const;
const MAX_BULK_KEYS = 1000;

const checkBulkSize = check.rule(
  `a list of at most ${MAX_BULK_KEYS} ids`,
  (ids) => Array.isArray(ids) && ids.length <= MAX_BULK_KEYS,
);

type DtoClass<T> = new (fields: Fields) => T;

const inData = <T>(type: FieldType<T>): FieldType<T> =>
  field.object((body) => body.get('data', type));
const one = <T>(type: DtoClass<T>): FieldType<T> => inData(field.dto(type));
const writtenOrder = inData(
  field.object((data) => new Order('order' in data.raw ? data.at('order') : data)),
);

/**
 * The UCubix Distribution API: a catalog of products, orders, and their licence keys.
 *
 * @example
 * ```ts
 * const ucubix = new UcubixService({ apiKey: process.env.UCUBIX_API_KEY });
 * for await (const product of ucubix.iterateProducts({ search: 'chess' })) console.log(product.name);
 * ```
 */
export class UcubixService extends CoreService {
  /** Takes the options of any service, laid over UCubix's defaults. A missing key is an error. */
  constructor(options: VendorOptions) {
    super(withDefaults(DEFAULTS, options));
  }

  /** Your organisation and its credit. */
  getOrganisation(options?: CallOptions): Promise<Organisation> {
    return this.get('/info', { ...options, parse: one(Organisation) });
  }

  // Products

  /** A page of products, without their prices. */
  async getProducts(
    filters: ProductFilters = {},
    page?: number,
    perPage?: number,
    sort?: ProductSort | null,
    options?: CallOptions,
  ): Promise<UcubixPage<Product>> {
    checkProductFilters(filters, 'filters');
    return this.#page('/products', Product, { filters, page, perPage, sort }, options);
  }

  /** One product, with its prices. */
  async getProduct(id: string, options?: CallOptions): Promise<Product> {
    return this.get(path`/products/${id}`, { ...options, parse: one(Product) });
  }

  /** A page of a product's photos. */
  async getProductPhotos(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Media>> {
    return this.#page(path`/products/${id}/photos`, Media, { page, perPage }, options);
  }

  /** A page of a product's screenshots. */
  async getProductScreenshots(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Media>> {
    return this.#page(path`/products/${id}/screenshots`, Media, { page, perPage }, options);
  }

  /** A page of a product's categories. */
  async getProductCategories(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Category>> {
    return this.#page(path`/products/${id}/categories`, Category, { page, perPage }, options);
  }

  /** A page of a product's publishers. */
  async getProductPublishers(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Publisher>> {
    return this.#page(path`/products/${id}/publishers`, Publisher, { page, perPage }, options);
  }

  /** A page of a product's platforms. */
  async getProductPlatforms(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Platform>> {
    return this.#page(path`/products/${id}/platforms`, Platform, { page, perPage }, options);
  }

  /** A page of a product's franchises. */
  async getProductFranchises(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Franchise>> {
    return this.#page(path`/products/${id}/franchises`, Franchise, { page, perPage }, options);
  }

  /** A page of a product's developers. */
  async getProductDevelopers(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<Developer>> {
    return this.#page(path`/products/${id}/developers`, Developer, { page, perPage }, options);
  }

  // Orders

  /** A page of orders, the newest first unless `sort` says otherwise. */
  async getOrders(
    filters: OrderFilters = {},
    page?: number,
    perPage?: number,
    sort: OrderSort | null = '-order_date',
    options?: CallOptions,
  ): Promise<UcubixPage<Order>> {
    checkOrderFilters(filters, 'filters');
    return this.#page('/orders', Order, { filters, page, perPage, sort }, options);
  }

  /** One order. */
  async getOrder(id: string, options?: CallOptions): Promise<Order> {
    return this.get(path`/orders/${id}`, { ...options, parse: one(Order) });
  }

  /** A page of an order's items. */
  async getOrderItems(
    id: string,
    page?: number,
    perPage?: number,
    options?: CallOptions,
  ): Promise<UcubixPage<OrderItem>> {
    return this.#page(path`/orders/${id}/order-items`, OrderItem, { page, perPage }, options);
  }

  /**
   * Places an order. It is never sent again after a timeout, a broken connection or a 5xx: give an
   * `externalReference`, and look for it with `getOrders` to learn whether the order was placed.
   *
   * @param regionCode - As the product's `regionalPricing` has it.
   */
  async createOrder(
    productUuid: string,
    quantity: number,
    regionCode: string,
    countryCode?: string | null,
    externalReference?: string | null,
    options?: CallOptions,
  ): Promise<Order> {
    check.text(productUuid, 'productUuid');
    check.positiveCount(quantity, 'quantity');
    check.text(regionCode, 'regionCode');
    checkOptionalText(countryCode, 'countryCode');
    checkOptionalText(externalReference, 'externalReference');
    const body = {
      product_uuid: productUuid,
      quantity,
      region_code: regionCode,
      country_code: countryCode ?? undefined,
      external_reference: externalReference ?? undefined,
    };
    return this.post('/orders', body, { ...options, ...SEND_ONCE, parse: writtenOrder });
  }

  /** Changes an order's quantity. It is never sent again after an unclear outcome. */
  async updateOrder(id: string, quantity: number, options?: CallOptions): Promise<Order> {
    check.positiveCount(quantity, 'quantity');
    return this.patch(
      path`/orders/${id}`,
      { quantity },
      { ...options, ...SEND_ONCE, parse: writtenOrder },
    );
  }

  /** Cancels an order, and gives true or throws. It is never sent again after an unclear outcome. */
  async cancelOrder(id: string, options?: CallOptions): Promise<true> {
    await this.delete(path`/orders/${id}/cancel`, {
      ...options,
      ...SEND_ONCE,
      responseType: 'text',
    });
    return true;
  }

  /**
   * Polls an order until it is fulfilled, delivered, rejected or cancelled, and gives it.
   *
   * @throws `JobTimeoutError` at the time limit. The order stands: call again to wait longer.
   */
  async waitForOrder(
    id: string,
    options?: Omit<FetchResultsOptions, 'protocol' | 'query'>,
  ): Promise<Order> {
    const job = await this.fetchResults(path`/orders/${id}`, {
      ...options,
      protocol: orderProtocol,
    });
    return job.result as Order;
  }

  // Licence keys, which no cache keeps

  /** The key behind an item's `licenseKeyUuid`. */
  async getLicenseKey(id: string, options?: CallOptions): Promise<LicenseKey> {
    return this.get(path`/license-key/${id}`, { ...options, cache: false, parse: one(LicenseKey) });
  }

  /** Up to 1,000 keys in one request. It is a POST that only reads, so it is retried as a GET is. */
  async getBulkLicenseKeys(ids: readonly string[], options?: CallOptions): Promise<LicenseKey[]> {
    checkBulkSize(ids, 'ids');
    check.listOf(check.text)(ids, 'ids');
    if (ids.length === 0) return [];
    const parse = inData(field.list(field.dto(LicenseKey)));
    return this.post('/license-key', ids, { ...options, cache: false, idempotent: true, parse });
  }

  // The catalog

  /** A page of all categories. */
  getCategories(
    page?: number,
    perPage?: number,
    sort?: CatalogSort | null,
    options?: CallOptions,
  ): Promise<UcubixPage<Category>> {
    return this.#page('/product-categories', Category, { page, perPage, sort }, options);
  }

  /** A page of all publishers. */
  getPublishers(
    page?: number,
    perPage?: number,
    sort?: CatalogSort | null,
    options?: CallOptions,
  ): Promise<UcubixPage<Publisher>> {
    return this.#page('/publishers', Publisher, { page, perPage, sort }, options);
  }

  /** A page of all platforms. */
  getPlatforms(
    page?: number,
    perPage?: number,
    sort?: CatalogSort | null,
    options?: CallOptions,
  ): Promise<UcubixPage<Platform>> {
    return this.#page('/product-platforms', Platform, { page, perPage, sort }, options);
  }

  /** A page of all developers. */
  getDevelopers(
    page?: number,
    perPage?: number,
    sort?: CatalogSort | null,
    options?: CallOptions,
  ): Promise<UcubixPage<Developer>> {
    return this.#page('/developers', Developer, { page, perPage, sort }, options);
  }

  /** A page of all franchises. */
  getFranchises(
    page?: number,
    perPage?: number,
    sort?: CatalogSort | null,
    options?: CallOptions,
  ): Promise<UcubixPage<Franchise>> {
    return this.#page('/franchises', Franchise, { page, perPage, sort }, options);
  }

  // Iterators

  /**
   * Every item of any list, with each page loaded as it is reached.
   *
   * @example
   * ```ts
   * const publishers = await ucubix.iterate((page) => ucubix.getPublishers(page, 50)).toArray();
   * ```
   */
  iterate<Item>(
    getPage: (page: number) => Promise<UcubixPage<Item>>,
  ): Paginator<Item, UcubixPage<Item>> {
    return Paginator.from(
      1,
      async (number: number) => {
        const page = await getPage(number);
        return { page, next: page.hasMorePages() ? page.currentPage + 1 : undefined };
      },
      { endsOnEmptyPage: false },
    );
  }

  /** Every product that passes `filters`. */
  iterateProducts(
    filters?: ProductFilters,
    { perPage, sort, ...options }: IterateOptions & { sort?: ProductSort | undefined } = {},
  ): Paginator<Product, UcubixPage<Product>> {
    return this.iterate((page) => this.getProducts(filters, page, perPage, sort, options));
  }

  /** Every order that passes `filters`. */
  iterateOrders(
    filters?: OrderFilters,
    { perPage, sort, ...options }: IterateOptions & { sort?: OrderSort | undefined } = {},
  ): Paginator<Order, UcubixPage<Order>> {
    return this.iterate((page) => this.getOrders(filters, page, perPage, sort, options));
  }

  /** Every item of an order. */
  iterateOrderItems(
    id: string,
    { perPage, ...options }: IterateOptions = {},
  ): Paginator<OrderItem, UcubixPage<OrderItem>> {
    return this.iterate((page) => this.getOrderItems(id, page, perPage, options));
  }

  /** Gives each failed request the class that the vendor's Node client would throw. */
  protected override mapError(error: SdkError): SdkError {
    return toUcubixError(error);
  }

  async #page<Item>(
    route: string,
    type: DtoClass<Item>,
    request: ListRequest,
    options?: CallOptions,
  ): Promise<UcubixPage<Item>> {
    const parse = field.object((body) => new UcubixPage(body, field.dto(type)));
    const query = { ...toListQuery(request), ...(isRecord(options?.query) && options.query) };
    return this.get(route, { ...options, query, parse });
  }
}
