import * as is from '../checks/checks';
import { ConfigurationError, InvalidResponseError } from '../errors';
import { defineHidden } from '../support/values';
import type { PagingOptions } from './trail';
import {
  walk,
  type Page,
  type PageLoader,
  type PagePlace,
  type ResponsePage,
  type Walk,
} from './walk';

const DEFAULT_MAX_ITEMS = 10_000;

const checkOptions = is.shape<PagingOptions>({
  endsOnEmptyPage: is.flag,
  maxEmptyPages: is.countBound,
});

type StartWalk<P> = (position?: string) => Walk<P>;

/**
 * A list that loads its pages only as they are needed. It can be iterated more than once.
 *
 * @example
 * ```ts
 * for await (const user of service.users()) console.log(user.name);
 * ```
 */
export class Paginator<Item, P extends Page<Item> = Page<Item>> implements AsyncIterable<Item> {
  readonly #walk: StartWalk<P>;

  /** @internal */
  constructor(start: StartWalk<P>) {
    this.#walk = start;
  }

  /** Pages through anything. It throws when a cursor comes back with nothing new. */
  static from<P extends Page<unknown>, Cursor>(
    first: Cursor,
    load: PageLoader<P, Cursor>,
    options: PagingOptions = {},
  ): PagedList<P['items'][number], P> {
    checkOptions(options, '');
    return new PagedList((position) => walk(position, { ...options, first, load }));
  }

  /** The pages that have items, in order. */
  async *pages(): AsyncGenerator<P & PagePlace, void, undefined> {
    yield* this.#walk();
  }

  /** The items of all pages, in order. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void, undefined> {
    for await (const page of this.#walk()) yield* page.items;
  }

  /**
   * The rest of this list, from a page's `nextPosition`. Without one, it is the list as it was.
   *
   * @example
   * ```ts
   * for await (const page of service.users().resume(saved).pages()) saved = page.nextPosition;
   * ```
   */
  resume(position: string | null | undefined): PagedList<Item, P> {
    return new PagedList((later) => this.#walk(later ?? position ?? undefined));
  }

  /**
   * The first `limit` items. Without a limit it gives them all, and throws rather than cut short a
   * list of more than 10,000.
   */
  async toArray(limit?: number): Promise<Item[]> {
    if (limit !== undefined) is.countBound(limit, 'limit');
    const items: Item[] = [];
    if (limit === 0) return items;
    try {
      for await (const item of this) {
        if (items.push(item) === limit) break;
        if (limit === undefined && items.length > DEFAULT_MAX_ITEMS) {
          throw new ConfigurationError(
            'limit',
            `is needed: the list has more than ${DEFAULT_MAX_ITEMS} items. Pass one, or iterate`,
          );
        }
      }
    } catch (error) {
      if (error instanceof InvalidResponseError) defineHidden(error, 'partialItems', items);
      throw error;
    }
    return items;
  }
}

/**
 * What awaiting a list gives: its first page that has items, or an empty one. It is still the whole
 * list too, because an `async` function that returns a list awaits it.
 */
export type FirstPage<Item, P extends Page<Item> = ResponsePage<Item>> = Paginator<Item, P> &
  Page<Item> &
  PagePlace &
  Pick<P, 'response' & keyof P>;

async function firstPageOf<Item, P extends Page<Item>>(
  start: StartWalk<P>,
): Promise<FirstPage<Item, P>> {
  const begun = start();
  const { value: page, done } = await begun.next();
  let isUnread = true;
  // The first reading goes on from the page that is here, so it costs no second request.
  const list = new Paginator<Item, P>(async function* pages(position) {
    if (position !== undefined || !isUnread) return yield* start(position);
    isUnread = false;
    if (!done) yield page;
    return (yield* begun) ?? page;
  });
  const { items, total, nextPosition, response } = page as typeof page & ResponsePage<Item>;
  const fields = { items, total, nextPosition, response };
  return Object.assign(list, fields) as unknown as FirstPage<Item, P>;
}

/**
 * A {@link Paginator} that can also be awaited, for its first page.
 *
 * @example
 * ```ts
 * const { items, total, nextPosition } = await service.users();
 * ```
 */
export class PagedList<Item, P extends Page<Item> = ResponsePage<Item>>
  extends Paginator<Item, P>
  implements PromiseLike<FirstPage<Item, P>>
{
  readonly #walk: StartWalk<P>;

  /** @internal */
  constructor(start: StartWalk<P>) {
    super(start);
    this.#walk = start;
  }

  /** Loads the first page. */
  then<Result = FirstPage<Item, P>, Otherwise = never>(
    onPage?: ((page: FirstPage<Item, P>) => Result | PromiseLike<Result>) | null,
    onError?: ((error: unknown) => Otherwise | PromiseLike<Otherwise>) | null,
  ): Promise<Result | Otherwise> {
    return firstPageOf<Item, P>(this.#walk).then(onPage, onError);
  }

  /** Loads the first page, and handles its failure. */
  catch<Otherwise = never>(
    onError?: ((error: unknown) => Otherwise | PromiseLike<Otherwise>) | null,
  ): Promise<FirstPage<Item, P> | Otherwise> {
    return this.then(undefined, onError);
  }

  /** Loads the first page, and calls `onEnd` whether or not that worked. */
  finally(onEnd?: (() => void) | null): Promise<FirstPage<Item, P>> {
    return this.then().finally(onEnd);
  }
}
