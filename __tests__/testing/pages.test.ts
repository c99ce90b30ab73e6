import { inMemory } from './fronts';

const items = [1, 2, 3, 4, 5];
const open = (style) => inMemory({ pages: { items, style, pageSize: 2 } }).http;

it.each([
  ['page', ({ data }) => data.page < data.total_pages && `/items?page=${data.page + 1}`],
  [
    'offset',
    ({ data: { offset, limit, total } }) =>
      offset + limit < total && `/items?offset=${offset + limit}`,
  ],
  ['cursor', ({ data }) => data.next_cursor && `/items?cursor=${data.next_cursor}`],
  ['link', ({ headers }) => /<([^>]+)>; rel="next"/.exec(headers.link)?.[1]],
])('leads through the list by %s', async (style, nextUrl) => {
  const http = open(style);
  const pages = [];
  for (let url = '/items'; url && pages.length < 10;) {
    const response = await http.get(url);
    pages.push(response.data.data);
    url = nextUrl(response);
  }
  expect(pages).toEqual([[1, 2], [3, 4], [5]]);
});

it("takes the client's page size and keeps its query in links", async () => {
  const { data, headers } = await open('link').get('/items?per_page=4&q=x');
  expect(data.data).toEqual([1, 2, 3, 4]);
  expect(headers.link).toContain('/items?per_page=4&q=x&page=2>; rel="next"');
});

it('gives an empty page past the end', async () => {
  expect((await open('page').get('/items?page=9')).data.data).toEqual([]);
});

it.each([
  ['page', 'page=0'],
  ['page', 'page=1.5'],
  ['offset', 'offset=-1'],
  ['offset', 'limit=0'],
  ['cursor', 'cursor=2'],
])('in the %s style, refuses %s', async (style, query) => {
  expect((await open(style).get(`/items?${query}`)).status).toBe(400);
});
