import type { Readable } from 'node:stream';
import { createClient, path } from 'paceline';
import { startTestApi } from 'paceline/testing';
import { z } from 'zod';

const User = z.object({ name: z.string(), joined: z.coerce.date() });

async function main(): Promise<void> {
  const api = await startTestApi({
    routes: {
      'GET /users/:name': ({ params }) => ({ body: { name: params.name, joined: '2020-02-02' } }),
      'GET /export': () => ({ body: new Uint8Array(200_000) }),
    },
  });
  const client = createClient({ baseUrl: api.url });

  const user = await client.get(path`/users/${'r&d/ops'}`, { schema: User });
  console.log(user.name, 'joined in', user.joined.getUTCFullYear());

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
