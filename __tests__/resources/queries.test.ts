import { ConfigurationError, InvalidResponseError } from 'paceline';
import { APIComposer, BasicFetcher, unwrap } from 'paceline/resources';
import { z } from 'zod';
import { bookSchemas } from './book-schemas';
import { book, openLibrary } from './library';

describe('browse', () => {
  it('sends its parameters and parses each record', async () => {
    const { books, api, lastQuery } = openLibrary([{ ...book, unknown: 1 }]);
    const params = { page: 2, limit: 5, order: 'title desc', filter: 'id:>1+shelf:a' };
    const result = await books.browse({ ...params, query: { lang: 'en' } }).fetch();
    expect(result).toEqual({ success: true, data: [book] });
    expect(api.requests[0].path).toBe('/books');
    expect(lastQuery()).toEqual({ ...params, page: '2', limit: '5', lang: 'en' });
  });

  it.each([
    { order: 'title' },
    { order: ' title DESC , count.loans asc' },
    { filter: "title:'a+name:b,(c:d'" },
    { filter: "title:'it\\'s,name:b'+id:1" },
    { filter: '(title:a, author.name:b)+shelf:[a,b]' },
    { filter: 'title:a\\,name:b' },
    { limit: 0 },
  ])('accepts %j', async (params) => {
    expect((await openLibrary([]).books.browse(params).fetch()).success).toBe(true);
  });

  it.each([
    [{ order: 'title asc,name desc' }, /^order names the unknown field "name"; use id, title/],
    [{ order: 'shelf asc' }, /unknown field "shelf"/],
    [{ order: 'title sideways' }, /^order must list/],
    [{ order: 'title asc,' }, /^order must list/],
    [{ filter: 'name:a' }, /^filter names the unknown field "name"/],
    [{ filter: "title:'it\\'s'+(id:1, name.first:a)" }, /unknown field "name"/],
    [{ filter: '' }, /^filter must be a non-empty string/],
    [{ page: 0 }, /^page must be/],
    [{ limit: -1 }, /^limit must be/],
    [{ sort: 'id' }, /^sort is not an option/],
  ])('refuses %j at once', (params, message) => {
    const { books } = openLibrary();
    expect(() => books.browse(params)).toThrow(ConfigurationError);
    expect(() => books.browse(params)).toThrow(message);
  });

  it('is not changed by a later change of its parameters', async () => {
    const { books, lastQuery } = openLibrary([]);
    const params = { limit: 1, query: { lang: 'en' } };
    const fetcher = books.browse(params);
    params.limit = 2;
    params.query.lang = 'de';
    await fetcher.fields({ id: true }).fetch();
    expect(lastQuery()).toEqual({ limit: '1', lang: 'en', fields: 'id' });
  });

  it('names the record and field that do not fit the schema', async () => {
    const result = await openLibrary([book, { id: 2 }])
      .books.browse()
      .fetch();
    expect(result.error).toBeInstanceOf(InvalidResponseError);
    expect(result.error).toMatchObject({ field: '1.title', status: 200 });
  });
});

describe('read', () => {
  it('checks the identity against its schema', () => {
    expect(() => openLibrary().books.read({ id: 'x' })).toThrow(/^identity\.id is not valid/);
  });

  it('takes an id or a slug by default, and keeps it one segment', async () => {
    const { library, api } = openLibrary();
    const books = new APIComposer('books', { schema: bookSchemas.schema }, library);
    await books.read({ slug: '../a?b' }).fetch();
    expect(api.requests[0].url).toMatch(/\/books\/\.\.%2Fa%3Fb$/);
    expect(() => books.read({})).toThrow(ConfigurationError);
    expect(() => books.read({ id: '..' })).toThrow(ConfigurationError);
  });

  it('parses with `output` where there is one', async () => {
    const output = z.object({ title: z.string().transform((title) => title.length) });
    const books = new APIComposer('books', { ...bookSchemas, output }, openLibrary().library);
    expect(unwrap(await books.read({ id: 1 }).fetch())).toEqual({ title: 4 });
  });
});

