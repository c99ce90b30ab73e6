export type { PaginateOptions } from './paginate';
export { Paginator, type FirstPage, type PagedList } from './paginator';
export * from './strategies';
export type { PagingOptions } from './trail';
export type { Page, PageLoader, PagePlace, ResponsePage } from './walk';
