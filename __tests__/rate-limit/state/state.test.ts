import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { InvalidStateError } from 'paceline';
import { startTestApi } from 'paceline/testing';
import { failureOf, sleep, times } from '../../helpers/promises';
import { runScript } from '../../helpers/script';
import { itInSoak, sized } from '../../helpers/soak';
import { Service, setUp, virtual } from '../../helpers/service';

const sampleText = readFileSync(
  join(__dirname, '../../fixtures/formats/rate-limit-state.v1.json'),
  'utf8',
);
const sample = JSON.parse(sampleText);
const sampleOptions = {
  rateLimit: { requests: 2, buckets: { search: { capacity: 2, refillPerSecond: 1 } } },
};

const handOver = (from, to) =>
  to.setRateLimitState(JSON.parse(JSON.stringify(from.getRateLimitState())));

itInSoak(
  'keeps a second real process from bursting',
  async () => {
    const api = await startTestApi({ rateLimit: { limit: 4, windowMs: 600_000, headers: 'none' } });
    const folder = mkdtempSync(join(tmpdir(), 'paceline-state-'));
    const run = () => runScript(join(__dirname, 'worker.ts'), api.url, join(folder, 'state'), '3');
    try {
      await run();
      await run();
      expect(api.stats).toMatchObject({ accepted: 4, refused: 0 });
    } finally {
      await api.close();
      rmSync(folder, { recursive: true });
    }
  },
  90_000,
);

it(
  'carries the recent sends, and restoring twice counts them once',
  virtual(async () => {
    const { service, connect, arrivals } = setUp({}, { rateLimit: { requests: 3 } });
    await service.get('/x');
    await sleep(10_000);
    await service.get('/x');
    const next = connect();
    handOver(service, next);
    handOver(service, next);
    await Promise.all(times(3, () => next.get('/x')));
    expect(arrivals()).toEqual([0, 10_000, 10_000, 60_000, 70_000]);
  }),
);

it(
  'carries the server’s budget and the learned limit, and no secret',
  virtual(async () => {
    const { api, service, connect, arrivals } = setUp(
      { rateLimit: { limit: 3, windowMs: 8000, headers: 'draft-7' } },
      { apiKey: 'top-secret', rateLimit: { requests: 10 } },
    );
    await Promise.all(times(2, () => service.get('/hooks/private-path')));
    const next = connect();
    handOver(service, next);
    expect([next.getRateLimitLimit(), next.getRateLimitRemaining()]).toEqual([3, 1]);
    expect(next.getRequestsPerMinute()).toBe(22);
    await Promise.all(times(3, () => next.get('/x')));
    expect([arrivals(), api.stats.refused]).toEqual([[0, 0, 0, 8000, 8000], 0]);
    const state = service.getRateLimitState();
    expect(JSON.stringify(state)).not.toMatch(/secret|private/);
    expect(JSON.parse(JSON.stringify(state))).toStrictEqual(state);
  }),
);

it(
  'carries a pause',
  virtual(async () => {
    const faults = [{ status: 429, headers: { 'retry-after': 30 } }];
    const { service, connect, arrivals } = setUp({ faults }, { retry: false });
    await failureOf(service.get('/x'));
    await sleep(10_000);
    const next = connect();
    handOver(service, next);
    expect(next.canMakeRequest()).toBe(false);
    await next.get('/x');
    expect(arrivals()).toEqual([0, 30_000]);
  }),
);

it(
  'opens the committed sample of version 1 whole',
  virtual(async () => {
    const { service } = setUp({}, sampleOptions);
    service.setRateLimitState(sample);
    expect(service.getRateLimitState()).toEqual(sample);
  }),
);

it(
  'opens the sample with learned quotas and routes, and follows them',
  virtual(async () => {
    const file = join(__dirname, '../../fixtures/formats/rate-limit-state.v1-learned.json');
    const learned = JSON.parse(readFileSync(file, 'utf8'));
    const { service, arrivals } = setUp();
    await sleep(learned.savedAt - Date.now());
    service.setRateLimitState(learned);
    const { budgets, routes } = service.getRateLimitState();
    const essentials = (list) =>
      list.map(({ quotas }) =>
        quotas.map(({ name, remaining, models }) => ({ name, remaining, models })),
      );
    expect([essentials(budgets), routes]).toEqual([essentials(learned.budgets), learned.routes]);
    await Promise.all([service.get('/search'), service.get('/a')]);
    expect(arrivals().map((at) => Math.round(at / 1000))).toEqual([0, 60]);
  }),
);

it(
  'lets stale figures expire',
  virtual(async () => {
    const { service, arrivals } = setUp({}, sampleOptions);
    await sleep(3_600_000);
    service.setRateLimitState({ ...sample, remaining: 0 });
    expect([service.getRateLimitRemaining(), service.canMakeRequest()]).toEqual([null, true]);
    await Promise.all([
      ...times(4, () => service.get('/x')),
      service.get('/x', { bucket: 'search' }),
    ]);
    expect(arrivals()).toEqual(times(5, () => 3_600_000));
  }),
);

