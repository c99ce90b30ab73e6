import {
  ConfigurationError,
  field,
  InvalidResponseError,
  NotFoundError,
  Paginator,
  path,
} from 'paceline';
import { failureOf, times } from '../helpers/promises';
import { connect } from '../plugins/harness';
import { numbers, STRATEGIES } from './support';

const rows = (...ids) => ids.map((id) => ({ id }));

function listing(style, config = {}, count = 25) {
  const warn = jest.fn();
  const pages = { style, items: numbers(count) };
  const { api, client } = connect({ pages }, { logger: { warn }, ...config });
  const list = (options = {}, at = '/items') =>
    client.paginate(at, { strategy: STRATEGIES[style], ...options });
  const reply = (...replies) => api.failNext(...replies.map((one) => ({ status: 200, ...one })));
  return { api, list, reply, warn };
}

describe.each(Object.keys(STRATEGIES))('by %s', (style) => {
  test('a list that an async function returns is still whole, and costs no more', async () => {
    const plain = listing(style);
    await plain.list().toArray();
    const { list, api, warn } = listing(style);
    const first = await (async () => list())();
    expect([first.items, first.response.status, api.stats.received]).toEqual([numbers(10), 200, 1]);
    expect(first).toBeInstanceOf(Paginator);
    expect(await first.toArray()).toEqual(numbers(25));
    expect(api.stats.received).toBe(plain.api.stats.received);
    expect(await first.toArray()).toEqual(numbers(25));
    expect(warn).not.toHaveBeenCalled();
  });

  test('another client resumes after each page, with no key in the position', async () => {
    const config = { apiKey: 'service-secret', auth: { queryParam: 'k' } };
    const query = { access_token: 'call-secret', limit: 10 };
    const seen = [];
    let position;
    do {
      const { list, api, warn } = listing(style, config);
      const page = await list({ query }).resume(position);
      seen.push(...page.items);
      position = page.nextPosition;
      expect(String(position)).not.toMatch(/secret/);
      expect(api.requests[0].query.getAll('access_token')).toEqual(['call-secret']);
      expect(api.requests[0].query.getAll('k')).toEqual(['service-secret']);
      expect(warn).not.toHaveBeenCalled();
    } while (position);
    expect(seen).toEqual(numbers(25));
  });

  test('an empty list has an empty first page', async () => {
    const page = await listing(style, {}, 0).list();
    expect([page.items, page.nextPosition, await page.toArray()]).toEqual([[], undefined, []]);
  });
});

describe('a position', () => {
  test('of this format keeps opening', async () => {
    const { list } = listing('page');
    const saved =
      '{"list":"1:0swb0hn0wuza1x","cursor":{"path":"/items","query":{"page":2}},"count":10,"total":25}';
    expect(await list().resume(saved).toArray()).toEqual(numbers(25).slice(10));
  });

  test('is refused, unsent, if it is damaged or from another list', async () => {
    const { list, api } = listing('page');
    const { nextPosition } = await list({ query: { state: 'open' } });
    for (const position of [nextPosition, '', 'null', '{', 7]) {
      await expect(list().resume(position)).rejects.toMatchObject({ option: 'position' });
    }
    expect(api.stats.received).toBe(1);
  });

  test('works for Paginator.from, with bigints and frozen pages', async () => {
    const list = Paginator.from(2n ** 60n, async (at) => ({
      page: Object.freeze({ items: [at % 4n] }),
      next: at % 4n < 2n ? at + 1n : null,
      total: 3,
    }));
    const { nextPosition, total } = await list;
    expect([total, await list.resume(nextPosition).toArray()]).toEqual([3, [1n, 2n]]);
  });
});

test('a failure of the first page, or of its path, is a rejection', async () => {
  const { list, reply } = listing('page');
  reply({ status: 404 });
  expect(await list().catch((error) => error)).toBeInstanceOf(NotFoundError);
  const onEnd = jest.fn();
  await expect(list({}, () => path`/a/${''}`).finally(onEnd)).rejects.toThrow(ConfigurationError);
  expect(onEnd).toHaveBeenCalled();
});

describe('the total', () => {
  test.each([
    [{ headers: { 'x-total-count': '35' }, body: [1] }, {}, 35],
    [{ headers: { 'x-wp-total': '35', 'x-wp-totalpages': '4' }, body: [1] }, {}, 35],
    [{ headers: { 'content-range': 'items 0-0/35' }, body: [1] }, {}, 35],
    [{ body: { data: [1], total_pages: 4, totalCount: 35 } }, {}, 35],
    [{ body: { data: [1], meta: { pagination: { total: '35' } } } }, {}, 35],
    [{ body: { r: { items: [1], total: 35 } } }, { itemsAt: 'r.items' }, 35],
    [{ body: { data: [1], total: 9, n: { all: 35 } } }, { totalAt: 'n.all' }, 35],
    [{ body: { data: [], total: 0 } }, {}, 0],
    [{ body: { data: [1], total: 35 } }, { totalAt: false }, undefined],
    [{ body: { data: [1], total: 12.5, count: 1 } }, {}, undefined],
    [{ headers: { 'content-range': 'bytes 0-2/3' }, body: [1] }, {}, undefined],
  ])('is read from %j with %j', async (response, options, total) => {
    const { list, reply } = listing('link');
    reply(response);
    expect((await list(options)).total).toBe(total);
  });

  const short = { headers: { 'x-total-count': '35' }, body: { data: numbers(10), all: 35 } };

  test('draws a warning when the list ends short of it', async () => {
    const { list, reply, warn } = listing('link');
    reply(short);
    expect(await list({ query: { page: 1, per_page: 10 } }).toArray()).toEqual(numbers(10));
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/10 of the 35 .*GET \/items/)]]);
  });

  test('is an error that keeps the items, when totalAt names it', async () => {
    const { list, reply } = listing('link');
    reply(short);
    const error = await failureOf(list({ totalAt: 'all' }).toArray());
    expect(error).toBeInstanceOf(InvalidResponseError);
    expect(error.partialItems).toEqual(numbers(10));
  });

  test.each([
    ['link', { page: 3 }],
    ['link', { 'page[offset]': 25 }],
    ['cursor', { cursor: 'abc' }],
  ])('is not expected of a %s list that starts at %j', async (style, query) => {
    const { list, reply } = listing(style);
    reply(short);
    expect(await list({ query, totalAt: 'all' }).toArray()).toHaveLength(10);
  });

  test.each([
    [2, 3],
    [3, 2],
  ])('may change from %d to %d during a walk', async (before, after) => {
    const { list, reply } = listing('cursor');
    reply({ body: { data: [1], n: before, next_cursor: 'a' } }, { body: { data: [2], n: after } });
    expect(await list({ totalAt: 'n' }).toArray()).toEqual([1, 2]);
  });
});

