import {
  CoreService,
  MemoryRateLimitStore,
  RateLimitError,
  StoreUnavailableError,
  type Exchange,
  type RateLimitOptions,
  type RateLimitStore,
} from 'paceline';
import { createTestApi, withVirtualTime, type TestApiOptions } from 'paceline/testing';
import { sleep } from '../../helpers/promises';
import { HOUR_MS, times } from './exchanges';

class Things extends CoreService {}

/** A service on a store whose `fault` stands between it and the real exchange. */
function setUp(rateLimit: RateLimitOptions = {}, apiOptions: TestApiOptions = {}) {
  const api = createTestApi(apiOptions);
  const memory = new MemoryRateLimitStore();
  const store = {
    fault: undefined as ((exchange: Exchange) => unknown) | undefined,
    asked: 0,
    applied: [] as Exchange[],
    async exchange(key: string, exchange: Exchange) {
      store.asked++;
      await store.fault?.(exchange);
      store.applied.push(exchange);
      return memory.exchange(key, exchange);
    },
  };
  const things = new Things({
    baseUrl: api.url,
    logger: {},
    axios: { adapter: api.adapter },
    rateLimit: { requests: 5, windowMs: 10_000, store, ...rateLimit },
  });
  const events: string[] = [];
  for (const name of ['storeDown', 'storeUp'] as const) things.on(name, () => events.push(name));
  const call = (count = 1) => Promise.all(times(count, '/').map((path) => things.get(path)));
  return { api, store, things, events, call };
}

const hang = () => new Promise(() => undefined);
const fail = () => Promise.reject(new Error('broken'));

describe('a service whose store is down', () => {
  it('waits for it once, and then keeps to the local limit', () =>
    withVirtualTime(async () => {
      const rateLimit = { limit: 5, windowMs: 10_000, headers: 'none' } as const;
      const { api, store, events, call } = setUp({}, { rateLimit });
      store.fault = hang;
      const start = performance.now();
      for (let count = 0; count < 5; count++) await call();
      expect(performance.now() - start).toBe(1000);
      await call(10);
      expect(api.stats).toMatchObject({ accepted: 15, refused: 0 });
      expect(events).toEqual(['storeDown']);
      expect(store.asked).toBeLessThanOrEqual(9);
    }));

  it('still counts what it sent alone when the store is back', () =>
    withVirtualTime(async () => {
      const { api, store, events, call } = setUp();
      store.fault = fail;
      await call(5);
      store.fault = undefined;
      await sleep(600);
      expect(events).toEqual(['storeDown', 'storeUp']);
      await call();
      expect(api.requests[5].timeMs - api.requests[0].timeMs).toBeGreaterThanOrEqual(10_000);
    }));

  it.each([
    ['guessed', 'laravel', 500],
    ['was told', 'legacy-delta', 60_000],
  ] as const)('asks it again on its return, or not, about a wait that it %s', (_how, headers, ms) =>
    withVirtualTime(async () => {
      const rateLimit = { limit: 5, windowMs: 60_000, headers };
      const { api, store, call } = setUp({ requests: 0 }, { rateLimit });
      store.fault = fail;
      await call(5);
      const waiting = call();
      await sleep(100);
      store.fault = undefined;
      await waiting;
      expect(api.requests[5].timeMs - api.requests[0].timeMs).toBe(ms);
    }),
  );

  it('does not take a store that answers late for one that is back', () =>
    withVirtualTime(async () => {
      const { store, events, call } = setUp();
      store.fault = () => sleep(1500);
      await call();
      await sleep(20_000);
      expect(events).toEqual(['storeDown']);
    }));

  it.each([700, 20_000])('does not trust checks that calls belie, %d ms apart', (gapMs) =>
    withVirtualTime(async () => {
      const { store, events, call } = setUp({ requests: 0 });
      store.fault = ({ claims }) => claims.length > 0 && fail();
      for (let count = 0; count < 20; count++) await call().then(() => sleep(gapMs));
      expect(events).toEqual(['storeDown', 'storeUp', 'storeDown']);
      store.fault = undefined;
      await call();
      await sleep(6000);
      expect(events.slice(3)).toEqual(['storeUp']);
    }),
  );

  it('uses a store that comes and goes, but calls it up only once it is steady', () =>
    withVirtualTime(async () => {
      const { store, events, call } = setUp({ requests: 0, failClosed: true });
      for (let count = 0; count < 10; count++) {
        store.fault = fail;
        await expect(call()).rejects.toThrow(StoreUnavailableError);
        store.fault = undefined;
        await sleep(600);
        await call();
        await sleep(100);
      }
      expect(events).toEqual(['storeDown', 'storeUp', 'storeDown']);
      await sleep(5000);
      expect(events.slice(3)).toEqual(['storeUp']);
    }));

  it('hands back the tickets that were out, or came late, when it is back', () =>
    withVirtualTime(async () => {
      const { store, things, call } = setUp({ requests: 0 }, { latencyOutMs: 1300 });
      const before = call();
      await sleep(100);
      store.fault = () => sleep(1500);
      await Promise.all([before, call()]);
      store.fault = undefined;
      await sleep(5000);
      await call();
      await things.dispose();
      expect(store.applied.flatMap(({ claims }) => claims)).toHaveLength(3);
      const settled = store.applied.flatMap(({ settlements }) => settlements);
      expect(settled.map(({ ticket }) => ticket.marks[0].sent).sort()).toEqual([1, 2, 3]);
    }));

  it('stops checking when idle, and tries the store with its next call', () =>
    withVirtualTime(async () => {
      const { store, events, call } = setUp({ failClosed: true });
      store.fault = fail;
      await expect(call()).rejects.toThrow(StoreUnavailableError);
      await sleep(301_000);
      const { asked } = store;
      store.fault = undefined;
      await sleep(HOUR_MS);
      expect(store.asked).toBe(asked);
      await call();
      expect(events).toEqual(['storeDown', 'storeUp']);
    }));

  it('stops checking when disposed', () =>
    withVirtualTime(async () => {
      const { store, things, call } = setUp();
      store.fault = fail;
      await call();
      await things.dispose();
      await sleep(10_000);
      expect(store.asked).toBe(1);
    }));

  it.each<[string, () => unknown]>([
    ['gives nothing', async () => undefined],
    ['gives too few verdicts', async () => []],
    ['gives null', async () => [null]],
    ['gives a wait that is no number', async () => [{ waitMs: NaN }]],
    ['throws', () => JSON.parse('{')],
  ])('counts a store that %s as down', async (_, exchange) => {
    const { things, events, call } = setUp({ store: { exchange } as RateLimitStore });
    await call();
    await things.dispose();
    expect(events).toEqual(['storeDown']);
  });
});

describe('a service whose store is up', () => {
  it('does not blame the store for its own blocked event loop', async () => {
    const { store, events, call } = setUp({ storeTimeoutMs: 100 });
    const turn = () => new Promise(setImmediate);
    store.fault = async () => {
      store.fault = undefined;
      await turn();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
      await turn();
    };
    await call();
    expect(events).toEqual([]);
  });

  it('sends a cheap call that was behind a dear one which cannot go', () =>
    withVirtualTime(async () => {
      const { things, call } = setUp(
        { requests: 100 },
        { rateLimit: { limit: 5, windowMs: HOUR_MS } },
      );
      await call();
      const [, dear, cheap] = await Promise.allSettled([
        call(),
        things.get('/', { cost: 50 }),
        things.get('/', { deadlineMs: 5000 }),
      ]);
      expect(dear).toMatchObject({ reason: expect.any(RateLimitError) });
      expect(cheap.status).toBe('fulfilled');
    }));
});