it(
  'is not stalled by a saver whose clock ran a day ahead',
  virtual(async () => {
    const { service, elapsed } = setUp({}, sampleOptions);
    service.setRateLimitState(sampleText.replace(/\d{13}/g, (time) => Number(time) + 86_400_000));
    await Promise.all(times(2, () => service.get('/x')));
    expect(elapsed()).toBe(40_000);
  }),
);

it.each([
  { limit: 100, remaining: 0 },
  { limit: '100', remaining: '0' },
  { rateLimitLimit: 100, rateLimitRemaining: 0, requestsPerMinute: 100 },
])(
  'accepts the SharpAPI shape %j',
  virtual(async (state) => {
    const { service, arrivals } = setUp();
    service.setRateLimitState(state);
    expect(service.getRateLimitState()).toMatchObject({
      ...{ limit: 100, remaining: 0, requestsPerMinute: 100 },
      ...{ rateLimitLimit: 100, rateLimitRemaining: 0 },
    });
    expect(service.canMakeRequest()).toBe(false);
    await service.get('/x');
    expect(arrivals()).toEqual([60_000]);
  }),
);

it.each([
  ['text', sampleText],
  ['text with a byte-order mark and CRLF', `\uFEFF${sampleText.replaceAll('\n', '\r\n')}`],
  ['text encoded twice', JSON.stringify(sampleText)],
  ['bytes', Buffer.from(sampleText)],
  ['UTF-16', Buffer.from(`\uFEFF${sampleText}`, 'utf16le')],
  ['numbers as strings', sampleText.replace(/(?<=[ [])[\d.]+/g, '"$&"')],
])(
  'reads state that comes back as %s',
  virtual(async (_name, input) => {
    const { service } = setUp({}, sampleOptions);
    service.setRateLimitState(input);
    expect(service.getRateLimitState()).toEqual(sample);
  }),
);

describe('changes nothing', () => {
  const unchangedBy = async (restore) => {
    const { service } = setUp({ rateLimit: { limit: 9, windowMs: 9000 } }, sampleOptions);
    await service.get('/x');
    const before = service.getRateLimitState();
    restore(service);
    expect(service.getRateLimitState()).toEqual(before);
  };

  it.each([null, undefined, 'null', '', ' \r\n', '\uFEFF', new Uint8Array(), {}])(
    'on the cache miss %p',
    virtual((miss) => unchangedBy((service) => service.setRateLimitState(miss))),
  );

  it.each([
    [{ ...sample, version: 2 }, 'newer release'],
    [{ ...sample, budgets: [{ bucket: 'a', resetAt: 'soon' }] }, 'state.budgets.0.resetAt'],
    [{ ...sample, limits: undefined }, 'state.limits should be an array'],
    [sampleText.replace('1.5', 'null'), 'state.limits.1.spent'],
    [{ limit: -1 }, 'state.limit is out of range'],
    [{ remaining: NaN }, 'state.remaining'],
    [{ user: 'someone' }, 'no version'],
    [[], 'should be an object'],
    [sampleText.slice(0, 90), 'not valid JSON'],
    [Buffer.from(sampleText, 'utf16le').toString(), 'pass the bytes'],
  ])(
    'when it refuses corrupt state (%#)',
    virtual((state, message) =>
      unchangedBy((service) => {
        expect(() => service.setRateLimitState(state)).toThrow(InvalidStateError);
        expect(() => service.setRateLimitState(state)).toThrow(message);
      }),
    ),
  );
});

it('either refuses any input clearly or stays sound', () => {
  const pathsOf = (value, at = []) =>
    value && typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[...at, key], ...pathsOf(value[key], [...at, key])])
      : [];
  const damaged = fc
    .tuple(
      fc.constantFrom(...pathsOf(sample)),
      fc.oneof(fc.anything(), fc.double(), fc.maxSafeNat()),
    )
    .map(([path, value]) => {
      const state = JSON.parse(sampleText);
      path.slice(0, -1).reduce((parent, key) => parent[key], state)[path.at(-1)] = value;
      return state;
    });
  jest.useFakeTimers({ now: sample.savedAt });
  try {
    fc.assert(
      fc.property(
        fc.oneof(damaged, damaged, fc.anything(), fc.json(), fc.uint8Array()),
        (input) => {
          const make = () =>
            new Service({ baseUrl: 'https://api.example.com', logger: {}, ...sampleOptions });
          const service = make();
          try {
            service.setRateLimitState(input);
          } catch (error) {
            expect(error).toBeInstanceOf(InvalidStateError);
            expect(service.getRateLimitState()).toEqual(make().getRateLimitState());
          }
          expect(service.getRateLimiter().remaining()).toBeGreaterThanOrEqual(0);
          handOver(service, make());
        },
      ),
      { seed: 21, numRuns: sized(150, 1500) },
    );
  } finally {
    jest.useRealTimers();
  }
});
