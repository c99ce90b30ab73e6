import { ConfigurationError } from '../errors';
import * as is from '../checks/checks';
import { Trail, type PagingOptions } from './trail';

export type { PagingOptions };

const DEFAULT_MAX_ITEMS = 10_000;

const checkOptions = is.shape<PagingOptions>({
  endsOnEmptyPage: is.flag,
  maxEmptyPages: is.countBound,
});

/** One page of a list. */
export interface Page<Item> {
  /** Its items. */
  readonly items: readonly Item[];
}

/** A page, and the cursor of the next one: any JSON value, or null or nothing after the last. */
export type PageLoader<P, Cursor> = (
  cursor: Cursor,
) => Promise<{ page: P; next: Cursor | null | undefined }>;

/**
 * A list that loads its pages only as they are needed. It can be iterated more than once.
 *
 * @example
 * ```ts
 * for await (const user of service.users()) console.log(user.name);
 * ```
 */
export class Paginator<Item, P extends Page<Item> = Page<Item>> implements AsyncIterable<Item> {
  readonly #walk: () => AsyncGenerator<P, void, undefined>;

  private constructor(walk: () => AsyncGenerator<P, void, undefined>) {
    this.#walk = walk;
  }

  /** Pages through anything. It throws when a cursor comes back with nothing new. */
  static from<P extends Page<unknown>, Cursor>(
    first: Cursor,
    load: PageLoader<P, Cursor>,
    options: PagingOptions = {},
  ): Paginator<P['items'][number], P> {
    return Paginator.explained(first, load, options, (error) => error);
  }

  /** @internal As `from`. An error that ends the list after `page` passes through `explain`. */
  static explained<P extends Page<unknown>, Cursor>(
    first: Cursor,
    load: PageLoader<P, Cursor>,
    options: PagingOptions,
    explain: (error: unknown, page: P) => unknown,
  ): Paginator<P['items'][number], P> {
    checkOptions(options, '');
    return new Paginator(async function* walk() {
      const trail = new Trail(first, options);
      for (let cursor = first; ;) {
        const { page, next } = await load(cursor);
        let leadsOn: boolean;
        try {
          // Asked first, so that a page that has come before is not handed out again.
          leadsOn = trail.leadsOn(page.items, next);
        } catch (error) {
          throw explain(error, page);
        }
        if (page.items.length > 0) yield page;
        if (!leadsOn) return;
        cursor = next!;
      }
    });
  }

  /** The pages that have items, in order. */
  pages(): AsyncGenerator<P, void, undefined> {
    return this.#walk();
  }

  /** The items of all pages, in order. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void, undefined> {
    for await (const page of this.#walk()) yield* page.items;
  }

  /**
   * The first `limit` items. Without a limit it gives them all, and throws rather than cut short a
   * list of more than 10,000.
   */
  async toArray(limit?: number): Promise<Item[]> {
    if (limit !== undefined) is.countBound(limit, 'limit');
    const items: Item[] = [];
    if (limit === 0) return items;
    for await (const item of this) {
      if (items.push(item) === limit) break;
      if (limit === undefined && items.length > DEFAULT_MAX_ITEMS) {
        throw new ConfigurationError(
          'limit',
          `is needed: the list has more than ${DEFAULT_MAX_ITEMS} items. Pass one, or iterate`,
        );
      }
    }
    return items;
  }
}
