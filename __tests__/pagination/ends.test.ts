import fc from 'fast-check';
import {
  AuthError,
  byCursor,
  byLinkHeader,
  byOffset,
  byPageNumber,
  createCachePlugin,
  field,
  Paginator,
} from 'paceline';
import { failureOf, times } from '../helpers/promises';
import { setUp } from '../helpers/service';
import { connect } from '../plugins/harness';

const cursor = byCursor({ next: (body) => body.optional('next', field.string) });

/** A list whose server gives these replies in turn. */
function scripted(replies, options = {}, config = {}) {
  const { api, client } = connect({}, { logger: {}, ...config });
  api.failNext(...replies.map((reply) => ({ status: 200, ...reply })));
  return { api, list: client.paginate('/items', { strategy: cursor, ...options }) };
}
const bodies = (list, options, config) =>
  scripted(
    list.map((body) => ({ body })),
    options,
    config,
  );

describe('an empty page', () => {
  test('loses nothing, wherever it comes among cursors or links', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(fc.nat(2), { maxLength: 2 }), { minLength: 1, maxLength: 6 }),
        fc.constantFrom(cursor, byLinkHeader()),
        async (pages, strategy) => {
          const replies = pages.map((data, n) =>
            n + 1 < pages.length
              ? { body: { data, next: n + 1 }, headers: { link: `<?cursor=${n + 1}>; rel=next` } }
              : { body: { data } },
          );
          expect(await scripted(replies, { strategy }).list.toArray()).toEqual(pages.flat());
        },
      ),
      { seed: 7, numRuns: 30 },
    ));

  test.each([
    ['page numbers', byPageNumber()],
    ['offsets', byOffset()],
    [
      'a count of its own',
      { next: ({ path, query }) => ({ path, query: { p: (query.p ?? 1) + 1 } }) },
    ],
    ['the last item', byCursor({ next: (body) => body.raw.data.at(-1).id })],
    [
      'the last item, if any',
      { next: ({ path }, { data }) => ({ path, query: { after: data.data.at(-1)?.id } }) },
    ],
    ['a cursor that stays the same', byCursor({ next: () => 'end' })],
  ])('ends a list that goes by %s', async (_name, strategy) => {
    const pages = [[{ id: 'a' }], [], [{ id: 'never' }]].map((data) => ({ data }));
    const { api, list } = bodies(pages, { strategy });
    expect([await list.toArray(), api.stats.received]).toEqual([[{ id: 'a' }], 2]);
  });

  test.each([
    [['a', 'b', 'c'], {}, [1, 2]],
    [['c1', 'c2', 'c3'], {}, [1, 2]],
    [[1, 2, 3], {}, [1]],
    [[1, 2, 3], { endsOnEmptyPage: false }, [1, 2]],
    [['a', 'b', 'c'], { endsOnEmptyPage: true }, [1]],
  ])('in Paginator.from, at %j with %j', async (positions, options, all) => {
    const load = async (at) => {
      const n = positions.indexOf(at);
      return { page: { items: [[1], [], [2]][n] }, next: positions[n + 1] };
    };
    expect(await Paginator.from(positions[0], load, options).toArray()).toEqual(all);
  });

  test('may come only so many times in a row', async () => {
    const pages = (...counts) =>
      counts.map((count, n) => ({
        data: times(count, () => n),
        next: counts[n + 1] === undefined ? null : n + 1,
      }));
    expect(await bodies(pages(0, 0, 1, 0, 0, 1), { maxEmptyPages: 2 }).list.toArray()).toEqual([
      2, 5,
    ]);
    await expect(bodies(pages(0, 0, 0, 1), { maxEmptyPages: 2 }).list.toArray()).rejects.toThrow(
      /more than 2 pages in a row were empty/,
    );
    const endless = Paginator.from('c', async (at) => ({ page: { items: [] }, next: `${at}c` }));
    await expect(endless.toArray()).rejects.toThrow(/more than 100 pages/);
  });
});

