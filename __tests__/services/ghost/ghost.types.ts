import {
  APIComposer,
  BrowseFetcher,
  HTTPClient,
  unwrap,
  where,
  type GhostAdminService,
  type GhostContentService,
  type GhostPagination,
  type GhostTag,
} from 'paceline/ghost';
import { z } from 'zod';
import { typeOf } from '../../resources/type-of';

declare const content: GhostContentService;
declare const admin: GhostAdminService;
declare const text: string;

export async function results(): Promise<void> {
  const page = await content.posts.browse().fields({ title: true }).include({ tags: true }).fetch();
  if (!page.success) return;
  typeOf(page.data).is<{ title: string; tags: GhostTag[] }[]>();
  typeOf(page.meta.pagination).is<GhostPagination>();

  const post = unwrap(await admin.posts.read({ slug: 'a' }).formats({ html: true }).fetch());
  typeOf(post.html).is<string | null>();
  // @ts-expect-error unknown keys pass at run time, but are not in the type
  void post.titel;
  await admin.posts.edit(post.id, { ...post, title: 'b' }, { source: 'html' });

  const tag = unwrap(await content.tags.read({ id: 'a' }).include({ 'count.posts': true }).fetch());
  typeOf(tag.count.posts).is<number>();
}

export async function verbs(): Promise<void> {
  // @ts-expect-error the Content API is read only
  await content.posts.add({ title: 'a' });
  // @ts-expect-error tiers are only listed
  content.tiers.read({ id: 'a' });
  // @ts-expect-error an integration cannot edit staff
  await admin.users.edit('a', {});
  // @ts-expect-error tiers are archived, not deleted
  await admin.tiers.delete('a');
  // @ts-expect-error webhooks cannot be listed
  admin.webhooks.browse();
  // @ts-expect-error members have no slug
  admin.members.read({ slug: 'a' });
  // @ts-expect-error `updated_at` is required
  await admin.posts.edit('a', { title: 'b' });
  // @ts-expect-error misspelt field
  await admin.posts.add({ title: 'a', htlm: 'b' });
  // @ts-expect-error an offer's terms are fixed
  await admin.offers.edit('a', { amount: 5 });
}

export function filters(): void {
  content.posts.browse({ filter: 'tag:news+authors.slug:-owner', order: 'published_at desc' });
  content.posts.browse({ filter: where.and(where.eq('title', text), 'featured:true', text) });
  content.posts.browse({ filter: where.eq(text, 1) });
  admin.members.browse({ filter: where.in('label', ['a']) });
  // @ts-expect-error the Content API would ignore it
  content.posts.browse({ filter: 'status:draft' });
  // @ts-expect-error unknown field
  content.posts.browse({ filter: where.eq('name', text) });
  // @ts-expect-error unknown field, nested
  content.posts.browse({ filter: where.and('id:1', where.or(where.eq('name', 1), 'slug:ab')) });
  // @ts-expect-error unknown field in a literal part
  content.posts.browse({ filter: where.and(where.eq('title', text), 'name:a') });
  // @ts-expect-error unknown field beside a part that is not a literal
  content.posts.browse({ filter: where.and(where.eq('name', text), text) });
  // @ts-expect-error text only
  where.contains('title', 1);
}

export async function ownSchemas(): Promise<void> {
  const client = new HTTPClient({ url: text, key: text, version: 'v5.0', endpoint: 'content' });
  const schema = z.object({ title: z.string(), slug: z.string(), count: z.number().optional() });
  const include = z.object({ count: z.literal(true).optional() });
  const schemas = { schema, output: schema, include };

  const posts = new APIComposer('posts', schemas, client);
  posts.browse({ page: 1, limit: 5, filter: 'title:typescript+slug:-test', order: 'title DESC' });
  await posts.read({ id: 'a', slug: 'b' }).fetch({ cache: 'no-store' });

  const chained = new BrowseFetcher('posts', schemas, { browseParams: { limit: 1 } }, client)
    .fields({ slug: true, html: true, plaintext: true, count: true })
    .formats({ html: true, plaintext: true })
    .include({ count: true });
  typeOf(unwrap(await chained.fetch())).is<
    { slug: string; html: string | null; plaintext: string | null; count: number }[]
  >();

  // @ts-expect-error the client is an instance
  new APIComposer('posts', schemas, HTTPClient);
}
