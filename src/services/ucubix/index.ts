/**
 * The UCubix Distribution API.
 * @module paceline/ucubix
 */
export * from './errors';
export type {
  CatalogSort,
  IterateOptions,
  OrderFilters,
  OrderSort,
  ProductFilters,
  ProductSort,
  Sort,
} from './queries';
export * from './node-client';
export { UcubixService } from './ucubix-service';

export * from './dto/catalog';
export * from './dto/order';
export * from './dto/organisation';
export * from './dto/page';
export * from './dto/pricing';
export * from './dto/product';

export * from './enums';
