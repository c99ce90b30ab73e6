import fc from 'fast-check';
import {
  byCursor,
  byOffset,
  byPageNumber,
  ConfigurationError,
  createCachePlugin,
  field,
  InvalidResponseError,
  Paginator,
} from 'paceline';
import { connect, virtual } from '../plugins/harness';
import { numbers, STRATEGIES } from './support';

function listing(style, count = 25, config = {}) {
  const setup = connect({ pages: { style, items: numbers(count) } }, config);
  const list = (options = {}, path = '/items') =>
    setup.client.paginate(path, { strategy: STRATEGIES[style], ...options });
  return { ...setup, list };
}

describe.each(Object.keys(STRATEGIES))('by %s', (style) => {
  test('gives every item once, whatever the sizes', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(20), fc.integer({ min: 1, max: 8 }), async (count, limit) => {
        expect(await listing(style, count).list({ query: { limit } }).toArray()).toEqual(
          numbers(count),
        );
      }),
      { seed: 5, numRuns: 15 },
    ));

  test('loads no page before it is needed', async () => {
    const { list, api } = listing(style);
    const items = list();
    expect([await items.toArray(0), api.stats.received]).toEqual([[], 0]);
    expect([await items.toArray(10), api.stats.received]).toEqual([numbers(10), 1]);
    for await (const item of items) if (item === 10) break;
    expect(api.stats.received).toBe(3);
  });

  test('gives pages with their responses', async () => {
    const seen = [];
    for await (const { items, response } of listing(style).list().pages())
      seen.push([items.length, response.status]);
    expect(seen).toEqual([
      [10, 200],
      [10, 200],
      [5, 200],
    ]);
  });

  test(
    'retries a page in place, and sends the key once with each',
    virtual(async () => {
      const { list, api } = listing(style, 25, { apiKey: 'secret', auth: { queryParam: 'key' } });
      api.failNext(undefined, { status: 503 });
      expect(await list().toArray()).toEqual(numbers(25));
      for (const { query } of api.requests) expect(query.getAll('key')).toEqual(['secret']);
    }),
  );

  test('can be read again from the cache', async () => {
    const { list, api } = listing(style, 25, { plugins: [createCachePlugin()] });
    await list({ cacheKey: 'items' }).toArray();
    const { received } = api.stats;
    expect([await list({ cacheKey: 'items' }).toArray(), api.stats.received]).toEqual([
      numbers(25),
      received,
    ]);
  });
});

test.each([
  ['/items', { page: 2 }, 10],
  ['/items?page=2', undefined, 10],
  ['/items?limit=5&page=2', {}, 5],
  ['/items', { page: null, id: 1n }, 0],
])('%s starts where the caller says (%#)', async (path, query, start) => {
  expect(await listing('page').list({ query }, path).toArray()).toEqual(numbers(25).slice(start));
});

test('a cursor in the path is replaced by the next', async () => {
  const { list, client } = listing('cursor');
  const { next_cursor } = await client.get('/items');
  expect(await list({}, `/items?cursor=${next_cursor}`).toArray()).toEqual(numbers(25).slice(10));
});

test('hasMore saves the request for the empty page', async () => {
  const { list, api } = listing('page');
  const strategy = byPageNumber({
    hasMore: (body, next) => next <= body.get('total_pages', field.number),
  });
  expect([await list({ strategy }).toArray(), api.stats.received]).toEqual([numbers(25), 3]);
});

test('a cursor that comes back fails', async () => {
  const { list, api } = listing('cursor');
  api.failNext(
    ...['a', 'b', 'a'].map((next_cursor) => ({ status: 200, body: { data: [1], next_cursor } })),
  );
  await expect(list().toArray()).rejects.toThrow(/page 3 gave a repeated cursor/);
  expect(api.stats.received).toBe(3);
});

test.each([
  ['</v1/more?p=2>; rel=next', 'https://api.paceline.test/v1/more?p=2', 'Bearer secret'],
  [
    '<?p=1>; rel="prev", <?p=2,3>; title="a, <b>; rel=prev"; REL="last next"',
    'https://api.paceline.test/items?p=2,3',
    'Bearer secret',
  ],
  [
    '<?p=1>; title="a \\"<b>; rel=next"; rel=prev, <?p=2>; title="5\\" \\\\"; rel="next"',
    'https://api.paceline.test/items?p=2',
    'Bearer secret',
  ],
  ['</caf\xc3\xa9>; rel=next', 'https://api.paceline.test/caf%C3%A9', 'Bearer secret'],
  ['<https://other.test/more>; rel="next"', 'https://other.test/more', undefined],
  ['<?p=2>; rel="next-archive"; title="rel=next"', undefined, undefined],
])('the link %s', async (link, url, authorization) => {
  const { list, api } = listing('link', 0, { apiKey: 'secret' });
  api.failNext({ status: 200, headers: { link }, body: [1] }, { status: 200, body: [] });
  await list().toArray();
  expect([api.requests[1]?.url, api.requests[1]?.headers.authorization]).toEqual([
    url,
    authorization,
  ]);
});

test('reads items by itemsAt and item, and names one of the wrong shape', async () => {
  const { list, api } = listing('link');
  api.failNext(
    { status: 200, body: { users: ['1'] } },
    { status: 200, body: { users: [1, 'x'] } },
    { status: 200, body: { people: [1] } },
  );
  const users = list({ itemsAt: 'users', item: field.number });
  expect(await users.toArray()).toEqual([1]);
  await expect(users.toArray()).rejects.toMatchObject({ field: 'response.users.1' });
  await expect(users.toArray()).rejects.toThrow(InvalidResponseError);
});

test('an abort ends the list before its next page', async () => {
  const { list, api } = listing('page');
  const controller = new AbortController();
  const pages = list({ signal: controller.signal }).pages();
  await pages.next();
  controller.abort('enough');
  await expect(pages.next()).rejects.toBe('enough');
  expect(api.stats.received).toBe(1);
});

test('toArray never cuts a list short in silence', async () => {
  const thousands = (pages) =>
    Paginator.from(1, async (n) => ({
      page: { items: numbers(1000) },
      next: n < pages ? n + 1 : null,
    }));
  expect(await thousands(10).toArray()).toHaveLength(10_000);
  await expect(thousands(Infinity).toArray()).rejects.toThrow(/limit is needed/);
  expect(await thousands(11).toArray(Infinity)).toHaveLength(11_000);
  await expect(thousands(1).toArray(-1)).rejects.toThrow(ConfigurationError);
});

test.each([
  () => byCursor({}),
  () => byCursor(),
  () => byPageNumber({ start: '1' }),
  () => byOffset({ parameter: 'skip' }),
  () => connect().client.paginate('/items'),
  () => connect().client.paginate('/items', { strategy: byOffset }),
])('bad options are refused (%#)', (make) => {
  expect(make).toThrow(ConfigurationError);
});
