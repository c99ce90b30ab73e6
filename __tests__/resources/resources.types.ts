import { CoreService } from 'paceline';
import {
  APIComposer,
  BasicFetcher,
  BrowseFetcher,
  ReadFetcher,
  restDialect,
  unwrap,
} from 'paceline/resources';
import { z } from 'zod';
import { bookSchemas as schemas } from './book-schemas';
import { typeOf } from './type-of';

class Library extends CoreService {
  readonly dialect = { ...restDialect, formats: ['summary', 'markdown'] as const };
  readonly books = new APIComposer('books', schemas, this);
}

declare const library: Library;
declare const text: string;
declare const maybe: boolean;
const { books } = library;

export async function results(): Promise<void> {
  const one = books.read({ id: 1 });
  typeOf(unwrap(await one.fetch())).is<z.output<typeof schemas.schema>>();
  typeOf(unwrap(await one.fields({ title: true }).fetch())).is<{ title: string }>();
  typeOf(unwrap(await one.fields({ title: true }).fields({ id: true }).fetch())).is<{
    id: number;
  }>();
  typeOf(unwrap(await one.include({ author: true }).fetch()).author).is<{ name: string }>();
  typeOf(unwrap(await one.include({ 'count.loans': true }).fetch()).count).is<{ loans: number }>();
  typeOf(unwrap(await one.formats({ summary: true }).fetch()).summary).is<string | null>();
  typeOf(unwrap(await one.formats({ markdown: true }).fetch()).markdown).is<string | null>();
  typeOf(unwrap(await one.formats({ summary: maybe }).fetch()).summary).is<
    string | null | undefined
  >();
  typeOf(unwrap(await one.include({ author: false }).fetch()).author).is<
    { name: string } | undefined
  >();

  type Both = { title: string; author: { name: string } };
  typeOf(unwrap(await one.fields({ title: true }).include({ author: true }).fetch())).is<Both>();
  typeOf(unwrap(await one.include({ author: true }).fields({ title: true }).fetch())).is<Both>();

  const ids = books.browse().fields({ id: true });
  for await (const book of ids) typeOf(book).is<{ id: number }>();
  typeOf(await ids.items().toArray()).is<{ id: number }[]>();
  const page = await ids.paginate();
  typeOf(page.next).is<typeof ids | undefined>();
  // @ts-expect-error `data` is there only after a check of `success`
  void page.data;
  if (!page.success) typeOf(page.errors[0]!.message).is<string>();

  const browser = new BrowseFetcher('books', schemas, { fields: ['id'] }, library);
  typeOf(unwrap(await browser.fetch())).is<{ id: number }[]>();
  const reader = new ReadFetcher('books', schemas, { identity: { id: 1 } }, library);
  typeOf(unwrap(await reader.fetch()).title).is<string>();
  const basic = new BasicFetcher('hours', { output: z.string().array() }, library);
  typeOf(unwrap(await basic.fetch())).is<string[]>();
  typeOf(unwrap(await books.delete(1))).is<undefined>();
}

export function selections(): void {
  // @ts-expect-error no such field
  books.browse().fields({ title: true, titel: true });
  // @ts-expect-error a pick that may be off would make the type a guess
  books.browse().fields({ title: maybe });
  // @ts-expect-error a field, but not a relation
  books.browse().include({ title: true });
  // @ts-expect-error not a format of this dialect
  books.browse().formats({ html: true });
}

export function orders(): void {
  books.browse({ order: 'title' });
  books.browse({ order: 'title DESC, id asc,count.loans desc' });
  books.browse({ order: text });
  books.browse({ order: `${text} desc` });
  books.browse({ order: maybe ? 'id asc' : 'title desc' });
  // @ts-expect-error unknown field
  books.browse({ order: 'name desc' });
  // @ts-expect-error unknown field, with no direction
  books.browse({ order: 'name' });
  // @ts-expect-error unknown field in a later term
  books.browse({ order: 'title desc, name asc' });
  // @ts-expect-error unknown field in one branch
  books.browse({ order: maybe ? 'id asc' : 'name desc' });
  // @ts-expect-error a name for filters only
  books.browse({ order: 'shelf asc' });
}

export function filters(): void {
  books.browse({ filter: 'title:a+id:-1' });
  books.browse({ filter: '(title:a, author.name:b)+shelf:[a,b]' });
  books.browse({ filter: "title:'a+name:b,(c:d'" });
  books.browse({ filter: "title:'it\\'s,name:b'+id:1" });
  books.browse({ filter: 'title:>2020-01-01T10:00:00' });
  books.browse({ filter: text });
  books.browse({ filter: `title:${text}` });
  books.browse({ filter: `${text}:1` });
  // @ts-expect-error unknown field
  books.browse({ filter: 'name:a' });
  // @ts-expect-error unknown field after a quoted value
  books.browse({ filter: "title:'it\\'s'+name:a" });
  // @ts-expect-error unknown field in a group
  books.browse({ filter: 'id:1+(title:a,name.first:b)' });
  // @ts-expect-error unknown field before a value that is not a literal
  books.browse({ filter: `name:${text}` });
  // @ts-expect-error no such parameter
  books.browse({ sort: 'title' });
}

export async function writes(init: RequestInit): Promise<void> {
  await books.add({ title: 'a' }, { notify: true }, { timeoutMs: 1 });
  await books.edit(1, { pages: 2 }, undefined, { priority: 1 });
  await books.read({ id: 1 }).fetch(init);
  // @ts-expect-error the identity is an id
  books.read({ slug: 'a' });
  // @ts-expect-error the title is required
  await books.add({ pages: 2 });
  // @ts-expect-error unknown option
  await books.add({ title: 'a' }, { notfy: true });
  // @ts-expect-error wrong type
  await books.edit(1, { pages: 'two' });
  // @ts-expect-error per-call options come fourth
  await books.edit(1, {}, { timeoutMs: 1 });
  // @ts-expect-error there is no createSchema
  await new APIComposer('books', { schema: schemas.schema }, library).add({ title: 'a' });
  // @ts-expect-error not exposed
  await books.access(['browse', 'read']).delete(1);
  // @ts-expect-error a service with no dialect
  new APIComposer('books', schemas, {} as CoreService);
}
