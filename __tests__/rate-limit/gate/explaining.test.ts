import { describePacing, MemoryRateLimitStore } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { sleep, times } from '../../helpers/promises';
import { setUp, STORES, virtual } from '../../helpers/service';

const reported = {
  rateLimit: { limit: 10, windowMs: 10_000, headers: 'draft-7', algorithm: 'sliding-log' },
};

afterEach(() => {
  delete process.env.DEBUG;
  jest.restoreAllMocks();
});

describe.each(STORES)('%s', (_name, makeStore) => {
  it(
    'names each queued call, with its whole wait',
    virtual(async () => {
      const rateLimit = { requests: 2, windowMs: 1000, store: makeStore() };
      const { service, arrivals } = setUp({}, { rateLimit });
      await service.get('/first', { cost: 2 });
      const events = [];
      service.on('queued', (event) => events.push(event));
      const options = { tenant: 'acme', partition: 'claude-3-5-sonnet-20241022' };
      await Promise.all(times(6, (n) => service.post(`/things/${n}?a=1`, {}, options)));
      expect(events.map(({ waitMs }) => waitMs)).toEqual(arrivals().slice(1));
      expect(events[5]).toEqual({
        ...{ method: 'POST', path: '/things/5', priority: 0, ...options },
        ...{ reason: 'limit', bucket: 'default', waitMs: 3000, queueSize: 6 },
      });
    }),
  );

  it(
    'tells the whole wait of calls that came before the limit was known',
    virtual(async () => {
      const api = { ...reported, latencyOutMs: 50 };
      const { service, elapsed } = setUp(api, { rateLimit: { store: makeStore() } });
      const told = new Map();
      service.on('queued', ({ path, waitMs }) => told.set(path, waitMs));
      const call = (n) => service.get(`/${n}`).then(() => elapsed() - (told.get(`/${n}`) ?? 0));
      const errorsMs = await Promise.all(times(45, call));
      expect([told.size, service.getStats().queued]).toEqual([44, 44]);
      expect(Math.max(...errorsMs.map(Math.abs))).toBeLessThan(1500);
    }),
  );

  it(
    'describes the quotas and the queue',
    virtual(async () => {
      const { service, elapsed } = setUp(reported, { rateLimit: { store: makeStore() } });
      const calls = Promise.all(times(45, () => service.get('/chat', { partition: 'gpt-4o' })));
      await sleep(4000);
      const description = describePacing(service);
      expect(description.summary.split('\n')).toEqual([
        '35 calls wait, the oldest for 4 s; 0 in flight. The queue should be empty in 36 s.',
        "gpt-4o: 35 calls wait for the server's quota to come back. The next is GET /chat, and the last should go in 36 s.",
        'gpt-4o: the server allows 10 requests every 10 s; 0 left, and more in 6 s.',
      ]);
      expect(description).toMatchObject({
        waiting: 35,
        oldestWaitMs: 4000,
        quotas: [{ source: 'reported', partition: 'gpt-4o', limit: 10, remaining: 0 }],
      });
      await calls;
      expect(Math.abs(elapsed() - 4000 - description.expectedEndMs)).toBeLessThan(1000);
      expect(describePacing(service)).toMatchObject({ waiting: 0, expectedEndMs: 0, queues: [] });
    }),
  );
});

it(
  'describes an outage, and a store that is down',
  virtual(async () => {
    const memory = new MemoryRateLimitStore();
    let isDown = false;
    const store = {
      exchange: (...args) =>
        isDown ? Promise.reject(new Error('gone')) : memory.exchange(...args),
    };
    const { service } = setUp(
      { faults: () => (isDown ? { status: 503 } : undefined) },
      { rateLimit: { store }, logger: {} },
    );
    await service.get('/x');
    isDown = true;
    const calls = Promise.all(times(20, () => service.get('/x')));
    await sleep(3000);
    expect(describePacing(service)).toMatchObject({
      outage: { text: expect.stringContaining('HTTP 503') },
      storeFallback: { forMs: 3000, text: expect.stringContaining('keeps its own count') },
    });
    isDown = false;
    await calls;
    const { outage, storeFallback } = describePacing(service);
    expect([outage, storeFallback]).toEqual([undefined, undefined]);
  }),
);

