import type { SdkError } from '../errors';
import type { ResourceError } from './dialect';

/** A call that failed. */
export interface Failure {
  /** Tells a failure from a success. */
  success: false;
  /** What went wrong, in the API's words where it gave any. Never empty. */
  errors: ResourceError[];
  /** The HTTP status, or 0 when no response came. A result from a fetcher always has it. */
  status?: number;
  /** The typed error, for `instanceof` and the guards. */
  error: SdkError;
}

/** A call that gave `data`. */
export interface Success<Data> {
  /** Tells a success from a failure. */
  success: true;
  /** What the schema parsed. */
  data: Data;
}

/** A call that gave a page. */
export interface PageSuccess<Item, Meta> extends Success<Item[]> {
  /** What the API says about the list. */
  meta: Meta;
}

/** The outcome of `read`, `add` and `edit`. */
export type Result<Data> = Success<Data> | Failure;

/** The outcome of `browse`. */
export type BrowseResult<Item, Meta> = PageSuccess<Item, Meta> | Failure;

/** The outcome of `paginate`: a page, and the fetcher of the next one. */
export type PaginateResult<Item, Meta, Next> =
  (PageSuccess<Item, Meta> & { next: Next | undefined }) | (Failure & { next: undefined });

/** The outcome of `delete`. */
export type DeleteResult = { success: true } | Failure;

/**
 * Gives a result's `data`, or throws its typed error.
 *
 * @example
 * ```ts
 * const post = unwrap(await posts.read({ slug: 'welcome' }).fetch());
 * ```
 */
export function unwrap<Data = undefined>(result: { success: true; data?: Data } | Failure): Data {
  if (!result.success) throw result.error;
  return result.data as Data;
}
