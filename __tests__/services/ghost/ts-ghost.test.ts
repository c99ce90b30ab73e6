// The calls that the manual of @ts-ghost/core-api shows, against a server on loopback.
import { APIComposer, BrowseFetcher, HTTPClient, type HTTPClientOptions } from 'paceline/ghost';
import { startTestApi } from 'paceline/testing';
import { z } from 'zod';
import { ADMIN_KEY, CONTENT_KEY } from './mock-ghost';

const schema = z.object({ title: z.string(), slug: z.string(), count: z.number().optional() });
const identitySchema = z.union([z.object({ slug: z.string() }), z.object({ id: z.string() })]);
const include = z.object({ count: z.literal(true).optional() });
const createSchema = z.object({
  foo: z.string(),
  bar: z.string().nullish(),
  baz: z.boolean().nullish(),
});
const createOptionsSchema = z.object({ option_1: z.boolean() });
const fetcherSchemas = { schema, output: schema, include };
const ID = 'edHks74hdKqhs34izzahd45';

const record = { title: 'Typed', slug: 'typed', count: 3 };
const content = { html: '<p>Hi</p>', plaintext: 'Hi' };
const pagination = { page: 1, limit: 1, pages: 2, total: 2, prev: null, next: 2 };

let api;
let httpClient: HTTPClient;
const sent = () => {
  const { method, path, query, body } = api.requests.at(-1);
  const params = Object.fromEntries([...query].filter(([name]) => name !== 'key'));
  return { method, path: path.replace(/^\/ghost\/api\/\w+/, ''), params, body };
};
const composed = () => new APIComposer('posts', { schema, identitySchema, include }, httpClient);

beforeAll(async () => {
  api = await startTestApi({
    routes: {
      'DELETE /*': () => ({ status: 204 }),
      '* /*': ({ path, query }) => {
        const own = query.get('page') === '2' ? { page: 2, prev: 1, next: null } : {};
        const meta = { pagination: { ...pagination, ...own } };
        return { body: { [path.split('/')[4]]: [{ ...record, ...content }], meta } };
      },
    },
  });
  const credentials: HTTPClientOptions = {
    url: api.url,
    key: CONTENT_KEY,
    version: 'v5.0',
    endpoint: 'content',
  };
  httpClient = new HTTPClient(credentials);
});
afterAll(() => api.close());
afterEach(() => jest.restoreAllMocks());

describe('instantiation', () => {
  const schemas = { schema, identitySchema, include, createSchema, createOptionsSchema };

  it('takes a client', async () => {
    await new APIComposer('posts', schemas, httpClient).browse().fetch();
    const { path, query, headers } = api.requests.at(-1);
    expect([path, query.get('key')]).toEqual(['/ghost/api/content/posts/', CONTENT_KEY]);
    expect(headers['accept-version']).toBe('v5.0');
  });

  it('takes the class, as the first example has it, and says so on first use', () => {
    const posts = new APIComposer('posts', schemas, HTTPClient);
    expect(() => posts.browse()).toThrow(/^client must be an instance/);
  });
});

describe('queries', () => {
  it('browse with a limit and an order', async () => {
    const result = await composed().browse({ limit: 5, order: 'title DESC' }).fetch();
    expect(result).toEqual({ success: true, data: [record], meta: { pagination } });
    expect(sent().params).toEqual({ limit: '5', order: 'title DESC' });
  });

  it('browse with every parameter', async () => {
    const text = { filter: 'title:typescript+slug:-test', order: 'title DESC' };
    await composed()
      .browse({ page: 1, limit: 5, ...text })
      .fetch();
    expect(sent().params).toEqual({ page: '1', limit: '5', ...text });
  });

  it('throw for an unknown field, and name it', () => {
    expect(() => composed().browse({ order: 'name DESC' })).toThrow('"name"');
    expect(() => composed().browse({ filter: 'name:a' })).toThrow('"name"');
  });

  it.each([
    [{ id: ID }, `/posts/${ID}/`],
    [{ slug: 'typescript-is-awesome-in-2025' }, '/posts/slug/typescript-is-awesome-in-2025/'],
    [{ slug: 'typed', id: ID }, `/posts/${ID}/`],
  ])('read %j', async (identity, path) => {
    expect(await composed().read(identity).fetch()).toEqual({ success: true, data: record });
    expect(sent().path).toBe(path);
  });

  it('read with an output and no identity schema, to a success or errors', async () => {
    const fetcher = new APIComposer('posts', fetcherSchemas, httpClient).read({ slug: 'typed' });
    expect(await fetcher.fetch()).toEqual({ success: true, data: record });
    const errors = [{ message: 'Resource not found', type: 'NotFoundError' }];
    api.failNext({ status: 404, body: { errors } });
    expect(await fetcher.fetch()).toMatchObject({ success: false, errors });
  });

  it('hand the options of fetch to the global fetch', async () => {
    const spy = jest.spyOn(globalThis, 'fetch');
    const init = { cache: 'no-store', next: { revalidate: 10 } };
    expect((await composed().read({ slug: 'typed' }).fetch(init)).success).toBe(true);
    expect(spy.mock.calls[0][1]).toMatchObject(init);
  });
});

