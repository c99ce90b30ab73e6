import { MemoryRateLimitStore, TimeoutError, TransportError } from 'paceline';
import { batch, setUpRemote, timeOf } from '../../helpers/batch';
import { failureOf, sleep } from '../../helpers/promises';
import { STORES, virtual } from '../../helpers/service';
import { firstOf, itInSoak, sized } from '../../helpers/soak';

const tenASecond = { rateLimit: { limit: 10, windowMs: 1000 } };
const unlimited = { rateLimit: { requests: 0 } };

/** An API that goes down between its second window and its third. */
function failing(fault, forMs, options = {}) {
  const run = setUpRemote(tenASecond, options);
  run.api.outage({ afterMs: 2500, forMs, fault });
  return run;
}

const mostRepeats = (paths) => Math.max(...paths.map((a) => paths.filter((b) => a === b).length));

describe.each(firstOf(1, [...STORES]))('a backlog, %s', (_name, makeStore) => {
  it.each(
    firstOf(2, [
      ['down', 118_000],
      [{ status: 500 }, 45_000],
      ['reset', 45_000],
      [{ status: 502 }, 8000],
      [{ status: 503 }, 118_000],
    ]),
  )(
    'waits out %j for %d ms, with few tests of the server',
    virtual(async (fault, forMs) => {
      const calls = sized(30, 600);
      const { api, service } = failing(fault, forMs, { rateLimit: { store: makeStore() } });
      expect(await timeOf(service, calls)).toBeLessThan(forMs + calls * 110 + 12_000);
      expect(api.stats.refused).toBe(0);
      expect(api.stats.received - calls).toBeLessThanOrEqual(25);
    }),
  );
});

it.each(['down', { status: 503 }])(
  'keeps a backlog through %j that ends just before maxRetryAfterMs is up',
  virtual(async (fault) => {
    const { api, service } = setUpRemote(tenASecond, { retry: { maxRetryAfterMs: 20_000 } });
    api.outage({ afterMs: 4100, forMs: 19_900, fault });
    expect((await batch(30, () => service.get('/x'))).errors).toEqual([]);
  }),
);

it.each(['a store', 'saved state'])(
  'keeps the backlog of a new process, if %s shows that the server had been answering',
  virtual(async (means) => {
    const store = means === 'a store' ? new MemoryRateLimitStore() : undefined;
    const { api, service, connect } = setUpRemote(tenASecond, { rateLimit: { store } });
    await timeOf(service, 2);
    const next = connect();
    if (!store) next.setRateLimitState(service.getRateLimitState());
    api.outage({ forMs: 30_000, fault: 'down' });
    expect(await timeOf(next, 20)).toBeGreaterThan(30_000);
  }),
);

it.each([
  ['has ended', 20_000, 0],
  ['goes on', Infinity, 4],
])(
  'asks before it fails calls for an outage that a limit kept it from testing, and that %s',
  virtual(async (_name, forMs, lost) => {
    const rateLimit = { requests: 5, windowMs: 600_000 };
    const { api, service } = setUpRemote({}, { rateLimit });
    await timeOf(service, 2);
    api.outage({ forMs, fault: { status: 502 } });
    const outcome = await batch(4, () => service.get('/x'));
    expect([outcome.lost, Math.round(outcome.ms / 60_000)]).toEqual([lost, 10]);
  }),
);

describe('in an outage that does not end', () => {
  it.each([
    [undefined, 120],
    [20_000, 20],
    [600_000, 600],
  ])(
    'a backlog fails, saying why, when a maxRetryAfterMs of %s is up',
    virtual(async (maxRetryAfterMs, seconds) => {
      const { service } = failing('down', Infinity, { retry: { maxRetryAfterMs } });
      const { errors, ms } = await batch(50, () => service.get('/x'));
      expect(errors).toHaveLength(30);
      expect(ms / 1000 - seconds).toBeGreaterThan(5);
      expect(ms / 1000 - seconds).toBeLessThan(17);
      expect(errors.at(-1)).toBeInstanceOf(TransportError);
      expect(errors.at(-1)).toMatchObject({
        message: expect.stringMatching(
          /^Not sent: the server has been unavailable for \d+ s \(no response\)/,
        ),
        retryable: true,
      });
    }),
  );

  it.each([
    ['timeoutMs', TransportError],
    ['deadlineMs', TimeoutError],
  ])(
    'a call that arrives is held for its %s',
    virtual(async (option, Type) => {
      const { service, elapsed } = failing('down', Infinity);
      const backlog = batch(50, () => service.get('/x'));
      await sleep(6000);
      expect(await failureOf(service.get('/late', { [option]: 5000 }))).toBeInstanceOf(Type);
      expect(elapsed()).toBe(11_000);
      await Promise.all([service.dispose(), backlog]);
    }),
  );

  it.each(['down', { status: 500 }, { status: 503 }])(
    'a lone call, or calls to a server that never answered, only use their retries on %j',
    virtual(async (fault) => {
      const { api, service, connect } = setUpRemote({}, { retry: { jitter: false } });
      await service.get('/x');
      api.outage({ forMs: Infinity, fault });
      const fourAttemptsMs = 4 * 60 + 500 + 1000 + 2000;
      expect(await batch(1, () => service.get('/x'))).toMatchObject({
        lost: 1,
        ms: fourAttemptsMs,
      });
      const cold = connect();
      expect(await batch(2, () => cold.get('/x'))).toMatchObject({
        lost: 2,
        ms: fourAttemptsMs + 60,
      });
    }),
  );
});

