import { ConfigurationError, createCachePlugin, MemoryStore, PluginError } from 'paceline';
import { pause, spyLogger, virtual } from '../harness';
import { cached, remoteStore } from './fixtures';

describe('invalidation', () => {
  test(
    'by name drops one URL, in any spelling and for every credential',
    virtual(async () => {
      const { client, another, cache, api } = cached();
      const other = another({ apiKey: 'other-key', auth: { queryParam: 'key' } });
      const readAll = async () => [
        (await client.get('/a', { query: { x: 'a b', y: 2 } })).n,
        (await other.get('/a', { query: { x: 'a b', y: 2 } })).n,
        (await client.get('/a')).n,
      ];
      await readAll();
      await cache.invalidate(`GET:${api.url}/a?y=2&x=a+b`);
      expect(await readAll()).toEqual([4, 5, 3]);
      await cache.clear();
      expect(await readAll()).toEqual([6, 7, 8]);
    }),
  );

  test(
    'by tag covers the tags of calls that shared or hit the entry',
    virtual(async () => {
      const { client, cache } = cached();
      await client.get('/untouched', { tags: ['other'] });
      await Promise.all([client.get('/a'), client.get('/a', { tags: ['shared'] })]);
      await cache.invalidateByTag('shared');
      expect(await client.get('/a')).toEqual({ n: 3 });
      await client.get('/a', { tags: ['hit'] });
      await cache.invalidateByTag('hit');
      expect([await client.get('/a'), await client.get('/untouched')]).toEqual([
        { n: 4 },
        { n: 1 },
      ]);
    }),
  );

  test.each([
    ['its name', (cache, api) => cache.invalidate(`GET:${api.url}/a`)],
    ['its tag', (cache) => cache.invalidateByTag('t')],
    ['everything', (cache) => cache.clear()],
    [
      'its tag, among thousands',
      async (cache) => {
        await cache.invalidateByTag('t');
        for (let n = 0; n < 2000; n++) await cache.invalidateByTag(`other-${n}`);
      },
    ],
  ])(
    'of %s is not undone by a request in flight',
    virtual(async (_, invalidate) => {
      const { client, cache, api } = cached(
        {},
        undefined,
        {},
        { latencyOutMs: ({ index }) => (index ? 10 : 100) },
      );
      const early = client.get('/a', { tags: ['t'] });
      await pause(10);
      await invalidate(cache, api);
      expect(await Promise.all([early, client.get('/a')])).toEqual([{ n: 1 }, { n: 2 }]);
      expect(await client.get('/a')).toEqual({ n: 2 });
    }),
  );

  test(
    'leaves other requests in flight to be cached',
    virtual(async () => {
      const { client, cache } = cached();
      const call = client.get('/a');
      await pause(10);
      await cache.invalidateByTag('other');
      await call;
      expect(await client.get('/a')).toEqual({ n: 1 });
    }),
  );

  test.each([500, 5000])(
    'is not undone by a write that takes %i ms',
    virtual(async (set) => {
      const store = remoteStore({ set });
      const { client } = cached({ store, logger: {} });
      const call = client.get('/a', { tags: ['t'] });
      await pause(200);
      await createCachePlugin({ store }).invalidateByTag('t');
      await call;
      await pause(set);
      expect([store.written.length, store.memory.size]).toEqual([1, 0]);
    }),
  );

  test(
    'holds before a slow store has finished it',
    virtual(async () => {
      const { client, cache } = cached({ store: remoteStore({ deleteByTag: 500 }) });
      await client.get('/a', { tags: ['t'] });
      const [, answer] = await Promise.all([cache.invalidateByTag('t'), client.get('/a')]);
      expect(answer).toEqual({ n: 2 });
    }),
  );

  test('rejects for a bad argument or a broken store', async () => {
    const store = { ...remoteStore(), deleteByTag: () => Promise.reject(new Error('down')) };
    const cache = createCachePlugin({ store });
    await expect(cache.invalidate(undefined)).rejects.toThrow(ConfigurationError);
    await expect(cache.invalidateByTag('')).rejects.toThrow(ConfigurationError);
    await expect(cache.invalidateByTag('t')).rejects.toThrow(PluginError);
  });
});

describe('a broken store', () => {
  test.each([
    [
      'throws',
      () => {
        throw new Error('down');
      },
    ],
    ['rejects', () => Promise.reject(new Error('down'))],
    ['hangs', () => new Promise(() => undefined)],
  ])(
    'that %s loses no response, and is reported once',
    virtual(async (_, broken) => {
      const logger = spyLogger();
      const { client } = cached({ store: { ...remoteStore(), get: broken, set: broken }, logger });
      expect([await client.get('/a'), await client.get('/a')]).toEqual([{ n: 1 }, { n: 2 }]);
      expect(logger.warn.mock.calls).toEqual([
        [expect.stringContaining('in get')],
        [expect.stringContaining('in set')],
      ]);
    }),
  );

  test.each(['text', {}, { status: 200, freshUntilMs: Infinity }])(
    'that gives %j is a miss',
    virtual(async (junk) => {
      const { client } = cached({ store: { ...remoteStore(), get: () => junk } });
      expect(await client.get('/a')).toEqual({ n: 1 });
    }),
  );
});

test(
  'an entry that never expires survives JSON',
  virtual(async () => {
    const { client } = cached({ store: remoteStore(), ttlMs: Infinity });
    await client.get('/a');
    await pause(1e9);
    expect(await client.get('/a')).toEqual({ n: 1 });
  }),
);

describe('MemoryStore', () => {
  const entry = (data) => ({
    status: 200,
    statusText: '',
    headers: {},
    data,
    freshUntilMs: 0,
    tags: [],
  });

  test('drops the entry that was used least recently', () => {
    const store = new MemoryStore({ maxEntries: 2 });
    store.set('a', entry(1));
    store.set('b', entry(2));
    store.get('a');
    store.set('c', entry(3));
    expect(['a', 'b', 'c'].map((key) => store.get(key)?.data)).toEqual([1, undefined, 3]);
  });

  test('keeps to maxBytes', () => {
    const store = new MemoryStore({ maxBytes: 10_000 });
    for (const key of 'abc') store.set(key, entry({ text: 'x'.repeat(4000) }));
    expect([store.size, store.get('a')]).toEqual([2, undefined]);
    store.set('c', entry(new ArrayBuffer(10_000)));
    expect([store.size, store.get('c')]).toEqual([1, undefined]);
  });

  test.each([{ maxEntries: 0 }, { maxBytes: Infinity }, { max: 1 }])('refuses %j', (options) => {
    expect(() => new MemoryStore(options)).toThrow(ConfigurationError);
  });
});
