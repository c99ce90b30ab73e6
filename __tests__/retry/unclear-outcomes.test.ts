import { ConflictError, RateLimitError, TimeoutError } from 'paceline';
import { failureOf, sleep, times } from '../helpers/promises';
import { setUp, virtual } from '../helpers/service';

const IN_PROGRESS = { status: 409, body: { message: 'Still in progress' } };

afterEach(() => jest.restoreAllMocks());

describe('a keyed POST that timed out', () => {
  /** The server goes on with the first attempt, and answers 409 until it has finished. */
  function setUpSlowWrite(workMs: number, options = {}) {
    const doneAt = performance.now() + workMs;
    const faults = ({ index }) =>
      index === 0 ? 'hang' : performance.now() < doneAt ? IN_PROGRESS : undefined;
    const rig = setUp({ faults }, { timeoutMs: 1000, ...options });
    return { ...rig, write: () => rig.service.post('/orders', {}, { idempotencyKey: true }) };
  }

  it(
    'waits out a 409 for half a minute, even with the least jitter',
    virtual(async () => {
      jest.spyOn(Math, 'random').mockReturnValue(0);
      const { api, write } = setUpSlowWrite(30_000);
      expect(await write()).toEqual({ ok: true });
      expect(new Set(api.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
    }),
  );

  it.each([
    ['the default', {}, 8],
    ['maxRetries', { retry: { maxRetries: 2 } }, 3],
  ])('gives up as %s says, and tells how to repeat it safely', (_, options, attempts) =>
    virtual(async () => {
      const { api, write } = setUpSlowWrite(Infinity, options);
      const error = await failureOf(write());
      expect(error).toBeInstanceOf(ConflictError);
      expect(error.message).toMatch(/^Still in progress .*may yet succeed.*same idempotency key/);
      const pendingIdempotencyKey = api.requests[0].headers['idempotency-key'];
      expect(error).toMatchObject({ attempts, retryable: false, pendingIdempotencyKey });
    })(),
  );

  it(
    'gives the key when the deadline ends the wait',
    virtual(async () => {
      const error = await failureOf(setUpSlowWrite(Infinity, { deadlineMs: 5000 }).write());
      expect(error).toBeInstanceOf(TimeoutError);
      expect(error.pendingIdempotencyKey).toEqual(expect.any(String));
    }),
  );
});

it.each([
  ['a first attempt', [], { idempotencyKey: 'k' }],
  ['a retry after a refusal', [{ status: 429 }], { idempotencyKey: 'k' }],
  ['a retry with no key', ['hang'], { idempotent: true }],
])('a 409 to %s is final', (_, before, options) =>
  virtual(async () => {
    const { service } = setUp({ faults: [...before, IN_PROGRESS] });
    const error = await failureOf(service.post('/orders', {}, options));
    expect([error.message, error.attempts]).toEqual(['Still in progress', before.length + 1]);
    expect(error.pendingIdempotencyKey).toBeUndefined();
  })(),
);

it.each([429, 503])('a %i with Retry-After: 0 keeps half of the backoff at least', (status) =>
  virtual(async () => {
    jest.spyOn(Math, 'random').mockReturnValue(0);
    const { service, arrivals } = setUp({
      faults: () => ({ status, headers: { 'retry-after': 0 } }),
    });
    await failureOf(service.get('/x'));
    expect(arrivals()).toEqual([0, 250, 750, 1750]);
  })(),
);

describe('a call that is refused while others are accepted', () => {
  async function run(refusals: number, options = {}, hasOthers = true) {
    let left = refusals;
    const refusal = { status: 429, headers: { 'retry-after': 1 } };
    const faults = ({ path }) => (path === '/unlucky' && left-- > 0 ? refusal : undefined);
    const { service } = setUp({ faults }, { rateLimit: { requests: 0 } });
    const others = times(hasOthers ? 60 : 0, (n) =>
      sleep(n * 500).then(() => service.get('/x', { partition: 'other' })),
    );
    const outcome = await service.get('/unlucky', options).catch((error) => error);
    await Promise.all(others);
    return outcome;
  }

  it(
    'does not use up the default retries',
    virtual(async () => expect(await run(8)).toEqual({ ok: true })),
  );

  it(
    'does when it is alone',
    virtual(async () => expect(await run(8, {}, false)).toMatchObject({ attempts: 4 })),
  );

  it(
    'still ends if it is always refused',
    virtual(async () => {
      const error = await run(Infinity);
      expect(error).toBeInstanceOf(RateLimitError);
      expect(error.attempts).toBeLessThanOrEqual(24);
    }),
  );

  it(
    'is bound by maxRetries, even at its default value',
    virtual(async () => {
      expect(await run(8, { retry: { maxRetries: 3 } })).toMatchObject({
        status: 429,
        attempts: 4,
      });
    }),
  );

  it(
    'is bound by deadlineMs',
    virtual(async () => expect(await run(8, { deadlineMs: 2500 })).toBeInstanceOf(TimeoutError)),
  );
});

describe('a client that joins a key whose quota others use up', () => {
  it(
    'waits its turn, though none of its own calls is accepted meanwhile',
    virtual(async () => {
      const { api, service, connect } = setUp({
        rateLimit: { limit: 5, windowMs: 1000, headers: 'draft-8' },
        latencyInMs: 10,
      });
      const first = Promise.all(times(40, () => service.get('/x')));
      await sleep(700);
      const late = connect();
      expect(await Promise.all(times(2, () => late.get('/x')))).toHaveLength(2);
      await first;
      expect(api.stats.refused).toBeGreaterThan(3);
    }),
  );

  it.each([
    ['allows nothing at all', { 'x-ratelimit-limit': 0, 'x-ratelimit-reset': 1 }],
    ['refuses a lone call each time', { 'x-ratelimit-limit': 5, 'x-ratelimit-reset': 1 }],
    ['names no reset', { 'x-ratelimit-limit': 5, 'retry-after': 1 }],
  ])(
    'is not imagined where the server %s',
    virtual(async (_name, figures) => {
      const headers = { ...figures, 'x-ratelimit-remaining': 0 };
      const { service } = setUp({ faults: () => ({ status: 429, headers }) });
      expect(await failureOf(service.get('/x'))).toMatchObject({ status: 429, attempts: 4 });
    }),
  );
});
