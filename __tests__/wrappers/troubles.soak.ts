import { MemoryRateLimitStore } from 'paceline';
import { createFaultyStore, createTestApi, sleepMachine } from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';
import { WRAPPERS } from './both';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const perMinute = { limit: 100, windowMs: MINUTE, headers: 'draft-7' } as const;
const logger = { warn() {}, error() {} };

describe.each(WRAPPERS)('%s', (_name, connect) => {
  function setUp(apiOptions, options = {}) {
    const api = createTestApi({ latencyInMs: 30, latencyOutMs: 30, ...apiOptions });
    /** Makes a client, as another process would, and gives a function that sends a batch. */
    const open = (more = {}) => {
      const { send } = connect(api.adapter, { logger, ...options, ...more });
      return async (calls: number, pathOf: (n: number) => string = () => '/x') => {
        const startedAt = performance.now();
        const results = await Promise.allSettled(times(calls, (n) => send(pathOf(n))));
        const lost = results.filter((result) => result['value']?.status !== 200).length;
        const seconds = (performance.now() - startedAt) / 1000;
        return { lost, seconds };
      };
    };
    return { api, batch: open(), open };
  }

  it.each(['down', { status: 503 }])('keeps a backlog through 45 s of %j', (fault) =>
    virtual(async () => {
      const { api, batch } = setUp({ rateLimit: perMinute });
      api.outage({ afterMs: 50_000, forMs: 45_000, fault });
      expect((await batch(2000)).lost).toBe(0);
      expect(api.stats.received).toBeLessThan(2150);
    })(),
  );

  it.each([
    [
      'rate',
      { rateLimit: { limit: 1, windowMs: 100, algorithm: 'token-bucket', headers: 'none' } },
    ],
    ['concurrency', { maxConcurrent: 5, workMs: 200 }],
  ])('loses no call to a bare 503 for its %s', (_, limit) =>
    virtual(async () => {
      const { batch } = setUp({ ...limit, refusal: () => ({ status: 503 }) });
      const { lost, seconds } = await batch(200);
      expect([lost, seconds < 45]).toEqual([0, true]);
    })(),
  );

  it.each([undefined, { limit: 10_000, windowMs: MINUTE }])(
    'is not slowed by 429s that have nothing to do with the pace (%j)',
    (rateLimit) =>
      virtual(async () => {
        let seed = 7;
        const isStray = () => (seed = (seed * 48_271) % 2_147_483_647) % 10 === 0;
        const { batch } = setUp({
          rateLimit,
          faults: () => (isStray() ? 'stray-refusal' : undefined),
        });
        const { lost, seconds } = await batch(600);
        expect([lost, seconds < 90]).toEqual([0, true]);
      })(),
  );

  it(
    'drops a reset that later replies contradict',
    virtual(async () => {
      const faults = ({ index }) => (index === 74 ? { resetErrorMs: HOUR } : undefined);
      const { lost, seconds } = await setUp({ rateLimit: perMinute, faults }).batch(500);
      expect([lost, seconds < 300]).toEqual([0, true]);
    }),
  );

  it(
    'checks a wait of a year after an hour, also from a new process',
    virtual(async () => {
      const faults = [{ status: 429, headers: { 'retry-after': 365 * 86_400 } }];
      const { batch, open } = setUp(
        { faults },
        { rateLimit: { store: new MemoryRateLimitStore() } },
      );
      await batch(1);
      await sleep(HOUR + MINUTE);
      expect((await open()(1)).lost).toBe(0);
      expect((await batch(5)).lost).toBe(0);
    }),
  );

  it(
    'keeps its pace when another process dies, and the store fails now and then',
    virtual(async () => {
      const shared = new MemoryRateLimitStore();
      const [dying, flaky] = times(2, () => createFaultyStore(shared, { latencyMs: 4 }));
      const { open } = setUp({ rateLimit: perMinute, workMs: 500 });
      const other = open({ rateLimit: { store: dying } })(30);
      setTimeout(() => dying.failFor(Infinity, 'hang'), 1300);
      const blips = setInterval(() => flaky.failFor(300), 20_200);
      const { lost, seconds } = await open({ rateLimit: { store: flaky } })(550);
      clearInterval(blips);
      await other;
      expect([lost, seconds < 380]).toEqual([0, true]);
    }),
  );

  it(
    'spends one 429 on 800 names when the quota is spent',
    virtual(async () => {
      const { api, batch } = setUp({ rateLimit: { limit: 1, windowMs: HOUR } });
      await batch(1);
      await batch(800, (n) => `/users/${n.toString(26).replace(/\d/g, (d) => 'qrstuvwxyz'[d])}`);
      expect(api.stats.refused).toBe(1);
    }),
  );

  it(
    'sends at once after the machine has slept',
    virtual(async () => {
      const { batch } = setUp({ rateLimit: { ...perMinute, windowMs: HOUR } });
      await batch(100);
      sleepMachine(8 * HOUR);
      const { lost, seconds } = await batch(50);
      expect([lost, seconds < 10]).toEqual([0, true]);
    }),
  );

  it(
    'frees its slot though usageFrom and the logger both throw',
    virtual(async () => {
      const fail = () => {
        throw new Error('faulty');
      };
      const options = { rateLimit: { maxConcurrent: 1, usageFrom: fail }, logger: { error: fail } };
      expect((await setUp({}, options).batch(3)).lost).toBe(0);
    }),
  );
});
