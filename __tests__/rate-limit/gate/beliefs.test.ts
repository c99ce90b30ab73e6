import { MemoryRateLimitStore } from 'paceline';
import { createFaultyStore } from 'paceline/testing';
import { batch, setUpRemote, timeOf } from '../../helpers/batch';
import { sleep } from '../../helpers/promises';
import { seededRandom, virtual } from '../../helpers/service';
import { firstOf, sized } from '../../helpers/soak';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

describe.each([
  ['with no figures', undefined],
  ['while the figures show room', { limit: 10_000, windowMs: MINUTE }],
])('429s at random, %s', (_name, rateLimit) => {
  it.each(
    firstOf(1, [
      [0.2, 'stray-refusal', 4 * MINUTE],
      [0.1, { strayWaitMs: 1000 }, 30_000],
      [0.1, { status: 429 }, 30_000],
      [0.05, 'stray-refusal', 10_000],
    ]),
  )(
    'cost little time, and no call, when %d of the requests meet %j',
    virtual(async (share, fault, mostMs) => {
      const random = seededRandom(222_222);
      const faults = () => (random() < share ? fault : undefined);
      const { service } = setUpRemote({ rateLimit, faults }, { rateLimit: { requests: 0 } });
      expect(await timeOf(service, sized(120, 600))).toBeLessThan(mostMs);
    }),
  );
});

describe.each(
  firstOf(1, [
    ['with no figures', undefined],
    ['under a reported limit', { limit: 100, windowMs: 10_000 }],
  ]),
)('calls that are refused at any pace, %s', (_name, rateLimit) => {
  const named = { status: 429, headers: { 'retry-after': 1 } };

  it.each(
    firstOf(1, [
      [10, 300, { status: 429 }, 35_000],
      [50, 8, { status: 429 }, 25_000],
      [50, 300, named, 35_000],
      [10, 8, named, 50_000],
      [10, 300, named, 35_000],
      [10, 8, { status: 429 }, 35_000],
      [3, 300, named, MINUTE],
      [3, 300, { status: 429 }, MINUTE],
    ]),
  )(
    'let the others finish, when they are one in %d, %d at a time, and meet %j',
    virtual(async (every, workers, fault, mostMs) => {
      const faults = ({ path }) => (path === '/bad' ? fault : undefined);
      const options = { rateLimit: { requests: 0 } };
      const { service, elapsed } = setUpRemote({ rateLimit, faults }, options);
      const passedAt: number[] = [];
      let begun = 0;
      await batch(workers, async () => {
        while (begun < 300) {
          const call = service.get(++begun % every ? '/x' : '/bad');
          await call.then(() => passedAt.push(elapsed())).catch(() => {});
        }
      });
      expect(passedAt).toHaveLength(300 - 300 / every);
      expect(passedAt.at(-1)).toBeLessThan(mostMs);
    }),
  );
});

describe.each(firstOf(1, ['legacy', 'draft-7'] as const))(
  'a reset that is an hour late, in %s',
  (headers) => {
    const limit = sized(15, 100);

    it.each([
      ['the first reading', 0],
      ['the middle of a window', 8],
      ['the last reading of a window', limit - 1],
      ['the first reading of the next', limit],
    ])(
      'costs nothing as %s',
      virtual(async (_name, wrong) => {
        const { api, service } = setUpRemote({
          rateLimit: { limit, windowMs: MINUTE, headers },
          faults: ({ index }) => (index === wrong ? { resetErrorMs: HOUR } : undefined),
        });
        expect(await timeOf(service, 3 * limit)).toBeLessThan(2 * MINUTE + 5000);
        expect(api.stats.refused).toBe(0);
      }),
    );
  },
);

describe.each(['one service', 'a store', 'saved state'])('a wait of a year, through %s', (via) => {
  const retryAfter = { 'retry-after': 365 * 86_400 };
  const spent = {
    'x-ratelimit-limit': 100,
    'x-ratelimit-remaining': 0,
    'x-ratelimit-reset': Date.UTC(2027, 2, 3) / 1000,
  };

  it.each([
    ['a 429', { status: 429, headers: retryAfter }],
    ['a 503', { status: 503, headers: retryAfter }],
    ['a spent quota', { headers: spent }],
  ])(
    'is believed for an hour and no longer, from %s',
    virtual(async (_name, fault) => {
      const store = via === 'a store' ? new MemoryRateLimitStore() : undefined;
      const { api, connect } = setUpRemote({ faults: [fault] }, { rateLimit: { store } });
      let service = connect();
      await batch(1, () => service.get('/x'));
      const lost: number[] = [];
      for (let turn = 0; turn < 4; turn++) {
        await sleep(21 * MINUTE);
        const state = JSON.stringify(service.getRateLimitState());
        if (via !== 'one service') service = connect();
        if (via === 'saved state') service.setRateLimitState(state);
        lost.push((await batch(3, () => service.get('/x'))).lost);
      }
      expect([lost, api.stats.received]).toEqual([[3, 3, 0, 0], 7]);
    }),
  );
});

it.each(firstOf(1, [1300, 700, 100]))(
  'keeps its pace when another process on the store dies %d ms into a batch',
  virtual(async (diesAtMs) => {
    const store = new MemoryRateLimitStore();
    const link = createFaultyStore(store);
    const { api, service, connect } = setUpRemote(
      { rateLimit: { limit: 20, windowMs: 2000 }, workMs: 500 },
      { rateLimit: { store } },
    );
    const dying = connect({ rateLimit: { store: link } });
    const cutOff = batch(30, () => dying.get('/x'));
    await sleep(diesAtMs);
    link.failFor(Infinity, 'hang');
    void dying.dispose();
    const windows = sized(5, 15);
    expect(await timeOf(service, 20 * windows)).toBeLessThan(windows * 2100 + 2000);
    expect(api.stats.refused).toBe(0);
    await cutOff;
  }),
);

it.each(firstOf(1, ['fail', 'hang', 'fail-after'] as const))(
  'keeps its pace, with no refusal, when the store meets %s for 300 ms now and then',
  virtual(async (fault) => {
    const store = createFaultyStore(new MemoryRateLimitStore(), { latencyMs: 4 });
    const { api, service } = setUpRemote(
      { rateLimit: { limit: 20, windowMs: 2000 }, workMs: 500 },
      { rateLimit: { store } },
    );
    setInterval(() => store.failFor(300, fault), 4700);
    const windows = sized(7, 15);
    expect(await timeOf(service, 20 * windows)).toBeLessThan(windows * 2200);
    expect(api.stats.refused).toBe(0);
  }),
);
