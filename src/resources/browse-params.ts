import * as is from '../checks/checks';
import { withOverrides } from '../support/values';
import type { BrowseParams } from './dialect';
import {
  checkKnown,
  filterFields,
  orderFields,
  rootField,
  type FilterFields,
  type OrderFields,
  type RootField,
  type WithKnownFields,
} from './field-names';
import { keysOf, type KeysOf, type ResourceSchemas } from './schemas';

/** The fields that `order` may name. */
export type OrderField<S> = KeysOf<S, 'schema'> | RootField<KeysOf<S, 'include'>>;

/** The fields that `filter` may name. */
export type FilterField<S> =
  OrderField<S> | (S extends { filterFields: readonly (infer Name)[] } ? Name : never);

/** {@link BrowseParams} in which the compiler checks the fields of a literal `order` and `filter`. */
export interface CheckedBrowseParams<S, Order extends string, Where extends string> extends Omit<
  BrowseParams,
  'order' | 'filter'
> {
  /** A comma list of `field asc` or `field desc`. */
  readonly order?: WithKnownFields<Order, OrderFields<Order>, OrderField<S>> | undefined;
  /** Clauses of `field:value`, joined by `+` (and) or `,` (or). */
  readonly filter?: WithKnownFields<Where, FilterFields<Where>, FilterField<S>> | undefined;
}

const checkTypes = is.shape<BrowseParams>({
  page: is.rule('a whole number above 0', (page) => Number.isInteger(page) && Number(page) > 0),
  cursor: is.text,
  limit: is.or(is.count, 'all'),
  filter: is.text,
  order: is.text,
  query: is.object,
});

/** A checked copy of `params`. */
export function toBrowseParams(params: BrowseParams, schemas: ResourceSchemas): BrowseParams {
  checkTypes(params, '');
  const { order, filter, query } = params;
  const known = [...keysOf(schemas.schema), ...keysOf(schemas.include).map(rootField)];
  if (order) checkKnown(orderFields(order).map(rootField), known, 'order');
  if (filter) {
    const names = filterFields(filter).map(rootField);
    checkKnown(names, known.concat(schemas.filterFields ?? []), 'filter');
  }
  return withOverrides<BrowseParams>({}, params, { query: query && { ...query } });
}