describe('empty pages that name a next link', () => {
  async function read(linkTo, options = {}) {
    const { list, reply, api } = listing('link');
    const body = (n) => ({ 0: [1, 2, 3, 4], 7: [5] })[n] ?? [];
    const link = (n) => (n < 7 ? `<${linkTo(n + 2)}>; rel="next"` : '');
    reply(...times(8, (n) => ({ body: body(n), headers: { link: link(n) } })));
    return [(await list(options).toArray()).length, api.stats.received];
  }

  test.each([
    [(n) => `?page=${n}&limit=4`],
    [(n) => `?limit=4&offset=${4 * n}`],
    [(n) => `/items/page/${n}`],
  ])('end after three if it only counts up: %s', async (linkTo) => {
    expect(await read(linkTo)).toEqual([4, 4]);
    expect(await read(linkTo, { maxEmptyPages: 4 })).toEqual([4, 6]);
    expect(await read(linkTo, { maxEmptyPages: 6 })).toEqual([5, 8]);
  });

  test.each([
    [(n) => `?cursor=${n}`],
    [(n) => `?since_id=${n}`],
    [(n) => `?from=${n * n}`],
    [(n) => `?page=${n}&c=x${n}`],
  ])('are passed if it holds a cursor: %s', async (linkTo) => {
    expect(await read(linkTo)).toEqual([5, 8]);
  });

  test('are not asked for if it says results="false"', async () => {
    const { list, reply, api } = listing('link');
    const link = (results) => ({ link: `<?c=${results}>; rel="next"; results="${results}"` });
    reply({ body: [1], headers: link(true) }, { body: [2], headers: link(false) });
    expect([await list().toArray(), api.stats.received]).toEqual([[1, 2], 2]);
  });
});

describe('a server that repeats its pages', () => {
  test.each([
    ['page', [rows(1, 2)]],
    ['offset', [rows(1)]],
    ['cursor', [rows(1, 2)]],
    ['page', [rows(1, 2), rows(3)]],
  ])('is an error by %s, and no item comes twice: %j', async (style, pages) => {
    const { list, reply, api } = listing(style);
    reply(...times(9, (n) => ({ body: { data: pages[n % pages.length], next_cursor: `c${n}` } })));
    const error = await failureOf(list().toArray());
    expect(error.message).toMatch(/repeats its pages.*GET \/items/);
    expect([error.partialItems, api.stats.received]).toEqual([pages.flat(), pages.length + 3]);
  });

  test('is noticed after resuming', async () => {
    const { list, reply } = listing('page');
    reply(...times(4, () => ({ body: rows(1, 2) })));
    await expect(list().resume((await list()).nextPosition)).rejects.toThrow(/repeats its pages/);
  });

  test('ends in silence once the total is reached', async () => {
    const { list, reply, warn } = listing('page');
    reply(...times(2, () => ({ body: rows(1, 2), headers: { 'x-total-count': '2' } })));
    expect([await list().toArray(), warn.mock.calls]).toEqual([rows(1, 2), []]);
  });

  test.each([
    [[[1, 2], [1, 2], [3]], 0],
    [times(6, () => [0, 0]), 0],
    [[rows(1), rows(1)], 1],
  ])('loses no page that may be equal by chance: %j', async (pages, warnings) => {
    const { list, reply, warn } = listing('page');
    reply(...[...pages, []].map((body) => ({ body })));
    expect(await list().toArray()).toEqual(pages.flat());
    expect(warn).toHaveBeenCalledTimes(warnings);
  });

  test('is judged by what it sent, not by what item makes of it', async () => {
    expect(
      await listing('page', {}, 60)
        .list({ item: (n) => n % 10 })
        .toArray(),
    ).toHaveLength(60);
  });
});

test.each([
  [(id) => `[${id}]`, field.bigint],
  [(id) => `[{"id":${id}}]`, field.object((row) => row.get('id', field.bigint))],
])(
  'ids that differ only in digits that a double lacks are no repeats (%#)',
  async (write, item) => {
    const ids = times(5, (n) => 2n ** 62n + BigInt(n));
    const { list, reply, warn } = listing('page');
    const headers = { 'content-type': 'application/json' };
    reply(...[...ids.map(write), '[]'].map((body) => ({ body, headers })));
    expect([await list({ item }).toArray(), warn.mock.calls]).toEqual([ids, []]);
  },
);