it(
  'describes a paced fetch by origin, and refuses what is no client',
  virtual(async () => {
    const origin = 'http://127.0.0.1';
    const headers = { ratelimit: 'limit=10, remaining=9, reset=10' };
    const paced = createPacedFetch({ fetch: async () => new Response('', { headers }) });
    await paced(`${origin}/x`, { headers: { authorization: 'Bearer hunter22' } });
    const description = describePacing(paced);
    expect(description.quotas).toMatchObject([{ origin, remaining: 9 }]);
    expect(JSON.stringify(description)).not.toContain('hunter22');
    expect(() => describePacing({} as never)).toThrow('must be a service');
  }),
);

it.each([
  ["the service's key", 'plain-words-here', {}],
  ["a key in the call's headers", 'other-plain-words', { 'x-api-key': 'other-plain-words' }],
  ['a key that is known by its prefix', 'sk-abcdefgh', {}],
  ['a random string', 'f3a9c1d27be04a11', {}],
  ['an address', 'pat@example.com', {}],
])(
  'shows %s nowhere, be it a partition, a tenant or in the path',
  virtual(async (_case, secret, headers) => {
    process.env.DEBUG = 'express:*,paceline';
    const log = jest.spyOn(console, 'error').mockImplementation(() => {});
    const { service, api } = setUp(reported, { apiKey: 'plain-words-here' });
    const options = { partition: secret, tenant: secret, headers };
    const calls = Promise.all(times(12, () => service.get(`/users/${secret}`, options)));
    await sleep(100);
    const late = await service.get(`/users/${secret}`, { ...options, maxWaitMs: 1 }).catch(() => 1);
    const description = describePacing(service);
    await calls;
    const lines = log.mock.calls.flat();
    const linesOf = (what) => lines.filter((line) => line.includes(`Z paceline ${what} `));
    expect([late, linesOf('not sent').length]).toEqual([1, 1]);
    expect(linesOf('sent')).toHaveLength(api.requests.length);
    expect(linesOf('queued')).toHaveLength(service.getStats().queued);
    expect(description.queues).toHaveLength(1);
    expect(JSON.stringify([lines, description])).not.toContain(secret);
  }),
);

it.each([undefined, 'other', 'paceline-extra', '*,-paceline'])(
  'logs nothing with DEBUG=%s',
  async (value) => {
    if (value) process.env.DEBUG = value;
    const log = jest.spyOn(console, 'error');
    await setUp().service.get('/x');
    expect(log).not.toHaveBeenCalled();
  },
);

it.each([
  ['warns once when the default limit holds calls', {}, {}, 1],
  ['does not warn of a limit that was set', { requests: 60 }, {}, 0],
  [
    "does not warn when the server's figures hold calls",
    {},
    { rateLimit: { limit: 70, windowMs: 60_000 } },
    0,
  ],
])(
  '%s',
  virtual(async (_case, rateLimit, api, warnings) => {
    const logger = { warn: jest.fn() };
    const { service, elapsed } = setUp(api, { rateLimit, logger });
    await Promise.all(times(130, () => service.get('/x')));
    expect(elapsed()).toBeGreaterThan(50_000);
    expect(logger.warn.mock.calls).toEqual(
      times(warnings, () => [expect.stringContaining('rateLimit.requests')]),
    );
  }),
);

it(
  "names each model's quota",
  virtual(async () => {
    const paced = createPacedFetch({
      async fetch(_input, init) {
        const limit = String(init.body).includes('small') ? 500 : 10;
        const headers = { ratelimit: `limit=${limit}, remaining=${limit - 1}, reset=10` };
        return new Response('', { headers });
      },
    });
    for (const model of ['large', 'small'])
      await paced('http://127.0.0.1/chat', { method: 'POST', body: JSON.stringify({ model }) });
    expect(describePacing(paced).quotas).toMatchObject([
      { model: 'large', limit: 10, text: expect.stringContaining('large: the server allows 10') },
      { model: 'small', limit: 500 },
    ]);
  }),
);

