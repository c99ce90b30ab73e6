import { MemoryRateLimitStore } from 'paceline';
import { batch, setUpRemote, timeOf } from '../../helpers/batch';
import { sleep, times } from '../../helpers/promises';
import { seededRandom, setUp, virtual } from '../../helpers/service';
import { firstOf, itInSoak, sized } from '../../helpers/soak';

const MINUTE = 60_000;

it.each(
  firstOf(1, [
    [6, 2000],
    [30, 10_000],
    [60, MINUTE],
  ]),
)(
  'pays one refusal for the window of a count with no reset, %d in %d ms',
  virtual(async (limit, windowMs) => {
    const { api, service } = setUpRemote({ rateLimit: { limit, windowMs, headers: 'laravel' } });
    const waits = sized(2, 6);
    expect(await timeOf(service, (waits + 1) * limit)).toBeLessThan(waits * windowMs + 1000);
    expect(api.stats.refused).toBe(1);
  }),
);

describe.each(firstOf(1, ['legacy', 'legacy-delta'] as const))(
  'a window on the clock, in %s',
  (headers) => {
    const [phases, limit] = sized([3, 5], [20, 15]);

    it.each([3000, 4000, 6000, 12_000])(
      'of %d ms draws no refusal, wherever in it we start',
      virtual(async (windowMs) => {
        for (const phase of times(phases, (n) => (n + 0.37) / phases)) {
          await sleep(windowMs - (Date.now() % windowMs) + Math.round(phase * windowMs));
          const { api, service } = setUpRemote({
            rateLimit: { limit, windowMs, headers, algorithm: 'aligned-window' },
          });
          expect(await timeOf(service, 4 * limit)).toBeLessThan(4 * windowMs + 1000);
          expect([phase, api.stats.refused]).toEqual([phase, 0]);
        }
      }),
    );
  },
);

itInSoak.each([
  [
    'a reset that is the next request',
    { algorithm: 'token-bucket', resetMeans: 'next-request' },
    3,
  ],
  ['a bucket that refills in steps', { algorithm: 'stepped-bucket' }, 5],
  [
    'a reset that the count does not follow',
    { algorithm: 'sliding-log', headers: 'nestjs', resetMeans: 'window-end', blockMs: 5000 },
    10,
  ],
  ['a hidden burst limit', { quotas: { burst: { limit: 5, windowMs: 1000, hidden: true } } }, 12],
  [
    'refusals that count',
    { countsRefused: true, quotas: { burst: { limit: 5, windowMs: 1000, hidden: true } } },
    12,
  ],
  ['backends that count apart', { backends: 2 }, 0],
])(
  'keeps near the reported pace, with few refusals, under %s',
  virtual(async (_name, oddity, mostRefused) => {
    const { api, service } = setUpRemote({ rateLimit: { limit: 13, windowMs: 5000, ...oddity } });
    const windows = 14;
    expect(await timeOf(service, 13 * windows)).toBeLessThan(1.35 * windows * 5000);
    expect(api.stats.refused).toBeLessThanOrEqual(mostRefused);
  }),
);

it.each(firstOf(1, ['by-unit', 'legacy-delta'] as const))(
  'follows a bucket that refills in steps with no refusal, though replies are slow, in %s',
  virtual(async (headers) => {
    const random = seededRandom(111_111);
    const { api, service } = setUpRemote({
      rateLimit: { limit: 60, windowMs: 10_000, algorithm: 'stepped-bucket', headers },
      workMs: () => 600 + 2400 * random(),
    });
    expect(await timeOf(service, 510)).toBeLessThan(1.1 * 80_000);
    expect(api.stats.refused).toBe(0);
  }),
);

it.each(firstOf(1, ['sliding-log', 'fixed-window'] as const))(
  'tests a %s of 1 s seldom, where each refusal costs a second and no figures are sent',
  virtual(async (algorithm) => {
    const { service } = setUpRemote(
      { rateLimit: { limit: 25, windowMs: 1000, algorithm, headers: 'none', retryAfter: true } },
      { rateLimit: { requests: 0 } },
    );
    expect(await timeOf(service, 1500)).toBeLessThan(1.2 * 60_000);
  }),
);

it(
  'takes no cap from a refusal that asks for many times as long as a request takes',
  virtual(async () => {
    const faults = ({ index }) => (index === 40 ? { strayWaitMs: 1000 } : undefined);
    const { service } = setUp(
      { faults, latencyInMs: 2, workMs: 50 },
      { rateLimit: { requests: 0 } },
    );
    await timeOf(service, 100);
    expect(service.getRateLimitState().budgets).toEqual([
      { bucket: 'default', paceMs: expect.any(Number) },
    ]);
  }),
);

