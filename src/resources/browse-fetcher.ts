import { Paginator } from '../pagination/paginator';
import { toBrowseParams } from './browse-params';
import type {
  BrowseParams,
  MetaOf,
  PagePosition,
  ResourceClient,
  ResourceDialect,
} from './dialect';
import { Endpoint } from './endpoint';
import type { FetchOptions } from './fetch-options';
import { OutputParser, type Selected } from './output';
import type { BrowseResult, Failure, PageSuccess, PaginateResult } from './result';
import type { KeysOf, ResourceSchemas } from './schemas';
import {
  Selector,
  type Chosen,
  type Mask,
  type PickableField,
  type SelectionParams,
} from './selector';

/** What a {@link BrowseFetcher} asks for. */
export interface BrowseFetcherParams<
  Picked extends string = never,
  Added extends string = never,
> extends SelectionParams<Picked, Added> {
  /** What the list holds, and in which order. */
  readonly browseParams?: BrowseParams;
}

type Loaded<Item, Meta> = (PageSuccess<Item, Meta> & { next?: PagePosition }) | Failure;

function withoutNext<Item, Meta>(result: Loaded<Item, Meta>): BrowseResult<Item, Meta> {
  return result.success ? { success: true, data: result.data, meta: result.meta } : result;
}

/**
 * A query for a list. Nothing is sent until it is fetched or iterated.
 *
 * @example
 * ```ts
 * for await (const post of posts.browse({ order: 'title asc' }).fields({ title: true })) {
 *   console.log(post.title);
 * }
 * ```
 */
export class BrowseFetcher<
  S extends ResourceSchemas = ResourceSchemas,
  Dialect extends ResourceDialect = ResourceDialect,
  Picked extends string = never,
  Added extends string = never,
> extends Selector {
  readonly #endpoint: Endpoint;
  readonly #params: BrowseParams;
  readonly #parser: OutputParser;
  readonly #at: (position: PagePosition) => BrowseFetcher<S, Dialect, Picked, Added>;

  /** @throws `ConfigurationError` that names an unknown field or a wrong parameter. */
  constructor(
    resource: string,
    schemas: S,
    params: BrowseFetcherParams<Picked, Added>,
    client: ResourceClient<Dialect>,
  ) {
    const endpoint = new Endpoint(resource, client);
    const copy = (changes: object): BrowseFetcher<S, Dialect, Picked, Added> => {
      const own = { ...this.selection, browseParams: this.#params } as typeof params;
      return new BrowseFetcher(resource, schemas, { ...own, ...changes }, client);
    };
    super(schemas, params, client, copy);
    this.#endpoint = endpoint;
    this.#params = toBrowseParams(params.browseParams ?? {}, schemas);
    this.#parser = new OutputParser(schemas, client.dialect, this.selection);
    this.#at = (position) => copy({ browseParams: { ...this.#params, ...position } });
  }

  /** Keeps only these fields, beside what `include` and `formats` add. It replaces an earlier pick. */
  fields<const Given extends object>(
    mask: Mask<Given, PickableField<S, Dialect>, true>,
  ): BrowseFetcher<S, Dialect, Chosen<Given>, Added> {
    return this.selecting('fields', mask);
  }

  /** Adds relations, which are then no longer optional in the result. */
  include<const Given extends object>(
    mask: Mask<Given, KeysOf<S, 'include'>>,
  ): BrowseFetcher<S, Dialect, Picked, Added | Chosen<Given>> {
    return this.selecting('include', mask);
  }

  /** Adds formats of the content, which are then no longer optional in the result. */
  formats<const Given extends object>(
    mask: Mask<Given, Dialect['formats'][number]>,
  ): BrowseFetcher<S, Dialect, Picked, Added | Chosen<Given>> {
    return this.selecting('formats', mask);
  }

  /** Fetches the page. */
  async fetch(
    options?: FetchOptions,
  ): Promise<BrowseResult<Selected<S, Dialect, Picked, Added>, MetaOf<Dialect>>> {
    return withoutNext(await this.#load({}, options));
  }

  /** Fetches the page, and gives the fetcher of the next one as `next`. `current` is the page alone. */
  async paginate(
    options?: FetchOptions,
  ): Promise<
    PaginateResult<
      Selected<S, Dialect, Picked, Added>,
      MetaOf<Dialect>,
      BrowseFetcher<S, Dialect, Picked, Added>
    > & { current: BrowseResult<Selected<S, Dialect, Picked, Added>, MetaOf<Dialect>> }
  > {
    const result = await this.#load({}, options);
    const page = result.success
      ? { ...result, next: result.next && this.#at(result.next) }
      : { ...result, next: undefined };
    // Not enumerable, or JSON and logs would show the page twice.
    const current = withoutNext(result);
    return Object.defineProperty({ ...page, current }, 'current', { enumerable: false });
  }

  /** The records of this page and all later ones, loaded as they are read. A failure is thrown. */
  items(options?: FetchOptions): Paginator<Selected<S, Dialect, Picked, Added>> {
    return Paginator.from<{ items: Selected<S, Dialect, Picked, Added>[] }, PagePosition>(
      {},
      async (position) => {
        const result = await this.#load(position, options);
        if (!result.success) throw result.error;
        return { page: { items: result.data }, next: result.next };
      },
      // `#load` has decided whether an empty page is the last.
      { endsOnEmptyPage: false },
    );
  }

  /** The same as `items()`. */
  [Symbol.asyncIterator](): AsyncIterator<Selected<S, Dialect, Picked, Added>> {
    return this.items()[Symbol.asyncIterator]();
  }

  #load(
    position: PagePosition,
    options: FetchOptions | undefined,
  ): Promise<Loaded<Selected<S, Dialect, Picked, Added>, MetaOf<Dialect>>> {
    const { dialect, resource } = this.#endpoint;
    const params = { ...this.#params, ...position };
    return this.#endpoint.send(
      dialect.browse(resource, params, this.selection),
      async (body) => {
        const { items, meta, next } = dialect.pageIn(body, resource, params);
        const data = await this.#parser.many<Selected<S, Dialect, Picked, Added>>(items);
        // Page numbers can go on for ever. A new cursor leads on, even from an empty page.
        const goesOn = data.length > 0 || (next?.cursor ?? params.cursor) !== params.cursor;
        return { data, meta, next: (goesOn && next) || undefined };
      },
      options,
    );
  }
}