describe('a BrowseFetcher by itself', () => {
  const fetcher = (resource = 'posts', params = {}) =>
    new BrowseFetcher(resource, fetcherSchemas, params, httpClient);

  it('paginates', async () => {
    const first = await fetcher('posts', { browseParams: { limit: 1 } }).paginate();
    expect(first).toMatchObject({ success: true, data: [record], meta: { pagination } });
    expect(first.next).toBeInstanceOf(BrowseFetcher);
    expect(await first.next.paginate()).toMatchObject({ success: true, next: undefined });
    expect(sent().params).toEqual({ limit: '1', page: '2' });
  });

  it('picks fields', async () => {
    const members = fetcher('members', { browseParams: { limit: 1 } });
    const { data } = await members.fields({ slug: true, title: true }).fetch();
    expect(data).toEqual([{ slug: 'typed', title: 'Typed' }]);
  });

  it('includes', async () => {
    expect((await fetcher().include({ count: true }).fetch()).data).toEqual([record]);
    expect(sent().params).toEqual({ include: 'count' });
  });

  it('adds formats', async () => {
    const { data } = await fetcher().formats({ html: true, plaintext: true }).fetch();
    expect(data).toEqual([{ ...record, ...content }]);
    expect(sent().params).toEqual({ formats: 'html,plaintext' });
  });

  it('chains all three', async () => {
    const { data } = await fetcher()
      .fields({ slug: true, title: true, html: true, plaintext: true, count: true })
      .formats({ html: true, plaintext: true })
      .include({ count: true })
      .fetch();
    expect(data).toEqual([{ ...record, ...content }]);
  });
});

describe('mutations', () => {
  const titled = z.object({ title: z.string(), slug: z.string().optional() });
  const posts = (create = titled) =>
    new APIComposer(
      'posts',
      { schema, identitySchema, include, createSchema: create, createOptionsSchema },
      new HTTPClient({ url: api.url, key: ADMIN_KEY, version: 'v5.0', endpoint: 'admin' }),
    );
  const data = { title: 'My new post' };

  it('add', async () => {
    expect(await posts().add(data, { option_1: true })).toEqual({ success: true, data: record });
    const params = { option_1: 'true' };
    expect(sent()).toEqual({ method: 'POST', path: '/posts/', params, body: { posts: [data] } });
    expect(api.requests.at(-1).headers.authorization).toMatch(/^Ghost /);
  });

  it('add only what fits createSchema', async () => {
    await expect(posts(createSchema).add(data)).rejects.toThrow(/^data\.foo is not valid/);
    expect((await posts(createSchema).add({ foo: 'a' })).success).toBe(true);
  });

  it('edit', async () => {
    expect(await posts().edit(ID, data)).toEqual({ success: true, data: record });
    expect(sent()).toMatchObject({ method: 'PUT', path: `/posts/${ID}/`, body: { posts: [data] } });
  });

  it('delete', async () => {
    expect(await posts().delete(ID)).toEqual({ success: true });
    expect(sent()).toMatchObject({ method: 'DELETE', path: `/posts/${ID}/` });
  });
});
