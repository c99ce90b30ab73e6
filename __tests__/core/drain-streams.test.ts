import { Readable } from 'node:stream';
import axios from 'axios';
import { createClient, paceAxios } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { failureOf, sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';

const BASE_URL = 'https://api.test';

/** Five chunks, a second apart. */
async function* chunks(failsAt = Infinity) {
  for (let n = 0; n < 5; n++) {
    await sleep(1000);
    if (n === failsAt) throw new Error('The connection was lost');
    yield Buffer.from(`data: ${n}\n\n`);
  }
}

const nodeBody = (failsAt?: number) => Readable.from(chunks(failsAt));
const webBody = (failsAt?: number) => ReadableStream['from'](chunks(failsAt));
const adapterOf = (data) => async (config) => ({ status: 200, headers: {}, data, config });

async function fromService(body, responseType) {
  const client = createClient({ baseUrl: BASE_URL, axios: { adapter: adapterOf(body) } });
  return { client, stream: await client.get('/', { responseType }) };
}

async function fromAxios(body) {
  const client = paceAxios(axios.create({ adapter: adapterOf(body), responseType: 'stream' }));
  return { client, stream: (await client.get(BASE_URL)).data };
}

async function fromFetch(body, rateLimit = {}) {
  const client = createPacedFetch({ rateLimit, fetch: async () => new Response(body) });
  return { client, stream: (await client(BASE_URL)).body };
}

async function read(stream, count = Infinity, busyMs = 0) {
  let seen = 0;
  for await (const chunk of stream) {
    expect(chunk).toBeDefined();
    if (busyMs) await sleep(busyMs);
    if (++seen === count) break;
  }
  return seen;
}

/** The whole seconds that a drain takes. */
async function drain(client, drainMs = 60_000) {
  const startedAt = performance.now();
  await client.dispose({ drainMs });
  return Math.floor((performance.now() - startedAt) / 1000);
}

const WRAPPERS = [
  ['the paced fetch', (failsAt?: number) => fromFetch(webBody(failsAt))],
  ['a watched fetch', (failsAt?: number) => fromFetch(webBody(failsAt), { maxConcurrent: 1 })],
  ['paceAxios, a Node stream', (failsAt?: number) => fromAxios(nodeBody(failsAt))],
  ['paceAxios, a web stream', (failsAt?: number) => fromAxios(webBody(failsAt))],
] as const;

describe.each([
  ['a service, a Node stream', (failsAt?: number) => fromService(nodeBody(failsAt), 'stream')],
  ['a service, a web stream', (failsAt?: number) => fromService(webBody(failsAt), 'stream')],
  ['a service, events', (failsAt?: number) => fromService(nodeBody(failsAt), 'events')],
  ...WRAPPERS,
])('a drain of %s', (_name, open) => {
  it.each([
    ['to its end', Infinity, 60_000, 5],
    ['until its reader leaves', 2, 60_000, 2],
    ['for drainMs at most', Infinity, 3500, 3],
    ['not at all without drainMs', Infinity, 0, 0],
  ])('waits for a stream %s', (_how, count, drainMs, seconds) =>
    virtual(async () => {
      const { client, stream } = await open();
      const ends = await Promise.all([drain(client, drainMs), read(stream, count)]);
      expect(ends).toEqual([seconds, Math.min(5, count)]);
    })(),
  );

  it(
    'ends when the stream fails',
    virtual(async () => {
      const { client, stream } = await open(2);
      const [seconds] = await Promise.all([drain(client), failureOf(read(stream))]);
      expect(seconds).toBe(3);
    }),
  );
});

it.each(WRAPPERS)('a drain of %s does not wait for a body that nobody reads', (_name, open) =>
  virtual(async () => expect(await drain((await open()).client)).toBe(0))(),
);

it(
  'a drain waits for a loop that is still busy with the last event',
  virtual(async () => {
    const { client, stream } = await fromService(
      Readable.from(['data: 1\n\n'.repeat(3)]),
      'events',
    );
    expect(await Promise.all([drain(client), read(stream, Infinity, 1000)])).toEqual([3, 3]);
  }),
);

it(
  'a drain finds one open body among many that have ended',
  virtual(async () => {
    const bodies = [webBody(), ...times(200, () => 'ok')];
    const client = createPacedFetch({ fetch: async () => new Response(bodies.shift()) });
    const text = (await client(BASE_URL)).text();
    while (bodies.length > 0) await (await client(BASE_URL)).text();
    expect(await drain(client)).toBe(5);
    expect(await text).toContain('data: 4');
  }),
);
