import { unwrap } from 'paceline/ghost';
import { mockGhost, pageOf } from './mock-ghost';

describe.each([5, 6] as const)('paging on Ghost %i', (major) => {
  const withPosts = (total: number) =>
    mockGhost(({ query }) => ({ body: pageOf(total, query, major) }));

  it.each([
    [undefined, 17],
    [0, 17],
    [50, 5],
    [250, major === 5 ? 1 : 3],
    ['all', major === 5 ? 1 : 3],
  ])('gives each post once with limit %s, in %i requests', async (limit, requests) => {
    const { content, api } = withPosts(250);
    const posts = await content.posts.browse({ limit }).items().toArray();
    expect(posts.map(({ slug }) => slug)).toEqual(
      Array.from({ length: 250 }, (_, n) => `post-${n}`),
    );
    expect(api.requests).toHaveLength(requests);
  });

  it('gives the limit as a number', async () => {
    const { meta } = await withPosts(250).content.posts.browse({ limit: 'all' }).fetch();
    expect(meta.pagination.limit).toBe(major === 5 ? 250 : 100);
  });

  it('ends past the last page, where Ghost names another', async () => {
    const page = await withPosts(20).admin.posts.browse({ page: 99 }).paginate();
    expect(unwrap(page)).toEqual([]);
    expect([page.next, page.meta.pagination.next]).toEqual([undefined, null]);
  });

  it('ends when nothing matches', async () => {
    const { content, api } = withPosts(0);
    expect(await content.posts.browse().items().toArray()).toEqual([]);
    expect(api.requests).toHaveLength(1);
  });
});

it('takes a list with no meta as the only page', async () => {
  const { admin } = mockGhost(() => ({ body: { offers: [{ id: 'a' }] } }));
  expect(await admin.offers.browse().fields({ id: true }).paginate()).toEqual({
    success: true,
    data: [{ id: 'a' }],
    meta: { pagination: { page: 1, limit: 1, pages: 1, total: 1, next: null, prev: null } },
    next: undefined,
  });
});