describe('an outage does not override', () => {
  it.each(firstOf(2, ['reset', { status: 503 }, 'hang', { status: 502 }]))(
    'the rule that an unsafe write that met %j is not sent again',
    virtual(async (fault) => {
      const { api, service, paths } = failing(fault, 20_000);
      const { lost } = await batch(60, (n) => service.post(`/orders/${n}`));
      expect(mostRepeats(paths())).toBe(1);
      expect(lost).toBe(api.requests.filter((request) => request.fault).length);
      expect(api.stats.accepted).toBeGreaterThan(20);
    }),
  );

  it(
    'the retry of a write that never left',
    virtual(async () => {
      const { api, service } = failing('down', 20_000);
      const { lost } = await batch(40, (n) => service.post(`/orders/${n}`));
      expect([lost, api.stats.accepted]).toEqual([0, 40]);
    }),
  );

  it.each([
    [false, 1],
    [{ maxRetries: 1 }, 2],
  ])(
    'retry: %j',
    virtual(async (retry, attempts) => {
      const { service, paths } = failing({ status: 502 }, 100_000, { retry });
      await batch(24, (n) => service.get(`/orders/${n}`));
      expect(mostRepeats(paths())).toBe(attempts);
    }),
  );
});

it.each(STORES)(
  "holds everyone for a 503's Retry-After, %s",
  virtual(async (_name, makeStore) => {
    const store = makeStore();
    const { api, service, connect, arrivals } = setUpRemote({}, { rateLimit: { store } });
    await service.get('/a');
    api.failNext({ status: 503, headers: { 'retry-after': 20 } });
    const refused = service.get('/a');
    await sleep(1000);
    await Promise.all([refused, service.post('/b'), (store ? connect() : service).get('/c')]);
    expect(arrivals().map((ms) => Math.floor(ms / 1000))).toEqual([0, 0, 20, 20, 20]);
  }),
);

it(
  "holds every partition for a 503's Retry-After once different calls have failed",
  virtual(async () => {
    const { api, service, arrivals } = setUpRemote({}, unlimited);
    await service.get('/x');
    const fault = { status: 503, headers: { 'retry-after': 20 } };
    api.outage({ afterMs: 0, forMs: 1000, fault });
    const failing = batch(2, () => service.get('/x', { partition: 'a' }));
    await sleep(2000);
    await Promise.all([failing, service.get('/x', { partition: 'b' })]);
    expect(arrivals().map((ms) => Math.floor(ms / 1000))).toEqual([0, 0, 0, 20, 20, 20]);
  }),
);

it.each([1000, 2000, 2500, 2900, 4000])(
  'is back at its reported pace soon after %d ms of bare 503s',
  virtual(async (forMs) => {
    const { api, service } = setUpRemote({ rateLimit: { limit: 40, windowMs: 2000 }, workMs: 200 });
    api.outage({ afterMs: 3800, forMs, fault: { status: 503 } });
    expect(await timeOf(service, 240)).toBeLessThan(6 * 2000 + 2 * forMs + 3000);
  }),
);

describe('a limiter that names no wait', () => {
  it(
    'loses no last call to a window that it has seen before',
    virtual(async () => {
      const rateLimit = { limit: 20, windowMs: 60_000, headers: 'none' };
      const { api, service } = setUpRemote({ rateLimit }, unlimited);
      await timeOf(service, 30);
      api.outage({ forMs: 15_000, fault: { status: 429 } });
      expect(await timeOf(service, 1)).toBeGreaterThan(15_000);
    }),
  );

  const calls = sized(50, 250);
  const bare503 = () => ({ status: 503 });
  const limitOfZero = () => ({
    headers: {
      'x-ratelimit-limit': 0,
      'x-ratelimit-remaining': 0,
      'x-ratelimit-reset': Math.ceil(Date.now() / 1000) + 60,
    },
  });

  itInSoak.each([
    [1, 500],
    [5, 1000],
  ])(
    'teaches a rate of %d in %d ms with bare 503s',
    virtual(async (limit, windowMs) => {
      const rateLimit = { limit, windowMs, algorithm: 'token-bucket', headers: 'none' } as const;
      const { api, service } = setUpRemote({ rateLimit, refusal: bare503 }, unlimited);
      expect(await timeOf(service, calls)).toBeLessThan((1.5 * calls * windowMs) / limit);
      expect(api.stats.refused).toBeLessThan(30);
    }),
  );

  it.each([
    ['bare 503s', 5, 200, bare503],
    ['bare 503s', 4, 5000, bare503],
    ['a limit of 0', 4, 5000, limitOfZero],
  ])(
    'teaches with %s a cap of %d calls that take %d ms',
    virtual(async (_name, maxConcurrent, workMs, refusal) => {
      const { service } = setUpRemote({ maxConcurrent, workMs, refusal }, unlimited);
      expect(await timeOf(service, calls)).toBeLessThan(
        (1.5 * calls * (workMs + 60)) / maxConcurrent,
      );
    }),
  );
});

describe.each(firstOf(2, [503, 500, 502]))('healthy calls are not held by HTTP %d', (status) => {
  const faults = ({ headers }) => (headers['x-poison'] ? { status } : undefined);
  const poison = { headers: { 'x-poison': 'yes' } };

  it.each([
    ['a few calls in a row', '/x', (n) => n >= 30 && n < 33],
    ['every other call, on a broken route', '/broken', (n) => n % 2 === 1],
  ])(
    'from %s',
    virtual(async (_name, path, isBad) => {
      const { service, elapsed } = setUpRemote({
        rateLimit: { limit: 20, windowMs: 1000 },
        faults,
      });
      const doneAt: number[] = [];
      const { lost } = await batch(60, (n) =>
        isBad(n) ? service.get(path, poison) : service.get('/x').then(() => doneAt.push(elapsed())),
      );
      expect(lost).toBe(path === '/x' ? 3 : 30);
      expect(doneAt.at(-1)).toBeLessThan(20_000);
    }),
  );
});
