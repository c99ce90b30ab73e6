import { byCursor, CoreService, field, type PagedList } from 'paceline';
import { startTestApi } from 'paceline/testing';

class Directory extends CoreService {
  ids(): PagedList<number> {
    return this.paginate('/items', {
      strategy: byCursor({ next: (body) => body.optional('next_cursor', field.string) }),
      item: field.number,
    });
  }
}

async function main(): Promise<void> {
  const api = await startTestApi({
    pages: { style: 'cursor', items: [1, 2, 3, 4, 5], pageSize: 2 },
  });
  const ids = new Directory({ baseUrl: api.url }).ids();

  console.log(await ids.toArray(3), `took ${api.stats.received} requests`);
  for await (const page of ids.pages()) console.log('page', page.items);
  for await (const id of ids) console.log('item', id);
  await api.close();
}

void main();
