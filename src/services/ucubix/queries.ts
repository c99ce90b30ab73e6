import { check, type CallOptions, type QueryParams } from 'paceline';

/** A field to sort by. A leading `-` means descending. */
export type Sort<Field extends string> = Field | `-${Field}`;

/** How products can be sorted. */
export type ProductSort = Sort<'name' | 'created_at'>;

/** How orders can be sorted. */
export type OrderSort = Sort<
  | 'code'
  | 'status'
  | 'total_price'
  | 'srp'
  | 'currency_code'
  | 'order_date'
  | 'approved_at'
  | 'rejected_at'
  | 'delivered_at'
  | 'distribution_model'
>;

/** How categories, publishers and the like can be sorted. Only `name` is confirmed. */
export type CatalogSort = Sort<'name'> | (string & {});

/** Narrows the products. */
export interface ProductFilters {
  /** Text to look for. */
  search?: string | undefined;
  /** A category's UUID. */
  category?: string | undefined;
  /** A publisher's UUID. */
  publisher?: string | undefined;
  /** A developer's UUID. */
  developer?: string | undefined;
  /** A franchise's UUID. */
  franchise?: string | undefined;
  /** A platform's UUID. */
  platform?: string | undefined;
}

/** Narrows the orders. */
export interface OrderFilters {
  /** The order's code. */
  code?: string | undefined;
  /** The reference that you gave to `createOrder`. */
  external_reference?: string | undefined;
}

/** Options of an iterator. Those of a call apply to each page. */
export interface IterateOptions extends Omit<CallOptions, 'cacheKey'> {
  /** Items on a page. Default 15. */
  perPage?: number | undefined;
}

/** One page of one list. */
export interface ListRequest {
  page?: number;
  perPage?: number;
  sort?: string | null;
  filters?: ProductFilters | OrderFilters;
}

const DEFAULT_PER_PAGE = 15;

export const checkOptionalText = check.or(check.text, null, undefined);

export const checkProductFilters = check.shape<ProductFilters>({
  // A search box that is left empty is no mistake.
  search: check.rule('a string', (text) => typeof text === 'string'),
  category: check.text,
  publisher: check.text,
  developer: check.text,
  franchise: check.text,
  platform: check.text,
});

export const checkOrderFilters = check.shape<OrderFilters>({
  code: check.text,
  external_reference: check.text,
});

export function toListQuery({
  page = 1,
  perPage = DEFAULT_PER_PAGE,
  sort,
  filters = {},
}: ListRequest): QueryParams {
  check.positiveCount(page, 'page');
  check.positiveCount(perPage, 'perPage');
  checkOptionalText(sort, 'sort');
  const narrowed = Object.entries<string | undefined>({ ...filters }).map(
    ([name, value]) => [`filter[${name}]`, value || undefined] as const,
  );
  return { 'page[number]': page, 'page[size]': perPage, sort, ...Object.fromEntries(narrowed) };
}