describe('the model of a quota', () => {
  const KEY = 'hunter2-hunter2';

  function connect(headersFor?: (model: string) => object) {
    const paced = createPacedFetch({
      async fetch(_input, init) {
        const { model } = JSON.parse(String(init.body));
        const limit = model === 'small' ? 500 : 10;
        const ratelimit = `limit=${limit}, remaining=${limit - 1}, reset=10`;
        return new Response('', { headers: { ratelimit, ...headersFor?.(model) } });
      },
    });
    const headers = { authorization: `Bearer ${KEY}` };
    const ask = (model: string) =>
      paced('http://127.0.0.1/chat', { method: 'POST', headers, body: JSON.stringify({ model }) });
    const named = () => describePacing(paced).quotas.map(({ model, limit }) => [model, limit]);
    return { paced, ask, named };
  }

  it(
    'is named where the server names the bucket',
    virtual(async () => {
      const { ask, named } = connect((model) => ({ 'x-ratelimit-bucket': `b${model.charAt(0)}` }));
      for (const model of ['large', 'small']) await ask(model);
      expect(named()).toEqual([
        ['large', 10],
        ['small', 500],
      ]);
    }),
  );

  it(
    'is named from saved state, before any response',
    virtual(async () => {
      const [first, second] = [connect(), connect()];
      for (const model of ['large', 'small']) await first.ask(model);
      second.paced.setRateLimitState(first.paced.getRateLimitState());
      const calls = ['small', 'large'].map(second.ask);
      for (let turn = 0; second.paced.getStats().calls < 2 && turn < 100; turn++) await null;
      expect(second.named()).toEqual(first.named());
      await Promise.all(calls);
    }),
  );

  it.each([
    [['a'], 'model a'],
    [['a', 'b'], 'models a and b'],
    [['a', 'b', 'c', 'd'], 'models a, b and 2 more'],
    [['claude-3-5-sonnet-v2@20241022'], 'model claude-3-5-sonnet-v2@20241022'],
    [['ft:gpt-4o-mini:acme::9xKz3AbQ'], 'model ft:gpt-4o-mini:acme::9xKz3AbQ'],
  ])('reads, for %j, "%s"', (models, words) =>
    virtual(async () => {
      const { paced, ask } = connect();
      for (const model of models) await ask(model);
      expect(describePacing(paced).summary).toContain(`${words}: the server allows 10`);
    })(),
  );

  it.each([KEY, 'sk-proj-abc', 'x'.repeat(30)])('is hashed if it is %s', (model) =>
    virtual(async () => {
      const { paced, ask, named } = connect();
      await ask(model);
      expect(named()).toEqual([[expect.stringMatching(/^#\w{14}$/), 10]]);
      expect(JSON.stringify(describePacing(paced))).not.toContain(model);
    })(),
  );
});

it(
  'does not take the 503s of an outage for a limit, in the wait that it expects',
  virtual(async () => {
    const rateLimit = { limit: 20, windowMs: 10_000, headers: 'draft-7' } as const;
    const { service, api } = setUp({ rateLimit, latencyOutMs: 30 });
    const backlog = Promise.all(times(200, () => service.get('/x')));
    api.outage({ afterMs: 8000, forMs: 20_000 });
    await sleep(25_000);
    const { outage, quotas, expectedEndMs } = describePacing(service);
    const { retryAfterMs } = await service.get('/x', { maxWaitMs: 1000 }).catch((error) => error);
    const askedAt = performance.now();
    await backlog;
    const trueMs = performance.now() - askedAt;
    expect(outage).toBeDefined();
    expect(quotas.map(({ source }) => source)).toEqual(['reported']);
    // Nothing tells when the outage will end, so the estimate may be short by that much.
    for (const ms of [expectedEndMs, retryAfterMs])
      expect(Math.abs(ms - trueMs)).toBeLessThan(20_000);
  }),
);
