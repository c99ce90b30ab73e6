import { ConfigurationError, MemoryRateLimitStore } from 'paceline';
import { createFaultyStore, sleepMachine, stepWallClock, withVirtualTime } from 'paceline/testing';
import { failureOf, sleep } from '../helpers/promises';
import { inMemory, onSocket } from './fronts';
import { limitHeaders, marks, repliesAt } from './timeline';

const HOUR_MS = 3_600_000;
const rateLimit = { limit: 2, windowMs: 10_000, headers: 'legacy-delta' };

describe('an outage', () => {
  const plan = (api) => api.outage({ afterMs: 100, forMs: 400 });

  it('answers a bare 503 while it lasts, and counts nothing', async () => {
    const replies = await repliesAt([plan, 99, 100, 499, 500], { rateLimit });
    expect(replies.map(({ status }) => status)).toEqual([200, 503, 503, 200]);
    expect(limitHeaders(replies[1])).toEqual({});
  });

  it('keeps requests until its end when the API holds them', async () => {
    const replies = await repliesAt([plan, 200], { overLimit: 'hold' });
    expect(replies).toMatchObject([{ status: 200, atMs: 500 }]);
  });

  it('also keeps those that were held before it began', async () => {
    const options = { rateLimit: { limit: 1, windowMs: 200 }, overLimit: 'hold' };
    const replies = await repliesAt([plan, 0, 0, 0], options);
    expect(replies.map(({ atMs }) => atMs)).toEqual([0, 500, 700]);
  });

  it('refuses connections in memory', async () => {
    const { api, http } = inMemory();
    api.outage({ forMs: Infinity, fault: 'down' });
    expect(await failureOf(http.get('/'))).toMatchObject({ code: 'ECONNREFUSED' });
  });

  it('shuts a real port, and opens the same one again', async () => {
    const { api, http } = await onSocket();
    api.outage({ forMs: 1000, fault: 'down' });
    expect(await failureOf(http.get('/'))).toMatchObject({ code: 'ECONNREFUSED' });
    await sleep(1100);
    expect((await http.get('/')).status).toBe(200);
  });

  it('does not keep a server from closing', async () => {
    const { api } = await onSocket();
    api.outage({ forMs: HOUR_MS, fault: 'down' });
    await expect(api.close()).resolves.toBeUndefined();
  });

  it.each([{}, { forMs: -1 }, { forMs: 1, fault: 'gone' }, { forMs: 1, after: 1 }])(
    'refuses %j',
    (outage) => expect(() => inMemory().api.outage(outage)).toThrow(ConfigurationError),
  );
});

describe('a limiter that lies', () => {
  it('refuses astray with its true figures, and counts nothing', async () => {
    const faults = ['stray-refusal', { strayWaitMs: 365 * 24 * HOUR_MS }];
    const replies = await repliesAt([0, 0, 0, 0], { rateLimit, faults });
    expect(marks(replies)).toBe('--++');
    expect(replies[0].headers).toMatchObject({ 'x-ratelimit-remaining': '2' });
    expect(replies.map(({ headers }) => headers['retry-after'])).toEqual([
      undefined,
      '31536000',
      undefined,
      undefined,
    ]);
  });

  it('names one reset wrongly', async () => {
    const replies = await repliesAt([0, 0], { rateLimit, faults: [{ resetErrorMs: HOUR_MS }] });
    expect(replies.map(({ headers }) => headers['x-ratelimit-reset'])).toEqual(['3610', '10']);
  });
});

describe("the client's machine", () => {
  /** What the client's clocks and the API show after `trouble`, with the quota spent before it. */
  const after = (trouble) =>
    withVirtualTime(
      async () => {
        const { http } = inMemory({ rateLimit: { ...rateLimit, limit: 1 } });
        await http.get('/');
        const startedAt = performance.now();
        trouble(HOUR_MS);
        const { status, headers } = await http.get('/');
        const monotonicMs = performance.now() - startedAt;
        return { status, apiMs: Date.parse(headers.date), wallMs: Date.now(), monotonicMs };
      },
      { startEpochMs: 0 },
    );

  it('sleeps while the API goes on', async () => {
    const expected = { status: 200, apiMs: HOUR_MS, wallMs: HOUR_MS, monotonicMs: 0 };
    expect(await after(sleepMachine)).toEqual(expected);
  });

  it('has its clock set while no time passes', async () => {
    const expected = { status: 429, apiMs: 0, wallMs: HOUR_MS, monotonicMs: 0 };
    expect(await after(stepWallClock)).toEqual(expected);
  });

  it('does neither in real time', () => {
    expect(() => sleepMachine(1)).toThrow('only inside withVirtualTime');
  });
});

describe('createFaultyStore', () => {
  const NOTHING = { settlements: [], claims: [] };

  it.each([
    [undefined, 1, 'answered at 10'],
    ['fail', 0, 'failed at 5'],
    ['fail-after', 1, 'failed at 10'],
    ['hang', 0, 'hung'],
    ['hang-after', 1, 'hung'],
  ])('with the fault %s', (fault, applied, ending) =>
    withVirtualTime(
      async () => {
        const exchange = jest.fn(async () => []);
        const store = createFaultyStore({ exchange }, { latencyMs: 10, faults: () => fault });
        const ended = store.exchange('key', NOTHING).then(
          () => `answered at ${Date.now()}`,
          () => `failed at ${Date.now()}`,
        );
        expect(await Promise.race([ended, sleep(HOUR_MS).then(() => 'hung')])).toBe(ending);
        expect(exchange).toHaveBeenCalledTimes(applied);
      },
      { startEpochMs: 0 },
    ),
  );

  it('fails for a time', () =>
    withVirtualTime(async () => {
      const store = createFaultyStore(new MemoryRateLimitStore());
      store.failFor(300);
      await sleep(299);
      await expect(store.exchange('key', NOTHING)).rejects.toThrow('failed on cue');
      await sleep(1);
      await expect(store.exchange('key', NOTHING)).resolves.toEqual([]);
    }));
});
