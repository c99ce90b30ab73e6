import { ConfigurationError } from 'paceline';
import { APIComposer } from 'paceline/resources';
import { z } from 'zod';
import { bookSchemas } from './book-schemas';
import { book, openLibrary } from './library';

const { schema } = bookSchemas;

it('add sends the parsed data, with its options in the query', async () => {
  const { books, api, lastQuery } = openLibrary();
  const result = await books.add({ title: 'Dune' }, { notify: true }, { headers: { 'x-a': '1' } });
  expect(result).toEqual({ success: true, data: book });
  expect(api.requests[0]).toMatchObject({
    method: 'POST',
    path: '/books',
    headers: { 'x-a': '1' },
  });
  expect(api.requests[0].body).toEqual({ title: 'Dune', pages: 1 });
  expect(lastQuery()).toEqual({ notify: 'true' });
});

it('edit falls back to a partial create, which fills in no defaults', async () => {
  const { books, api } = openLibrary();
  expect(await books.edit(1, { title: 'Emma', pages: undefined })).toMatchObject({ data: book });
  await books.edit(1, { pages: 2 });
  expect(api.requests.map(({ method, path, body }) => [method, path, body])).toEqual([
    ['PATCH', '/books/1', { title: 'Emma' }],
    ['PATCH', '/books/1', { pages: 2 }],
  ]);
});

it('edit works from a createSchema that has refinements', async () => {
  const createSchema = z.object({ from: z.number(), to: z.number() }).refine((r) => r.from < r.to);
  const { library, api } = openLibrary();
  await new APIComposer('books', { schema, createSchema }, library).edit(1, { to: 2 });
  expect(api.requests[0].body).toEqual({ to: 2 });
});

it('edit prefers its own schemas', async () => {
  const { library, api, lastQuery } = openLibrary();
  const updateSchema = z.object({ revision: z.number() });
  const updateOptionsSchema = z.object({ force: z.boolean() });
  const schemas = { ...bookSchemas, updateSchema, updateOptionsSchema };
  const books = new APIComposer('books', schemas, library);
  await expect(books.edit(1, { title: 'Emma' })).rejects.toMatchObject({ option: 'data.revision' });
  await books.edit(1, { revision: 3 }, { force: true });
  expect([api.requests[0].body, lastQuery()]).toEqual([{ revision: 3 }, { force: 'true' }]);
});

it('delete gives a bare success', async () => {
  const routes = { 'DELETE /books/1': () => ({ status: 204 }) };
  expect(await openLibrary(null, { api: { routes } }).books.delete(1)).toEqual({ success: true });
});

it.each([
  ['data.title', ({ books }) => books.add({})],
  ['options.notify', ({ books }) => books.add({ title: 'a' }, { notify: 1 })],
  ['data.pages', ({ books }) => books.edit(1, { pages: 'two' })],
  ['data', ({ books }) => books.edit(1)],
  ['options', ({ books }) => books.edit(1, {}, { timeoutMs: 5 })],
  ['timeoutMs', ({ books }) => books.delete(1, { timeoutMs: -1 })],
  ['The path value', ({ books }) => books.delete(undefined)],
  ['createSchema', ({ library }) => new APIComposer('books', { schema }, library).add({})],
  ['updateSchema', ({ library }) => new APIComposer('books', { schema }, library).edit(1, {})],
])('rejects, naming %s, and sends nothing', async (option, call) => {
  const opened = openLibrary();
  const error = await call(opened).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigurationError);
  expect(error.message.startsWith(`${option} `)).toBe(true);
  expect(opened.api.requests).toHaveLength(0);
});
