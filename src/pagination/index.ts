export type { PaginateOptions, ResponsePage } from './paginate';
export { Paginator, type Page, type PageLoader, type PagingOptions } from './paginator';
export * from './strategies';
