import * as ghost from 'paceline/ghost';
import {
  APIComposer,
  basePostsSchema,
  HTTPClient,
  HTTPClientFactory,
  slugOrIdSchema,
} from 'paceline/ghost';
import { z } from 'zod';
import { ADMIN_KEY, CONTENT_KEY, mockGhost, pageOf, post } from '../services/ghost/mock-ghost';

function connect(answer) {
  const fetch = async (url) => answer(new URL(url).searchParams);
  const factory = new HTTPClientFactory({
    url: 'http://127.0.0.1:1',
    key: CONTENT_KEY,
    version: 'v5.0',
    endpoint: 'content',
    fetch,
  });
  const schemas = {
    schema: basePostsSchema,
    identitySchema: slugOrIdSchema,
    include: z.object({}),
  };
  return { factory, posts: new APIComposer('posts', schemas, factory) };
}
const withPosts = (total) => connect((query) => Response.json(pageOf(total, query, 5)));

it('pages with current and next', async () => {
  const sizes = [];
  let cursor = await withPosts(20).posts.browse().paginate();
  if (cursor.current.success) sizes.push(cursor.current.data.length);
  while (cursor.next) {
    cursor = await cursor.next.paginate();
    if (cursor.current.success) sizes.push(cursor.current.data.length);
  }
  expect(sizes).toEqual([15, 5]);
  expect(cursor.current.meta.pagination.page).toBe(2);
});

it('gives the status of a failure', async () => {
  const errors = [{ message: 'No', type: 'NotFoundError' }];
  const { posts } = connect(() => Response.json({ errors }, { status: 404 }));
  const failure = { success: false, status: 404, errors };
  expect(await posts.read({ slug: 'a' }).fetch()).toMatchObject(failure);
  expect((await posts.browse().paginate()).current).toMatchObject(failure);
});

it("keeps a limit of 'all' for a factory's resources", async () => {
  const { posts, factory } = withPosts(20);
  expect((await posts.browse({ limit: 'all' }).fetch()).meta.pagination.limit).toBe('all');
  expect((await posts.browse({ limit: 5 }).fetch()).meta.pagination.limit).toBe(5);
  expect(factory.create()).toBeInstanceOf(HTTPClient);
  expect(factory.create().getStats().calls).toBe(2);
});

it('exports the schemas', () => {
  for (const name of 'Posts Pages Tags Authors Tiers Members Newsletter Offers Settings Site'.split(
    ' ',
  )) {
    expect(ghost[`base${name}Schema`]).toBeInstanceOf(z.ZodObject);
  }
  const takes = (schema) =>
    [{ id: '1' }, { slug: 'a' }, { email: 'a@example.com' }].map(
      (one) => schema.safeParse(one).success,
    );
  expect(takes(slugOrIdSchema)).toEqual([true, true, false]);
  expect(takes(ghost.emailOrIdSchema)).toEqual([true, false, true]);
  expect(takes(ghost.identitySchema)).toEqual([true, true, true]);
});

it('exports the parts that dependants build on', () => {
  const site = { url: 'https://blog.example.com', key: CONTENT_KEY };
  expect(ghost.contentAPICredentialsSchema.parse(site)).toEqual({ ...site, version: 'v6.0' });
  expect(ghost.adminAPICredentialsSchema.safeParse(site).success).toBe(false);
  expect(ghost.adminAPICredentialsSchema.safeParse({ ...site, key: ADMIN_KEY }).success).toBe(true);
  const tag = ghost.ghostIdentitySchema.extend(ghost.ghostSocialMediaSchema.shape);
  const known = { id: '1', slug: 'a', og_title: null, twitter_title: 'A' };
  expect(tag.parse({ ...known, other: 1 })).toEqual(known);
  const { meta } = pageOf(3, new URLSearchParams('limit=all'), 5);
  expect(ghost.ghostMetaSchema.parse(meta)).toEqual(meta);
});

describe('an edit', () => {
  const { updated_at } = post;

  it.each([
    ['tags', { titel: 'x' }],
    ['tags', {}],
    ['tags', { name: undefined }],
    ['members', { nmae: 'x' }],
    ['offers', { titel: 'x' }],
    ['posts', { titel: 'x', updated_at }],
  ])('of %s with %j is refused unsent', async (resource, data) => {
    const { admin, api } = mockGhost();
    await expect(admin[resource].edit('1', data)).rejects.toThrow(/^data has no known field/);
    expect(api.requests).toEqual([]);
  });

  it('passes an unknown field on beside a known one, and may only save again', async () => {
    const { admin, api } = mockGhost();
    await admin.posts.edit('1', { title: 'x', newer: 1, updated_at });
    await admin.posts.edit('1', { updated_at }, { force_rerender: true });
    expect(api.requests.map(({ body }) => body.posts[0])).toEqual([
      { title: 'x', newer: 1, updated_at },
      { updated_at },
    ]);
  });

  it.each([
    ['strips', z.object({ title: z.string() }).partial()],
    ['fills in a default', z.object({ title: z.string().default('') })],
    [
      'transforms',
      z
        .object({ title: z.string() })
        .partial()
        .transform((data) => data),
    ],
  ])('is refused when its schema %s', async (_, updateSchema) => {
    const { admin } = mockGhost();
    const posts = new APIComposer('posts', { schema: basePostsSchema, updateSchema }, admin);
    await expect(posts.edit('1', { titel: 'x' })).rejects.toThrow(
      'no known field to change: titel',
    );
    expect((await posts.edit('1', { title: 'x' })).success).toBe(true);
  });
});
