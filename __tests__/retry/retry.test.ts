import { QuotaExceededError, RateLimitError } from 'paceline';
import { failureOf, times } from '../helpers/promises';
import { Service, setUp, virtual } from '../helpers/service';

const refusal = (retryAfter?) => ({ status: 429, headers: { 'retry-after': retryAfter } });
const exact = { retry: { jitter: false } };

afterEach(() => jest.restoreAllMocks());

describe('a 429', () => {
  it.each([
    ['2', 2000],
    ['0.25', 250],
    ['Tue, 03 Mar 2026 12:00:07 GMT', 7000],
  ])(
    'is retried for a POST after Retry-After: %s',
    virtual(async (retryAfter, expected) => {
      const { service, arrivals } = setUp({ faults: [refusal(retryAfter)] });
      await service.post('/x', {});
      expect(arrivals()).toEqual([0, expected]);
    }),
  );

  it(
    'backs off without Retry-After, and each attempt passes the limiter',
    virtual(async () => {
      const { service, arrivals } = setUp({ faults: () => refusal() }, exact);
      expect(await failureOf(service.get('/x'))).toMatchObject({ status: 429, attempts: 4 });
      expect(arrivals()).toEqual([0, 500, 1500, 3500]);
      expect(service.getRateLimiter().remaining()).toBe(56);
    }),
  );

  it(
    'waits for the reset when nothing remains and there is no Retry-After',
    virtual(async () => {
      const headers = { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': 12 };
      const { service, arrivals } = setUp({ faults: [{ status: 429, headers }] });
      await service.get('/x');
      expect(arrivals()).toEqual([0, 12_000]);
    }),
  );

  it.each([
    ['with 0 retries', { maxRetries: 0 }, 30],
    ['when the wait is over two minutes', {}, 121],
    ['when it is not among retriableStatusCodes', { retriableStatusCodes: [500] }, 1],
  ])(
    'throws at once %s',
    virtual(async (_name, retry, seconds) => {
      const { service, elapsed } = setUp({ faults: [refusal(seconds)] }, { retry });
      const error = await failureOf(service.get('/x'));
      expect(error).toBeInstanceOf(RateLimitError);
      expect([error.retryAfterMs, error.attempts, elapsed()]).toEqual([seconds * 1000, 1, 0]);
    }),
  );
});

describe('a fault', () => {
  const faults = ['reset', 'reset-after', 'cut-short', 'hang', { status: 503 }, { status: 408 }];
  const attemptsAfter = async (fault, options) => {
    const { api, service } = setUp({ faults: [fault] });
    await service.request('/x', options).catch(() => undefined);
    return api.requests.length;
  };

  it.each(faults)(
    '%j is retried only where a repeat is safe',
    virtual(async (fault) => {
      for (const method of ['GET', 'PUT', 'DELETE']) {
        expect(await attemptsAfter(fault, { method })).toBe(2);
      }
      expect(await attemptsAfter(fault, { method: 'POST' })).toBe(1);
      expect(await attemptsAfter(fault, { method: 'PATCH' })).toBe(1);
      expect(await attemptsAfter(fault, { method: 'POST', idempotencyKey: 'k' })).toBe(2);
      expect(await attemptsAfter(fault, { method: 'PUT', idempotent: false })).toBe(1);
    }),
  );

  it.each([400, 401, 404, 409, 501])(
    'with status %d is final',
    virtual(async (status) => expect(await attemptsAfter({ status }, {})).toBe(1)),
  );

  it(
    'keeps one idempotency key for all attempts of a call',
    virtual(async () => {
      const { api, service } = setUp({ faults: ['reset', { status: 500 }] });
      await service.post('/x', {}, { idempotencyKey: true });
      await service.post('/x', {}, { idempotencyKey: true });
      const [key, ...later] = api.requests.map(({ headers }) => headers['idempotency-key']);
      expect(key).toMatch(/^[\da-f-]{36}$/);
      expect(later.map((other) => other === key)).toEqual([true, true, false]);
    }),
  );

  it(
    'waits a random part of a growing, capped backoff',
    virtual(async () => {
      jest.spyOn(Math, 'random').mockReturnValue(0.5);
      const retry = { maxAttempts: 4, delayMs: 1000, backoffMultiplier: 3, maxDelayMs: 4000 };
      const { service, arrivals } = setUp({ faults: () => ({ status: 500 }) }, { retry });
      await failureOf(service.get('/x'));
      expect(arrivals()).toEqual([0, 500, 2000, 4000]);
    }),
  );

  it(
    'honours Retry-After on a 503, and a call’s own retry options',
    virtual(async () => {
      const { service, arrivals } = setUp(
        { faults: () => ({ status: 503, headers: { 'retry-after': 9 } }) },
        { retry: false },
      );
      await failureOf(service.get('/x', { retry: { maxRetries: 1 } }));
      expect(arrivals()).toEqual([0, 9000]);
    }),
  );

  it(
    'does not multiply the load of a batch in an outage, yet a lone call gets its retries',
    virtual(async () => {
      const { api, service } = setUp({ faults: () => ({ status: 503 }) }, { rateLimit: false });
      await Promise.allSettled(times(500, () => service.get('/x')));
      expect(api.stats.received).toBeLessThanOrEqual(555);
      expect((await failureOf(service.get('/x'))).attempts).toBe(4);
    }),
  );
});

describe('a subclass', () => {
  class Picky extends Service {
    errorFor(response) {
      const { data } = response;
      if (data?.throttled) return new RateLimitError('Slow down', { response, retryAfterMs: 700 });
      if (data?.outOfCredit) return new QuotaExceededError('No credit', { response });
      return super.errorFor(response);
    }
  }

  it.each([200, 403])(
    'can mark a %d as a rate limit, which pauses the bucket',
    virtual(async (status) => {
      const faults = [{ status, body: { throttled: true } }];
      const { service, arrivals } = setUp({ faults }, {}, Picky);
      await Promise.all([service.post('/x'), service.post('/y')]);
      expect(arrivals().slice(0, 2)).toEqual([0, 700]);
      expect(arrivals()[2]).toBeGreaterThanOrEqual(700);
    }),
  );

  it(
    'can mark a 429 as final, which pauses nothing',
    virtual(async () => {
      const faults = [{ ...refusal(50), body: { outOfCredit: true } }];
      const retry = { retriableStatusCodes: [429] };
      const { service, arrivals } = setUp({ faults }, { retry }, Picky);
      await expect(service.get('/x')).rejects.toThrow(QuotaExceededError);
      await service.get('/x');
      expect(arrivals()).toEqual([0, 0]);
    }),
  );
});