describe('a cursor that repeats', () => {
  test.each([[[]], [[createCachePlugin()]]])(
    'is no loop while items are new (%#)',
    async (plugins) => {
      const pages = [[1], [2], [3], []].map((data) => ({ data, next: 'scroll' }));
      expect(await bodies(pages, {}, { plugins }).list.toArray()).toEqual([1, 2, 3]);
    },
  );

  test('is a loop with the same items, which are given only once', async () => {
    const { list } = bodies(
      [
        [1, 2],
        [2, 1],
      ].map((data) => ({ data, next: 'a' })),
    );
    const seen = [];
    const read = async () => {
      for await (const item of list) seen.push(item);
    };
    await expect(read()).rejects.toThrow(/nothing new/);
    expect(seen).toEqual([1, 2]);
  });

  test('is a loop among empty pages', async () => {
    const { list } = bodies(['a', 'b', 'a'].map((next) => ({ data: [], next })));
    await expect(list.toArray()).rejects.toThrow(/page 3 gave a repeated cursor/);
  });
});

describe('the items', () => {
  test.each([
    {},
    { result: {} },
    { result: null },
    { result: { items: null, notes: ['x'] } },
    undefined,
  ])('may be left out of a page, as in %j', async (last) => {
    const pages = [{ result: { items: [1] }, next: 'a' }, { next: 'b' }, last];
    expect(await bodies(pages, { itemsAt: 'result.items' }).list.toArray()).toEqual([1]);
    expect(await bodies([last], { itemsAt: 'result.items' }).list.toArray()).toEqual([]);
  });

  test.each([
    ['a.b', { 'a.b': [1] }],
    ['sets.0.rows', { sets: [{ rows: [1] }] }],
  ])('are found at %s', async (itemsAt, body) => {
    expect(await bodies([body], { itemsAt }).list.toArray()).toEqual([1]);
  });

  test.each([
    ['result.itmes', { result: { items: [1] } }, 'response.result.itmes'],
    ['results.items', { result: { items: [1] } }, 'response.results.items'],
    [undefined, { users: [1] }, 'response.data'],
    ['result.items', { result: 'none' }, 'response.result'],
    ['items', { items: {} }, 'response.items'],
  ])('are not taken for empty when %s is the wrong place', async (itemsAt, body, at) => {
    await expect(bodies([body], { itemsAt }).list.toArray()).rejects.toMatchObject({ field: at });
  });

  test.each([
    ['a header', (_body, { headers }) => headers.get('X-Next')],
    ['the last item', (body) => body.get('data', field.list(field.string)).at(-1)],
  ])('may be a bare array, with the cursor in %s', async (_name, next) => {
    const replies = [{ body: ['a', 'b'], headers: { 'x-next': 'b' } }, { body: [] }];
    const { api, list } = scripted(replies, { strategy: byCursor({ next }) });
    expect(await list.toArray()).toEqual(['a', 'b']);
    expect(api.requests[1].query.get('cursor')).toBe('b');
  });
});

test('a position inside a nested query is moved on, and not repeated', async () => {
  const { api, list } = bodies([{ data: [1] }, { data: [] }], {
    strategy: byPageNumber({ param: 'page[number]' }),
    query: { page: { number: 3, size: 1 }, ids: [7] },
    arrayFormat: 'brackets',
  });
  await list.toArray();
  expect(api.requests.map(({ query }) => decodeURIComponent(String(query)))).toEqual([
    'page[number]=3&page[size]=1&ids[]=7',
    'page[number]=4&page[size]=1&ids[]=7',
  ]);
});

test('a refusal from an untrusted origin says why it had no credentials', async () => {
  const link = '<https://other.test/more?token=abc>; rel=next';
  const replies = [{ body: [1], headers: { link } }, { status: 401 }];
  const failure = (config) =>
    failureOf(scripted(replies, { strategy: byLinkHeader() }, config).list.toArray());
  const error = await failure({ apiKey: 'secret' });
  expect(error).toBeInstanceOf(AuthError);
  expect(error.message).toMatch(/on https:\/\/other.test, which is not a trusted.*trustedOrigins/);
  const trusted = await failure({ apiKey: 'secret', trustedOrigins: ['https://other.test'] });
  expect(trusted.message).not.toMatch(/trusted/);
});

it('sends each page under an idempotency key of its own', async () => {
  const { api, service } = setUp({
    routes: { 'POST /search': () => ({ body: [api.requests.length] }) },
  });
  const strategy = {
    next: ({ path, query }) =>
      query.page < 3 ? { path, query: { page: query.page + 1 } } : undefined,
  };
  await service
    .paginate('/search', { method: 'POST', query: { page: 1 }, idempotencyKey: 'k', strategy })
    .toArray();
  const keys = api.requests.map(({ headers }) => headers['idempotency-key']);
  expect(keys).toEqual(['k', expect.any(String), expect.any(String)]);
  expect(new Set(keys).size).toBe(3);
});
