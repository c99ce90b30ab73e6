import { NotFoundError, SdkError, ServerError, TransportError } from 'paceline';
import { unwrap } from 'paceline/resources';
import { withVirtualTime } from 'paceline/testing';
import { book, openLibrary } from './library';

const shelf = Array.from({ length: 25 }, (_, n) => ({ id: n, title: `Book ${n}` }));

function openShelf(style: 'page' | 'cursor') {
  const pageIn = (body) => ({
    items: body.data,
    meta: { total: body.total },
    next:
      style === 'page' ? { page: body.page + 1 } : body.next_cursor && { cursor: body.next_cursor },
  });
  const api = { pages: { items: shelf, path: '/books', style } };
  return openLibrary(null, { api, dialect: { pageIn }, service: { retry: false } });
}

describe('paging', () => {
  it.each(['page', 'cursor'] as const)('follows `next` and iterates by %s', async (style) => {
    const fetcher = openShelf(style).books.browse({ limit: 10 }).fields({ id: true });
    const ids = shelf.map(({ id }) => ({ id }));

    const paged = [];
    for (let next = fetcher, turns = 0; next && turns < 10; turns++) {
      const page = await next.paginate();
      paged.push(...unwrap(page));
      next = page.next;
    }
    expect(paged).toEqual(ids);

    const iterated = [];
    for await (const item of fetcher) iterated.push(item);
    expect(iterated).toEqual(ids);
  });

  it('offers no next page after an empty one', async () => {
    const page = await openShelf('page').books.browse({ page: 9 }).paginate();
    expect(page).toEqual({ success: true, data: [], meta: { total: 25 }, next: undefined });
  });

  it('starts at the given page and loads no more than is read', async () => {
    const { books, api } = openShelf('page');
    expect(await books.browse({ page: 2 }).items().toArray(2)).toEqual(shelf.slice(10, 12));
    expect(api.requests).toHaveLength(1);
  });

  it('pages plain REST until an empty page', async () => {
    const routes = { 'GET /books': ({ query }) => ({ body: query.get('page') > 2 ? [] : [book] }) };
    const { books } = openLibrary(null, { api: { routes } });
    expect(await books.browse().items().toArray()).toEqual([book, book]);
  });

  it('throws when the same page is offered again', async () => {
    const pageIn = (items) => ({ items, meta: undefined, next: { page: 2 } });
    const items = openLibrary([book], { dialect: { pageIn } }).books.browse().items();
    await expect(items.toArray()).rejects.toThrow(/would never end/);
  });

  it('gives a failure from paginate, and throws it from iteration', async () => {
    const { books, api } = openShelf('page');
    api.failNext({ status: 500 }, undefined, { status: 500 });
    expect(await books.browse().paginate()).toMatchObject({ success: false, next: undefined });
    await expect(books.browse().items().toArray()).rejects.toBeInstanceOf(ServerError);
  });
});

describe('failures', () => {
  it('hold the errors and the typed error', async () => {
    const { books, api } = openLibrary();
    api.failNext({ status: 404, body: { message: 'No such book' } });
    const result = await books.read({ id: 1 }).fetch();
    expect(result).toEqual({
      success: false,
      status: 404,
      errors: [{ message: 'No such book', type: 'NotFoundError', code: 'NOT_FOUND' }],
      error: expect.any(NotFoundError),
    });
    expect(() => unwrap(result)).toThrow(result.error);
  });

  it('include those of the network', async () => {
    const { books, api } = openLibrary();
    api.failNext('reset');
    expect((await books.delete(1, { retry: false })).error).toBeInstanceOf(TransportError);
  });

  it("do not include the caller's abort, whatever its reason", async () => {
    const reason = new SdkError('stop');
    const options = { signal: AbortSignal.abort(reason) };
    const { books } = openLibrary();
    await expect(books.read({ id: 1 }).fetch(options)).rejects.toBe(reason);
    await expect(books.browse().items(options).toArray()).rejects.toBe(reason);
  });
});

describe('the service', () => {
  it('paces and retries the calls', () =>
    withVirtualTime(async () => {
      const routes = { '* /*': () => ({ body: book }) };
      const { books, api } = openLibrary(null, {
        api: { routes, rateLimit: { limit: 2, windowMs: 1000 }, faults: [{ status: 503 }] },
        service: { rateLimit: { requests: 2, windowMs: 1000 } },
      });
      const results = await Promise.all(shelf.map(({ id }) => books.read({ id }).fetch()));
      expect(results.every(({ success }) => success)).toBe(true);
      expect(api.stats).toMatchObject({ received: 26, refused: 0 });
    }));

  it('does not repeat an add whose outcome is unclear', async () => {
    const { books, api } = openLibrary();
    api.failNext('reset-after');
    expect((await books.add({ title: 'Dune' })).success).toBe(false);
    expect(api.requests).toHaveLength(1);
  });

  it("gets fetch's settings apart from its own", async () => {
    const { books, library } = openLibrary();
    const send = jest.spyOn(library, 'requestWithResponse');
    const fetcher = books.read({ id: 1 });
    await fetcher.fetch({ cache: 'no-store', priority: 'low', fetchOptions: { a: 1 }, cost: 2 });
    await fetcher.fetch({ cache: false, priority: 3 });
    const [first, second] = send.mock.calls.map(([, options]) => options);
    expect(first).toMatchObject({ cache: false, cost: 2 });
    expect(first.fetchOptions).toEqual({ a: 1, cache: 'no-store', priority: 'low' });
    expect(second).toMatchObject({ cache: false, priority: 3 });
    expect(second.fetchOptions).toBeUndefined();
  });
});

it('loads without zod', () => {
  jest.isolateModules(() => {
    jest.doMock('zod', () => {
      throw new Error('zod was loaded');
    });
    expect(jest.requireActual('paceline/resources')).toHaveProperty('APIComposer');
    expect(() => jest.requireActual('paceline/ghost')).toThrow('zod was loaded');
  });
});

describe('an empty page', () => {
  it('does not end a list while a new cursor comes', async () => {
    const pages = { start: [[book], '1'], 1: [[], '2'], 2: [[book], undefined] };
    const pageIn = (_body, _resource, { cursor = 'start' }) => {
      const [items, next] = pages[cursor];
      return { items, meta: undefined, next: next && { cursor: next } };
    };
    const { books } = openLibrary([], { dialect: { pageIn } });
    expect(await books.browse().items().toArray()).toHaveLength(2);
  });

  it('may have no body', async () => {
    const { books } = openLibrary(null, { api: { routes: { '* /*': () => ({ status: 204 }) } } });
    expect(await books.browse().items().toArray()).toEqual([]);
  });
});
