// Runs on the runtime under test.
import { createClient } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';

async function all(items) {
  const read: unknown[] = [];
  for await (const item of await items) read.push(item.data ?? item);
  return read;
}

async function first(items) {
  for await (const item of await items) return item;
}

export async function readStreams(baseUrl: string) {
  const client = createClient({ baseUrl });
  const events = { responseType: 'events' } as const;
  const failure = (error) => error.name;

  // The second call can go only once the first, which never ends, has been cancelled.
  const paced = createPacedFetch({ rateLimit: { maxConcurrent: 1 } });
  const reader = (await paced(`${baseUrl}/events/open`)).body!.getReader();
  const second = paced(`${baseUrl}/events/whole`);
  const start = new TextDecoder().decode((await reader.read()).value);
  await reader.cancel();

  return {
    fetched: [start, await (await second).text()],
    events: await all(client.get('/events/whole', events)),
    lines: await all(client.get('/lines/whole', { responseType: 'lines' })),
    cut: await all(client.get('/events/cut', events)).catch(failure),
    idle: await all(client.get('/events/open', { ...events, idleTimeoutMs: 200 })).catch(failure),
    gzip: await client.get('/gzip'),
    left: await first(client.get('/lines/open', { responseType: 'lines' })),
  };
}