describe('fields, include and formats', () => {
  it('narrow the result in any order, and leave the first fetcher as it was', async () => {
    const { books, lastQuery } = openLibrary();
    const whole = books.read({ id: 1 });
    const expected = { title: 'Dune', author: book.author, summary: 'Sand' };
    for (const fetcher of [
      whole.fields({ title: true }).include({ author: true }).formats({ summary: true }),
      whole.formats({ summary: true }).include({ author: true }).fields({ title: true }),
    ]) {
      expect(unwrap(await fetcher.fetch())).toEqual(expected);
      expect(lastQuery()).toEqual({ fields: 'title', include: 'author', formats: 'summary' });
    }
    expect(unwrap(await whole.fetch())).toEqual(book);
    expect(lastQuery()).toEqual({});
  });

  it('add up, but for fields, and skip what is false', async () => {
    const { books, lastQuery } = openLibrary([]);
    await books
      .browse()
      .fields({ id: true })
      .fields({ title: true })
      .include({ author: true })
      .include({ author: true, 'count.loans': true })
      .formats({ summary: false })
      .fetch();
    expect(lastQuery()).toEqual({ fields: 'title', include: 'author,count.loans' });
  });

  it('fail when the server leaves out what was included', async () => {
    const fetcher = openLibrary().books.read({ id: 1 }).include({ 'count.loans': true });
    expect((await fetcher.fetch()).error).toMatchObject({ field: 'count' });
  });

  it('give null for a format that a record has no content in', async () => {
    const fetcher = openLibrary([{ id: 1, title: 'Blank' }]).books.browse();
    expect(unwrap(await fetcher.formats({ summary: true }).fetch())[0].summary).toBeNull();
  });

  it('keep a format that the schema lacks, as text or null', async () => {
    const read = (markdown) =>
      openLibrary({ ...book, markdown })
        .books.read({ id: 1 })
        .formats({ markdown: true })
        .fetch();
    expect(unwrap(await read('# Dune')).markdown).toBe('# Dune');
    expect(unwrap(await read(undefined)).markdown).toBeNull();
    expect((await read({})).error).toBeInstanceOf(InvalidResponseError);
  });

  it('narrow a schema that is loose and has refinements', async () => {
    const schema = z.looseObject({ id: z.number(), title: z.string() }).refine((b) => b.id > 0);
    const fetcher = new APIComposer('books', { schema }, openLibrary().library).read({ id: 1 });
    expect(unwrap(await fetcher.fetch())).toEqual(book);
    expect(unwrap(await fetcher.fields({ title: true }).fetch())).toEqual({ title: 'Dune' });
  });

  it.each([
    ['fields', { titel: true }, /^fields names the unknown field "titel"/],
    ['fields', {}, /at least one/],
    ['fields', ['title'], /must be an object/],
    ['include', { title: true }, /^include names the unknown field "title"/],
    ['include', { author: 'yes' }, /^include.author must be true or false/],
    ['formats', { html: true }, /^formats names the unknown field "html"/],
  ])('%s refuses %j', (method, mask, message) => {
    expect(() => openLibrary().books.browse()[method](mask)).toThrow(message);
  });
});

it('BasicFetcher fetches one value', async () => {
  const { library, api } = openLibrary(['9-5']);
  const result = await new BasicFetcher('hours', { output: z.string().array() }, library).fetch();
  expect(result).toEqual({ success: true, data: ['9-5'] });
  expect(api.requests[0].path).toBe('/hours');
});

it('access exposes only the named verbs', async () => {
  const { books } = openLibrary();
  const { read, ...others } = books.access(['read', 'browse']);
  expect(Object.keys(others)).toEqual(['browse']);
  expect(unwrap(await read({ id: 1 }).fetch())).toEqual(book);
  expect(() => books.access(['access'])).toThrow(/^verbs\[0\] must be one of/);
});

it.each([
  [{}, /^schemas.schema must be a zod 4 object schema/],
  [{ schema: z.string() }, /^schemas.schema must be a zod 4 object schema/],
  [{ ...bookSchemas, createSchema: {} }, /^schemas.createSchema must be a zod schema/],
  [{ ...bookSchemas, creatSchema: z.object({}) }, /^schemas.creatSchema is not an option/],
])('refuses wrong schemas (%#)', (schemas, message) => {
  expect(() => new APIComposer('books', schemas, openLibrary().library)).toThrow(message);
});
