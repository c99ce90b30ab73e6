import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { Miniflare } from 'miniflare';
import { startTestApi, type TestApiOptions } from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import { startStreams, STREAM_RESULTS } from './streams';

jest.setTimeout(60_000);

const OK = { ok: true };
const limited = (limit: number, windowMs: number): TestApiOptions => ({
  rateLimit: { limit, windowMs, headers: 'draft-7' },
  workMs: 20,
});
const API_OPTIONS: Record<string, TestApiOptions> = {
  untold: limited(5, 1000),
  tight: { workMs: 20 },
  fetch: limited(5, 1000),
  slot: { faults: ['hang'] },
  fetchSlot: { faults: ['hang'] },
  probe: { faults: ['hang'] },
  store: limited(5, 1000),
  outage: {},
  refresh: { apiKey: 'new-key' },
  setup: {},
  cache: { faults: ['hang'] },
};

// Older Workers run a promise's continuation in whichever request resolves it.
describe.each([
  ['today', []],
  ["with Node's modules", ['nodejs_compat']],
  ['as before late 2024', ['no_handle_cross_request_promise_resolution']],
])('workerd %s', (_, compatibilityFlags) => {
  const apis = {};
  let miniflare: Miniflare;

  beforeAll(async () => {
    for (const [name, options] of Object.entries(API_OPTIONS))
      apis[name] = await startTestApi(options);
    apis.streams = await startStreams();
    const urls = Object.fromEntries(Object.entries(apis).map(([name, { url }]) => [name, url]));
    const [{ text: script }] = buildSync({
      entryPoints: [join(__dirname, 'worker.ts')],
      bundle: true,
      write: false,
      format: 'esm',
      conditions: ['workerd', 'worker', 'browser'],
      define: { APIS: JSON.stringify(urls) },
    }).outputFiles;
    const runtime = { compatibilityDate: '2026-01-01', compatibilityFlags };
    miniflare = new Miniflare({ modules: true, script, cf: false, host: '127.0.0.1', ...runtime });
    await miniflare.ready;
  });

  afterAll(async () => {
    await miniflare?.dispose();
    for (const api of Object.values(apis)) await api.close();
  });

  async function call(name: string, leaveAfterMs: number | '' = '') {
    const url = new URL(`/?name=${name}&leaveAfterMs=${leaveAfterMs}`, await miniflare.ready);
    const text = await (await fetch(url)).text();
    return /^[{"]/.test(text) ? JSON.parse(text) : text;
  }
  const expectAllServed = async (name: string, count: number) =>
    expect(await Promise.all(times(count, () => call(name)))).toEqual(times(count, () => OK));

  it.concurrent.each(['untold', 'tight', 'fetch', 'store'])(
    'serves concurrent requests, and later ones: %s',
    async (name) => {
      await expectAllServed(name, 12);
      await expectAllServed(name, 6);
      expect(apis[name].stats).toMatchObject({ received: 18, refused: 0 });
      // Now some end in the queue, or on their trip to the store.
      await Promise.all(times(8, () => call(name, 50)));
      await expectAllServed(name, 6);
    },
  );

  it.concurrent.each(['slot', 'fetchSlot', 'probe', 'cache'])(
    'goes on after a request ended while its call was out: %s',
    async (name) => {
      const left = call(name, 1000);
      while (apis[name].stats.received === 0) await sleep(10);
      await expectAllServed(name, 4);
      expect(await left).toBe('left');
    },
  );

  it.concurrent.each(['refresh', 'setup'])('starts a lost %s again', async (name) => {
    await call(name, 500);
    await expectAllServed(name, 4);
  });

  it.concurrent('tries a store again after the request that saw it fail has ended', async () => {
    expect(await call('outage')).toEqual({ error: expect.stringContaining('StoreUnavailable') });
    await sleep(1500);
    await expectAllServed('outage', 2);
  });

  it.concurrent('reads streams', async () => expect(await call('streams')).toEqual(STREAM_RESULTS));
});
