// Needs a real Ghost, which `npm run test:ghost` starts.
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { AuthError, ConflictError, NotFoundError, ValidationError } from 'paceline';
import * as ghost from 'paceline/ghost';
import {
  APIComposer,
  GhostAdminService,
  GhostContentService,
  HTTPClient,
  unwrap,
  where,
} from 'paceline/ghost';
import { z } from 'zod';

const {
  PACELINE_GHOST_URL: baseUrl,
  PACELINE_GHOST_CONTENT_KEY: contentKey,
  PACELINE_GHOST_ADMIN_KEY: adminKey,
} = process.env;

const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
const unique = (prefix: string) => `${prefix}-${randomUUID().slice(0, 8)}`;

jest.setTimeout(600_000);

(baseUrl ? describe : describe.skip)('a real Ghost', () => {
  let admin: GhostAdminService;
  let content: GhostContentService;
  const publish = async (data: object) =>
    unwrap(await admin.posts.add({ title: 'A post', status: 'published', ...data }));

  beforeAll(() => {
    const options = { baseUrl, version: 'v6.0', timeoutMs: 120_000 };
    admin = new GhostAdminService({
      ...options,
      apiKey: adminKey,
      rateLimit: { maxConcurrent: 2 },
    });
    content = new GhostContentService({ ...options, apiKey: contentKey });
  });

  describe.each(['posts', 'pages'] as const)('%s', (name) => {
    it('are created, read, edited and deleted, and keep their html', async () => {
      const html = '<p>Crème <strong>brûlée</strong></p>';
      const draft = unwrap(await admin[name].add({ title: 'Dessert', html, tags: ['Food'] }));
      const { id, slug } = draft;
      expect(draft).toMatchObject({ status: 'draft', html, tags: [{ name: 'Food' }] });
      expect((await content[name].read({ id }).fetch()).error).toBeInstanceOf(NotFoundError);

      const changes = { status: 'published', html: '<p>Tarte</p>', updated_at: draft.updated_at };
      const published = unwrap(await admin[name].edit(id, changes));
      const reader = content[name].read({ slug }).formats({ plaintext: true });
      expect(unwrap(await reader.fetch())).toMatchObject({
        id,
        html: changes.html,
        plaintext: 'Tarte',
      });

      unwrap(await admin[name].edit(id, { html: '', updated_at: published.updated_at }));
      expect(unwrap(await reader.fetch()).html ?? '').not.toContain('Tarte');

      expect(await admin[name].delete(id)).toEqual({ success: true });
      expect((await admin[name].read({ id }).fetch()).error).toBeInstanceOf(NotFoundError);
    });

    it('collide on a stale edit', async () => {
      const { id, updated_at } = unwrap(await admin[name].add({ title: 'First' }));
      // Ghost's timestamps are whole seconds.
      await sleep(1100);
      unwrap(await admin[name].edit(id, { title: 'Second', updated_at }));
      const stale = await admin[name].edit(id, { title: 'Third', updated_at });
      expect(stale.error).toBeInstanceOf(ConflictError);
      expect(stale.errors[0].type).toBe('UpdateCollisionError');
      expect(unwrap(await admin[name].read({ id }).fetch()).title).toBe('Second');
    });

    it('can be written back whole, as they were read', async () => {
      const { id } = unwrap(
        await admin[name].add({ title: 'a', html: '<p>Kept</p>', tags: ['b'] }),
      );
      const read = unwrap(await admin[name].read({ id }).fetch());
      unwrap(await admin[name].edit(id, { ...read, title: 'c' }));
      const after = unwrap(await admin[name].read({ id }).formats({ html: true }).fetch());
      expect(after).toMatchObject({ title: 'c', html: '<p>Kept</p>', tags: [{ name: 'b' }] });
    });

    it('take html in place of mobiledoc', async () => {
      const sections = [[1, 'p', [[0, [], 0, 'Old']]]];
      const mobiledoc = JSON.stringify({
        version: '0.3.1',
        atoms: [],
        cards: [],
        markups: [],
        sections,
      });
      const { id, updated_at } = unwrap(await admin[name].add({ title: 'a', mobiledoc }));
      unwrap(await admin[name].edit(id, { html: '<p>New</p>', updated_at }));
      const after = unwrap(await admin[name].read({ id }).formats({ html: true }).fetch());
      expect(after.html).toBe('<p>New</p>');
    });
  });

  it('keeps the markup of an HTML card as it is', async () => {
    const markup = '<form data-a="1"><input name="b"></form>';
    const { html } = await publish({
      html: `<!--kg-card-begin: html-->${markup}<!--kg-card-end: html-->`,
    });
    expect(html).toContain(markup);
  });

  it('withholds a members-only post from the Content API', async () => {
    const { id } = await publish({ html: '<p>Secret</p>', visibility: 'members' });
    expect(unwrap(await content.posts.read({ id }).fetch())).toMatchObject({
      access: false,
      html: '',
    });
  });

  it('pages through 250 posts in full', async () => {
    const tag = unwrap(await admin.tags.add({ name: unique('bulk') })).slug;
    const titles = Array.from({ length: 250 }, (_, n) => `${tag} ${String(n).padStart(3, '0')}`);
    await Promise.all(titles.map((title) => publish({ title, tags: [tag] })));
    const params = { filter: where.eq('tag', tag), order: 'title' };

    for (const limit of [undefined, 101, 'all'] as const) {
      for (const service of [content, admin]) {
        const seen: string[] = [];
        const posts = service.posts.browse({ ...params, limit }).fields({ title: true });
        for await (const { title } of posts) seen.push(title);
        expect(seen).toEqual(titles);
      }
    }
    const last = await (
      await content.posts.browse({ ...params, limit: 100, page: 2 }).paginate()
    ).next.paginate();
    expect([last.data.length, last.meta.pagination.total, last.next]).toEqual([50, 250, undefined]);
    const beyond = await content.posts.browse({ ...params, page: 99 }).paginate();
    expect(beyond).toMatchObject({ success: true, data: [], next: undefined });
  });

  describe('filters', () => {
    const tag = unique('filter');
    const titles = [
      `It's`,
      `Say "hi"`,
      `'quoted'`,
      'C:\\dir\\file',
      'C:\\\\dir',
      `back\\'slash\\"es`,
      'Crème brûlée 日本語 🎉',
      `x',title:-'y`,
      'a+b,(c) [d] ~e & f=g',
      '100%_sure',
      '100 is sure',
      'null',
      '-5',
    ];
    const find = async (filter: string) => {
      const posts = content.posts.browse({ filter: where.and(filter, where.eq('tag', tag)) });
      return (await posts.items().toArray()).map(({ title }) => title).sort();
    };

    beforeAll(async () => {
      for (const title of titles) await publish({ title, tags: [tag] });
    });

    it.each(titles)('match %s and nothing else', async (title) => {
      expect(await find(where.eq('title', title))).toEqual([title]);
      expect(await find(where.in('title', [title, 'none']))).toEqual([title]);
      expect(await find(where.ne('title', title))).toHaveLength(titles.length - 1);
      expect(await find(where.contains('title', title))).toEqual([title]);
    });

    it('match parts, groups and dates', async () => {
      expect(await find(where.startsWith('title', '100%'))).toEqual(['100%_sure']);
      expect(await find(where.endsWith('title', 'hi"'))).toEqual([`Say "hi"`]);
      expect(await find(where.notIn('title', titles.slice(1)))).toEqual([`It's`]);
      const either = where.or(where.eq('title', 'null'), where.eq('title', '-5'));
      const nested = where.or(where.and(either, where.eq('featured', false)), where.eq('id', 'a'));
      expect(await find(nested)).toEqual(['-5', 'null']);
      const hourAgo = new Date(Date.now() - 3_600_000);
      expect(await find(where.gt('published_at', hourAgo))).toHaveLength(titles.length);
      expect(await find(where.lt('published_at', hourAgo))).toEqual([]);
    });
  });

  it('manages tags and members', async () => {
    const tag = unwrap(await admin.tags.add({ name: unique('Tag') }));
    expect(unwrap(await admin.tags.edit(tag.id, { description: 'd' })).description).toBe('d');
    unwrap(await admin.tags.delete(tag.id));
    expect((await admin.tags.read({ slug: tag.slug }).fetch()).error).toBeInstanceOf(NotFoundError);

    const [email, label] = [`${unique('a+b')}@example.com`, unique('label')];
    const { id } = unwrap(await admin.members.add({ email, labels: [label] }));
    const duplicate = await admin.members.add({ email });
    expect(duplicate.error).toBeInstanceOf(ValidationError);
    expect(duplicate.error.message).toMatch(/already exists/);
    unwrap(await admin.members.edit(id, { note: 'n' }));
    const filter = where.and(where.eq('email', email), where.eq('label', label));
    expect(unwrap(await admin.members.browse({ filter }).fetch())).toMatchObject([
      { id, note: 'n' },
    ]);
    unwrap(await admin.members.delete(id));
    expect(unwrap(await admin.members.browse({ filter }).fetch())).toEqual([]);
  });

  it('manages tiers, offers and newsletters', async () => {
    const prices = { currency: 'USD', monthly_price: 500, yearly_price: 5000 };
    const tier = unwrap(await admin.tiers.add({ name: unique('Gold'), ...prices }));
    unwrap(await admin.tiers.edit(tier.id, { benefits: ['All'] }));
    expect(unwrap(await admin.tiers.read(tier).fetch())).toMatchObject({
      ...prices,
      benefits: ['All'],
    });

    const code = unique('sale');
    const terms = { type: 'percent', cadence: 'month', amount: 10, duration: 'once' };
    const offer = unwrap(await admin.offers.add({ name: code, code, tier, ...terms }));
    unwrap(await admin.offers.edit(offer.id, { display_title: 'Sale' }));
    for (const service of [content, admin]) {
      const read = unwrap(await service.offers.read(offer).fetch());
      expect(read).toMatchObject({ ...terms, display_title: 'Sale', tier: { id: tier.id } });
    }

    const letter = unwrap(
      await admin.newsletters.add({ name: unique('Weekly') }, { opt_in_existing: true }),
    );
    unwrap(await admin.newsletters.edit(letter.id, { status: 'archived' }));
    expect(unwrap(await admin.newsletters.read(letter).fetch()).status).toBe('archived');
  });

  it('manages webhooks', async () => {
    // An event that no test causes, so the hook never fires.
    const data = { event: 'page.rescheduled', target_url: `${baseUrl}/${unique('hook')}` };
    const { id } = unwrap(await admin.webhooks.add(data));
    expect(unwrap(await admin.webhooks.edit(id, { name: 'n' }))).toMatchObject({
      ...data,
      name: 'n',
    });
    expect(await admin.webhooks.delete(id)).toEqual({ success: true });
  });

  it('reads the site, its settings and its staff', async () => {
    expect(unwrap(await admin.site.fetch()).url).toBe(`${baseUrl}/`);
    expect(unwrap(await admin.settings.fetch())).toContainEqual({
      key: 'title',
      value: 'Paceline',
    });
    expect(unwrap(await content.settings.fetch()).title).toBe('Paceline');
    const { id, slug } = unwrap(await admin.users.read({ email: 'owner@example.com' }).fetch());
    expect(unwrap(await content.authors.read({ slug }).fetch()).id).toBe(id);
  });

  describe('selections', () => {
    beforeAll(async () => {
      const data = { title: 'Newest', status: 'published', html: '<p>Text</p>', tags: ['Chosen'] };
      unwrap(
        await admin.posts.add({
          ...data,
          feature_image_alt: 'alt',
          meta_title: 'meta',
          custom_excerpt: 'Short',
          email_subject: 'Read',
        }),
      );
      unwrap(await admin.pages.add(data));
      unwrap(await admin.members.add({ email: `${unique('m')}@example.com`, labels: ['l'] }));
    });

    describe.each([
      ['content', 'posts', ghost.contentPosts],
      ['content', 'pages', ghost.contentPosts],
      ['content', 'tags', ghost.contentTags],
      ['content', 'authors', ghost.contentAuthors],
      ['content', 'tiers', ghost.contentTiers],
      ['content', 'newsletters', ghost.contentNewsletters],
      ['admin', 'posts', ghost.adminPosts],
      ['admin', 'pages', ghost.adminPages],
      ['admin', 'tags', ghost.adminTags],
      ['admin', 'users', ghost.adminUsers],
      ['admin', 'members', ghost.adminMembers],
      ['admin', 'tiers', ghost.adminTiers],
      ['admin', 'newsletters', ghost.adminNewsletters],
      ['admin', 'offers', ghost.adminOffers],
    ])('of %s %s', (api, name, { schema, include, filterFields = [] }) => {
      const resource = () => ({ content, admin })[api][name];
      const newest = () => resource().browse({ limit: 1, order: 'id desc' });
      const first = async (fetcher) => {
        const { success, data, errors } = await fetcher.fetch();
        return success ? [data].flat()[0] : { errors };
      };

      it('give each field the value that it has in the whole record', async () => {
        const hasFormats = 'html' in schema.shape;
        const whole = await first(newest().formats({ html: hasFormats, plaintext: hasFormats }));
        expect(whole).toHaveProperty('id');
        for (const field of Object.keys(schema.shape)) {
          const picked = await first(newest().fields({ [field]: true }));
          expect({ field, ...picked }).toEqual({ field, [field]: whole[field] });
        }
      });

      it('accept each relation, with or without fields, and each name for filters', async () => {
        const { id } = await first(newest());
        expect(id).toBeDefined();
        for (const relation of Object.keys(include?.shape ?? {})) {
          const root = relation.split('.')[0];
          for (const fetcher of [newest(), resource().read({ id })]) {
            const included = fetcher.include({ [relation]: true });
            const whole = await first(included);
            expect(whole).toHaveProperty(relation);
            expect(await first(included.fields({ id: true }))).toEqual({ id, [root]: whole[root] });
          }
        }
        for (const field of filterFields) {
          const filter = where.eq(field.replace(/(emails|links)$/, '$1.post_id'), 'none');
          expect([field, await first(resource().browse({ filter }))]).toEqual([field, undefined]);
        }
      });
    });
  });

  it('stores an image from a path or a Blob, and refuses other files', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'paceline-'));
    try {
      writeFileSync(join(folder, 'pixel.png'), PIXEL);
      const { url, ref } = unwrap(
        await admin.images.upload(join(folder, 'pixel.png'), { ref: 'r' }),
      );
      expect([ref, url]).toEqual([
        'r',
        expect.stringMatching(/\/content\/images\/.*pixel.*\.png$/),
      ]);
      const served = Buffer.from(await (await fetch(url)).arrayBuffer());
      expect(served.subarray(0, 8)).toEqual(PIXEL.subarray(0, 8));
    } finally {
      rmSync(folder, { recursive: true });
    }
    const blob = new Blob([PIXEL], { type: 'image/png' });
    expect(unwrap(await admin.images.upload(blob, { filename: 'dot.png' })).url).toMatch(
      /dot.*\.png$/,
    );
    const refused = await admin.images.upload(new File(['a'], 'a.txt', { type: 'text/plain' }));
    expect(refused.error.status).toBe(415);
  });

  it('refuses wrong keys, which the errors do not show', async () => {
    const [wrongContent, wrongSecret] = ['0123456789abcdef0123456789', 'ab'.repeat(32)];
    for (const [service, code] of [
      [new GhostContentService({ baseUrl, apiKey: wrongContent }), 'UNKNOWN_CONTENT_API_KEY'],
      [
        new GhostAdminService({ baseUrl, apiKey: `${adminKey.split(':')[0]}:${wrongSecret}` }),
        'INVALID_JWT',
      ],
      [
        new GhostAdminService({ baseUrl, apiKey: `${'c'.repeat(24)}:${wrongSecret}` }),
        'UNKNOWN_ADMIN_API_KEY',
      ],
    ]) {
      const result = await service.posts.browse().fetch();
      expect(result.error).toBeInstanceOf(AuthError);
      expect(result.errors[0].code).toBe(code);
      expect(inspect(result, { depth: 9 })).not.toMatch(
        new RegExp(`${wrongContent}|${wrongSecret}`),
      );
    }
  });

  it('serves an HTTPClient with schemas of its own', async () => {
    const schema = z.object({ id: z.string(), title: z.string() });
    const createSchema = z.object({ title: z.string(), html: z.string(), status: z.string() });
    const posts = (endpoint, key) =>
      new APIComposer(
        'posts',
        { schema, createSchema },
        new HTTPClient({ url: baseUrl, key, endpoint }),
      );
    const data = { title: 'Own', html: '<p>Own</p>', status: 'published' };
    const { id } = unwrap(await posts('admin', adminKey).add(data));
    const reader = posts('content', contentKey).read({ id }).formats({ html: true });
    expect(unwrap(await reader.fetch({ cache: 'no-store' }))).toEqual({
      id,
      title: 'Own',
      html: data.html,
    });
    expect(await posts('admin', adminKey).delete(id)).toEqual({ success: true });
  });
});