itInSoak.each(['legacy', 'laravel'] as const)(
  'four processes with no store use a sliding counter between its resets, in %s',
  virtual(async (headers) => {
    const rateLimit = {
      limit: 60,
      windowMs: 60_000,
      algorithm: 'sliding-counter',
      headers,
    } as const;
    const { connect } = setUpRemote({ rateLimit });
    const took = await Promise.all(times(4, () => timeOf(connect(), 150)));
    expect(Math.max(...took)).toBeLessThan(1.35 * 10 * 60_000);
  }),
);

itInSoak(
  'takes no refill from a reset of the next request, which would make a bucket look many times as fast',
  virtual(async () => {
    const { api, service } = setUpRemote({
      rateLimit: {
        limit: 90,
        windowMs: 5000,
        algorithm: 'token-bucket',
        resetMeans: 'next-request',
      },
      workMs: 1000,
    });
    expect(await timeOf(service, 1100)).toBeLessThan(1.2 * 60_000);
    expect(api.stats.refused).toBeLessThan(50);
  }),
);

it(
  'loses no call to a test for strays while the other replies are slow',
  virtual(async () => {
    const isRefused = ({ index }) => index === 30 || index === 60 || (index > 202 && index < 208);
    const { service } = setUpRemote(
      {
        faults: (request) => (isRefused(request) ? { status: 429 } : undefined),
        workMs: ({ path }) => (path === '/slow' ? 25_000 : 0),
      },
      { rateLimit: { requests: 0 } },
    );
    for (let call = 0; call < 200; call++) await service.get('/x');
    const { errors } = await batch(2, (n) => service.get(n === 0 ? '/slow' : '/x'));
    expect([errors, service.getStats().refusals]).toEqual([[], 7]);
  }),
);

describe.each(firstOf(1, ['saved state', 'a store']))('processes that share %s', (via) => {
  /** Gives a function that ends the present process and starts the next. */
  function processes({ service, connect }) {
    return () => {
      const state = JSON.stringify(service.getRateLimitState());
      service = connect();
      if (via === 'saved state') service.setRateLimitState(state);
      return service;
    };
  }
  const sharing = () => ({
    rateLimit: { store: via === 'a store' ? new MemoryRateLimitStore() : undefined },
  });

  it.each(firstOf(1, ['legacy', 'laravel'] as const))(
    'pay one round trip, once, to learn from %s that there is ample room',
    virtual(async (headers) => {
      const api = { rateLimit: { limit: 600, windowMs: MINUTE, headers }, workMs: 300 };
      const run = setUp(api, sharing());
      const next = processes(run);
      const cold = await timeOf(run.service, 25);
      await sleep(6 * MINUTE);
      const later = [await timeOf(run.service, 25), await timeOf(next(), 25)];
      await sleep(6 * MINUTE);
      expect([cold, ...later, await timeOf(next(), 25)]).toEqual([600, 300, 300, 300]);
    }),
  );

  it.each(
    firstOf(1, [
      ['used-of-limit', 0],
      ['used-of-limit', 1000],
      ['legacy', 0],
      ['legacy', 1000],
    ] as const),
  )(
    'use a leaking bucket in %s as one service would, three calls at a time and %d ms apart',
    virtual(async (headers, gapMs) => {
      const rateLimit = {
        limit: 40,
        windowMs: 20_000,
        algorithm: 'token-bucket',
        headers,
      } as const;
      const run = setUpRemote({ rateLimit }, sharing());
      const next = processes(run);
      const invocations = sized(24, 100);
      for (let n = 0; n < invocations; n++) {
        expect(await timeOf(next(), 3)).toBeLessThan(5000);
        await sleep(gapMs);
      }
      const leastMs = Math.max(invocations * (gapMs + 60), (3 * invocations - 40) * 500);
      expect(run.elapsed()).toBeLessThan(leastMs + 3000);
      expect(run.api.stats.refused).toBe(0);
    }),
  );
});

it.each([
  ['by-unit', 'fixed-window'],
  ['by-unit', 'token-bucket'],
  ['anthropic', 'sliding-log'],
] as const)(
  'does not take what others have used of a token quota for the cost of a call (%s, %s)',
  virtual(async (headers, algorithm) => {
    const quotas = { tokens: { unit: 'tokens', limit: 400_000, alreadyUsed: 300_000 } };
    const cost = () => ({ tokens: 80 });
    const { api, service } = setUpRemote({
      rateLimit: { limit: 5000, windowMs: MINUTE, headers, algorithm, quotas, cost },
      workMs: 300,
    });
    expect(await timeOf(service, sized(40, 200))).toBeLessThan(4000);
    expect(api.stats.refused).toBe(0);
  }),
);
