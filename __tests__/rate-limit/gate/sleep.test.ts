import { sleepMachine, stepWallClock } from 'paceline/testing';
import { failureOf, sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';

const HOUR_MS = 3_600_000;
const hourly = { latencyOutMs: 10, rateLimit: { limit: 20, windowMs: HOUR_MS } };

describe.each(STORES)("the server's spent quota, %s", (_name, makeStore) => {
  async function spent(options = {}) {
    const run = setUp(hourly, { rateLimit: { store: makeStore() }, ...options });
    await Promise.all(times(20, () => run.service.get('/x')));
    return run;
  }

  it(
    'is whole again after a sleep',
    virtual(async () => {
      const { api, service, elapsed } = await spent();
      sleepMachine(8 * HOUR_MS);
      expect(service.canMakeRequest()).toBe(true);
      await Promise.all(times(20, () => service.get('/x')));
      expect(api.stats).toMatchObject({ accepted: 40, refused: 0 });
      expect(elapsed()).toBeLessThan(5000);
    }),
  );

  it(
    'holds those who waited through a sleep for under a minute more',
    virtual(async () => {
      const { service, elapsed } = await spent({ retry: { maxRetryAfterMs: Infinity } });
      const calls = Promise.all(times(10, () => service.get('/x')));
      await sleep(100);
      sleepMachine(8 * HOUR_MS);
      await calls;
      expect(elapsed()).toBeLessThan(60_000);
    }),
  );

  it(
    'costs one refusal after a mere step of the clock',
    virtual(async () => {
      const { api, service } = await spent();
      stepWallClock(8 * HOUR_MS);
      await Promise.all(times(20, () => failureOf(service.get('/x'))));
      expect(api.stats).toMatchObject({ accepted: 20, refused: 1 });
    }),
  );
});

describe.each([
  ['window', { requests: 20, windowMs: HOUR_MS }],
  [
    'token bucket',
    { buckets: { b: { capacity: 20, refillPerSecond: 1 / 180 } }, bucketFor: () => 'b' },
  ],
])('a full configured %s', (_kind, rateLimit) => {
  it.each([
    ['is empty after a sleep that the server confirms', () => sleepMachine(8 * HOUR_MS), true, 20],
    ['lets one request look after a mere step', () => stepWallClock(8 * HOUR_MS), true, 1],
    ['stays full after a short sleep', () => sleepMachine(60_000), true, 0],
    ['stays full if the server gives no date', () => sleepMachine(8 * HOUR_MS), false, 0],
  ])(
    '%s',
    virtual(async (_case, pass, hasDate, sent) => {
      const { api, service } = setUp({ latencyOutMs: 10 }, { rateLimit });
      if (!hasDate) {
        service.http.interceptors.response.use(
          (response) => (delete response.headers.date, response),
        );
      }
      await Promise.all(times(20, () => service.get('/x')));
      await sleep(10);
      pass();
      await Promise.allSettled(times(30, () => service.get('/x', { deadlineMs: 5000 })));
      expect(api.stats.accepted - 20).toBe(sent);
    }),
  );
});
