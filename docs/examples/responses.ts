import type { Readable } from 'node:stream';
import { createClient, defineDto, field, path } from 'paceline';
import { startTestApi } from 'paceline/testing';

class User extends defineDto(() => ({
  name: field.readOnly(field.string),
  joinedOn: field.required(field.date, 'joined_on'),
})) {}

async function main(): Promise<void> {
  const api = await startTestApi({
    routes: {
      'GET /users/:name': ({ params }) => ({
        body: { name: params.name, joined_on: '2020-02-02' },
      }),
      'PUT /users/:name': ({ body }) => ({ body }),
      'GET /export': () => ({ body: new Uint8Array(200_000) }),
    },
  });
  const client = createClient({ baseUrl: api.url });

  const url = path`/users/${'r&d/ops'}`;
  const user = await client.get(url, { parse: field.dto(User) });
  console.log(user.name, 'joined in', user.joinedOn.getUTCFullYear());
  user.joinedOn = new Date('2021-03-04');
  console.log(await client.put(url, user)); // { joined_on: '2021-03-04' }

  const download = await client.get<Readable>('/export', {
    responseType: 'stream',
    onDownloadProgress: ({ loaded, total }) => console.log(`${loaded} of ${total} bytes`),
  });
  let size = 0;
  for await (const chunk of download) size += (chunk as Buffer).length;
  console.log('read', size);
  await api.close();
}

void main();
