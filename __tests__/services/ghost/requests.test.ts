import { ConflictError, InvalidResponseError, ValidationError } from 'paceline';
import { unwrap } from 'paceline/ghost';
import { mockGhost, post } from './mock-ghost';

const { id, updated_at } = post;

it('exposes the verbs that each API allows', () => {
  const { content, admin } = mockGhost();
  const verbsOf = (service) =>
    Object.entries(service).flatMap(([name, resource]) => {
      const verbs = ['browse', 'read', 'add', 'edit', 'delete', 'fetch', 'upload'];
      return name === 'dialect' ? [] : `${name}: ${verbs.filter((verb) => verb in resource)}`;
    });
  expect(verbsOf(content)).toEqual([
    ...['posts', 'pages', 'tags', 'authors'].map((name) => `${name}: browse,read`),
    ...['tiers: browse', 'newsletters: browse', 'offers: read', 'settings: fetch'],
  ]);
  expect(verbsOf(admin)).toEqual([
    ...['posts', 'pages', 'tags', 'members'].map((name) => `${name}: browse,read,add,edit,delete`),
    'users: browse,read',
    ...['tiers', 'newsletters', 'offers'].map((name) => `${name}: browse,read,add,edit`),
    ...['webhooks: add,edit,delete', 'settings: fetch', 'site: fetch', 'images: upload'],
  ]);
});

it('spells each path with its final slash', async () => {
  const { admin, api } = mockGhost();
  await admin.posts.read({ slug: 'a/b' }).fetch();
  await admin.users.read({ email: 'a+b@example.com' }).fetch();
  await admin.posts.edit(id, { updated_at });
  await admin.posts.delete(id);
  expect(api.requests.map(({ method, url }) => `${method} ${url.split('/admin/')[1]}`)).toEqual([
    'GET posts/slug/a%2Fb/',
    'GET users/email/a%2Bb%40example.com/',
    `PUT posts/${id}/`,
    `DELETE posts/${id}/`,
  ]);
});

it.each([
  [(g) => g.posts.browse({ order: 'title, slug DESC' }), { order: 'title asc,slug DESC' }],
  [(g) => g.posts.browse().fields({ title: true }), { fields: 'title' }],
  [(g) => g.posts.browse().fields({ html: true }), { fields: 'html', formats: 'html' }],
  [(g) => g.posts.browse().formats({ html: true }), { formats: 'html,lexical,mobiledoc' }],
  [
    (g) => g.posts.read({ id }).fields({ title: true }).include({ tags: true }),
    { fields: 'title,id,url', include: 'tags' },
  ],
  [(g) => g.posts.browse().fields({ reading_time: true }), {}],
  [(g) => g.posts.browse().fields({ id: true }).include({ tiers: true }), { include: 'tiers' }],
  [(g) => g.members.browse().fields({ name: true }), {}],
])('asks in the form that Ghost honours (%#)', async (build, query) => {
  const { admin, lastQuery } = mockGhost();
  await build(admin).fetch();
  expect(lastQuery()).toEqual(query);
});

it('lets unknown keys and values through, both ways', async () => {
  const newer = { ...post, status: 'pondered', mood: 'calm' };
  const { admin, api } = mockGhost(() => ({ body: { posts: [newer] } }));
  expect(unwrap(await admin.posts.add({ title: 'a', mood: 'calm' }))).toEqual(newer);
  expect(api.requests[0].body).toEqual({ posts: [{ title: 'a', mood: 'calm' }] });
});

describe('html', () => {
  it.each([
    [{ html: '<p>a</p>' }, undefined, { html: '<p>a</p>' }, 'html'],
    [{ html: '<p>a</p>', lexical: null }, undefined, { html: '<p>a</p>' }, 'html'],
    [{ html: '<p>a</p>', lexical: '{}' }, { source: 'html' }, { html: '<p>a</p>' }, 'html'],
    [{ html: '' }, undefined, { html: '<p></p>' }, 'html'],
    [{ html: null }, undefined, { html: '<p></p>' }, 'html'],
    [{ lexical: '{}' }, undefined, { lexical: '{}' }, undefined],
  ])('of %j with %j is sent as %j', async (data, options, sent, source) => {
    const { admin, api, lastQuery } = mockGhost();
    await admin.pages.edit(id, { ...data, updated_at }, options);
    expect(api.requests[0].body).toEqual({ pages: [{ ...sent, updated_at }] });
    expect(lastQuery().source).toBe(source);
  });

  it.each(['lexical', 'mobiledoc'])('beside %s is refused', async (rival) => {
    const { admin, api } = mockGhost();
    const adding = admin.posts.add({ title: 'a', html: '<p>a</p>', [rival]: '{}' });
    await expect(adding).rejects.toThrow(`holds both html and ${rival}`);
    expect(api.requests).toHaveLength(0);
  });
});

describe('errors', () => {
  const failing = (status: number, error: object) =>
    mockGhost(() => ({ status, body: { errors: [error] } }));

  it('give a collision as a ConflictError, which is not retried', async () => {
    const entry = {
      message: 'Saving failed!',
      type: 'UpdateCollisionError',
      code: 'UPDATE_COLLISION',
    };
    const { admin, api } = failing(409, { ...entry, context: null });
    const { errors, error } = await admin.posts.edit(id, { title: 'a', updated_at });
    expect(errors).toEqual([entry]);
    expect(error).toBeInstanceOf(ConflictError);
    expect(error).toMatchObject({ code: 'CONFLICT', status: 409, message: 'Saving failed!' });
    expect(api.requests).toHaveLength(1);
  });

  it("carry Ghost's context and the field", async () => {
    const { admin } = failing(422, {
      message: 'Invalid.',
      context: 'Too long.',
      property: 'title',
    });
    const { errors, error } = await admin.posts.add({ title: 'a' });
    expect(errors).toEqual([
      { message: 'Invalid.', context: 'Too long.', type: 'ValidationError' },
    ]);
    expect(error).toBeInstanceOf(ValidationError);
    expect(error).toMatchObject({ message: 'Invalid. Too long.', field: 'title' });
  });

  it.each([{ posts: [] }, { pages: [post] }, '<html>Hi</html>'])(
    'name an answer of %j',
    async (body) => {
      const result = await mockGhost(() => ({ body }))
        .content.posts.read({ id })
        .fetch();
      expect(result.error).toBeInstanceOf(InvalidResponseError);
      expect(result.errors).toEqual([expect.objectContaining({ type: 'InvalidResponseError' })]);
    },
  );
});

describe('image upload', () => {
  const png = new Blob(['pixels'], { type: 'image/png' });

  it('sends the file and its fields as multipart', async () => {
    const stored = { url: 'https://blog.example.com/a.png', ref: 'r' };
    const { admin, api } = mockGhost(() => ({ status: 201, body: { images: [stored] } }));
    const result = await admin.images.upload(png, { filename: 'a.png', ref: 'r' });
    expect(result).toEqual({ success: true, data: stored });
    const [{ path, body }] = api.requests;
    expect([path, body.get('ref')]).toEqual(['/ghost/api/admin/images/upload/', 'r']);
    expect([body.get('file').name, body.get('file').type]).toEqual(['a.png', 'image/png']);
  });

  it('needs a name for a Blob', async () => {
    await expect(mockGhost().admin.images.upload(png)).rejects.toThrow(/^options.filename/);
  });
});
