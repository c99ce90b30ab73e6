import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import {
  ConfigurationError,
  createClient,
  DisposedError,
  InvalidStateError,
  MemoryRateLimitStore,
} from 'paceline';
import { createPacedFetch, type PacedFetchOptions } from 'paceline/fetch';
import { MAX_ACCOUNTS } from '../../src/wrappers/accounts';
import { failureOf, sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';

const URL_A = 'https://a.test/things';
const SPENT = { 'x-ratelimit-limit': '5', 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '30' };
const refusal = (headers = {}) => new Response('Slow down', { status: 429, headers });
const as = (key: string) => ({ headers: { authorization: `Bearer ${key}` } });
const post = (data: unknown) => ({ method: 'POST', body: JSON.stringify(data) });

/** A paced fetch over a scripted one. */
function setUp(
  answer: (index: number, request: Request) => unknown,
  options: PacedFetchOptions = {},
) {
  const startedAt = performance.now();
  const sent: { request: Request; at: number }[] = [];
  const paced = createPacedFetch({
    ...options,
    async fetch(input, init) {
      const request = new Request(input, init);
      sent.push({ request, at: Math.round(performance.now() - startedAt) });
      return (await answer(sent.length - 1, request)) ?? new Response('ok');
    },
  });
  return { paced, sent, arrivals: () => sent.map(({ at }) => at) };
}

/** A body that stays open until the test ends it. */
function openBody() {
  let controller!: ReadableStreamDefaultController;
  const cancel = jest.fn();
  const stream = new ReadableStream({ start: (given) => void (controller = given), cancel });
  const write = (text: string) => controller.enqueue(new TextEncoder().encode(text));
  return { stream, write, cancel, controller };
}

describe('as a fetch', () => {
  it('gives the very response, and adds no header', async () => {
    const response = new Response('gone', { status: 404 });
    const { paced, sent } = setUp(() => response);
    expect(await paced(new URL(URL_A))).toBe(response);
    expect([...sent[0].request.headers]).toEqual([]);
  });

  const form = new FormData();
  form.append('a', 'payload');
  it.each<[string, () => Parameters<typeof fetch>]>([
    ['text', () => [URL_A, { method: 'POST', body: 'payload' }]],
    ['bytes', () => [URL_A, { method: 'POST', body: Buffer.from('payload') }]],
    ['a form', () => [URL_A, { method: 'POST', body: form }]],
    ['a Request', () => [new Request(URL_A, { method: 'POST', body: 'payload' })]],
    ['a Request with a form', () => [new Request(URL_A, { method: 'POST', body: form })]],
    ['a Request as init', () => [URL_A, new Request(URL_A, { method: 'POST', body: 'payload' })]],
  ])('sends %s again after a refusal, and returns the last 429', async (_, args) => {
    const { paced, sent } = setUp(() => refusal(), { retry: { maxRetries: 1, delayMs: 0 } });
    const response = await paced(...args());
    expect([response.status, await response.text()]).toEqual([429, 'Slow down']);
    const bodies = await Promise.all(sent.map(({ request }) => request.text()));
    expect(bodies).toEqual(times(2, () => expect.stringContaining('payload')));
  });

  it.each([false, true])('sends a streamed upload once, as it comes (Request: %s)', (inRequest) =>
    virtual(async () => {
      const { stream, write, controller } = openBody();
      const { paced, sent } = setUp(() => refusal());
      const init = { method: 'POST', body: stream, duplex: 'half' } as RequestInit;
      write('one ');
      const response = await (inRequest ? paced(new Request(URL_A, init)) : paced(URL_A, init));
      write('two');
      controller.close();
      expect([response.status, sent.length]).toEqual([429, 1]);
      expect(await sent[0].request.text()).toBe('one two');
    })(),
  );

  it(
    'sends what it was given, though the caller changes it during the wait',
    virtual(async () => {
      const { paced, sent } = setUp(() => undefined, { rateLimit: { minTimeMs: 100 } });
      await paced(URL_A);
      const init = { method: 'POST', headers: { 'x-n': '1' }, body: new URLSearchParams('n=1') };
      const call = paced(URL_A, init);
      init.headers['x-n'] = '2';
      init.body.set('n', '2');
      await call;
      const { request } = sent[1];
      expect([request.headers.get('x-n'), await request.text()]).toEqual(['1', 'n=1']);
    }),
  );

  it(
    'leaves the queue at once with the reason of an abort',
    virtual(async () => {
      const { paced, sent } = setUp(() => new Response('', { headers: SPENT }));
      await paced(URL_A);
      const controller = new AbortController();
      const { signal } = controller;
      const calls = [paced(URL_A, { signal }), paced(new Request(URL_A, { signal }))];
      await sleep(10);
      expect(paced.getStats().waiting).toBe(2);
      controller.abort('enough');
      expect(await Promise.all(calls.map(failureOf))).toEqual(['enough', 'enough']);
      expect([sent.length, paced.getStats().waiting]).toEqual([1, 0]);
    }),
  );

  it(
    "rejects with fetch's own error, and repeats only what is safe",
    virtual(async () => {
      const lost = new TypeError('fetch failed');
      const { paced, sent } = setUp(() => Promise.reject(lost));
      const triesOf = async (init: RequestInit) => {
        expect(await failureOf(paced(URL_A, init))).toBe(lost);
        return sent.splice(0).length;
      };
      expect(await triesOf({})).toBe(4);
      expect(await triesOf(post({}))).toBe(1);
      expect(await triesOf({ ...post({}), headers: { 'Idempotency-Key': 'k' } })).toBe(4);
    }),
  );

  it('does not retry bad arguments, and leaves other schemes alone', async () => {
    const paced = createPacedFetch();
    const bad = await failureOf(paced('http://127.0.0.1/', { body: 'on a GET' }));
    expect([bad.name, paced.getStats().retries]).toEqual(['TypeError', 0]);
    expect((await failureOf(paced('no url'))).name).toBe('TypeError');
    expect(await (await paced('data:,hello')).text()).toBe('hello');
  });

  it('answers 429 itself when the server has ordered too long a wait', async () => {
    const { paced, sent } = setUp(() => refusal({ 'retry-after': '3600' }));
    await paced(URL_A);
    const response = await paced(URL_A);
    expect([response.status, sent.length]).toEqual([429, 1]);
    expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(3500);
    expect((await response.json()).message).toMatch(/^Not sent/);
  });
});

describe('refusals in a body', () => {
  const throttled = { errors: [{ message: 'Throttled', extensions: { code: 'THROTTLED' } }] };
  it.each([
    ['a 403', () => Response.json({ message: 'secondary rate limit' }, { status: 403 }), 2],
    ['a GraphQL 200', () => Response.json(throttled), 2],
    ['no credit', () => Response.json({ code: 'insufficient_quota' }, { status: 429 }), 1],
  ])('reads %s', (_, first, tries) =>
    virtual(async () => {
      const { paced, sent } = setUp((index) => (index === 0 ? first() : undefined));
      const response = await paced(new Request(URL_A, post({ query: '{ shop }' })));
      expect(sent).toHaveLength(tries);
      expect(await response.text()).toMatch(tries === 1 ? 'insufficient_quota' : 'ok');
    })(),
  );

  it(
    'does not wait for the end of one that never ends',
    virtual(async () => {
      const { stream, cancel } = openBody();
      const { paced } = setUp((index) =>
        index ? undefined : new Response(stream, { status: 429 }),
      );
      expect((await paced(URL_A)).status).toBe(200);
      expect(cancel).toHaveBeenCalled();
    }),
  );
});

describe('a slot under maxConcurrent', () => {
  const one = { rateLimit: { maxConcurrent: 1 } };

  it.each(['ends', 'fails', 'is cancelled'])('is held until the body %s', (ending) =>
    virtual(async () => {
      const { stream, write, controller } = openBody();
      const { paced, arrivals } = setUp((index) => (index ? undefined : new Response(stream)), one);
      const reader = (await paced(URL_A)).body!.getReader();
      const second = paced(URL_A);
      write('first');
      expect((await reader.read()).value).toHaveLength(5);
      await sleep(500);
      if (ending === 'ends') controller.close();
      else if (ending === 'fails') controller.error(new Error('cut'));
      else await reader.cancel();
      await second;
      expect(arrivals()).toEqual([0, 500]);
      if (ending === 'fails') await expect(reader.read()).rejects.toThrow('cut');
    })(),
  );

  it(
    'is not kept by a short body that nobody reads, nor by a retried one',
    virtual(async () => {
      const { paced } = setUp(
        (index) => (index === 1 ? new Response('', { status: 503 }) : null),
        one,
      );
      const responses = await Promise.all(times(3, () => paced(URL_A)));
      expect(responses.map(({ status }) => status)).toEqual([200, 200, 200]);
    }),
  );
});

describe('cost and partition', () => {
  const rateLimit = {
    quotas: { tokens: { limit: 100, windowMs: 1000 } },
    costFor: ({ body }) => ({ tokens: body.max_tokens }),
  };

  it.each([
    ['text', () => [URL_A, post({ max_tokens: 60 })]],
    ['a Request', () => [new Request(URL_A, post({ max_tokens: 60 }))]],
  ])('come from the JSON in %s', (_, args) =>
    virtual(async () => {
      const { paced, arrivals } = setUp(() => undefined, { rateLimit });
      await Promise.all(times(2, () => paced(...(args() as [string]))));
      expect(arrivals()[1]).toBeGreaterThanOrEqual(1000);
    })(),
  );

  it(
    'is refunded by usageFrom, which does not hold the response back',
    virtual(async () => {
      const { stream, write, controller } = openBody();
      const headers = { 'content-type': 'application/json' };
      const { paced, arrivals } = setUp(
        (index) => (index ? null : new Response(stream, { headers })),
        {
          rateLimit: {
            ...rateLimit,
            usageFrom: ({ data }) => ({ cost: { tokens: data.used } }),
          },
        },
      );
      const response = await paced(URL_A, post({ max_tokens: 60 }));
      const second = paced(URL_A, post({ max_tokens: 60 }));
      await sleep(200);
      write('{"used":10}');
      controller.close();
      await second;
      expect(arrivals()).toEqual([0, 200]);
      expect(await response.json()).toEqual({ used: 10 });
    }),
  );

  it(
    'keeps a spent model from holding another',
    virtual(async () => {
      const { paced, arrivals } = setUp(() => new Response('', { headers: SPENT }), {
        rateLimit: { partitionFor: ({ body }) => body.model },
      });
      for (const model of ['a', 'b', 'a']) await paced(URL_A, post({ model }));
      expect(arrivals().map((at) => at >= 29_000)).toEqual([false, false, true]);
    }),
  );
});

describe('budgets', () => {
  const spent = () => new Response('', { headers: SPENT });
  const waited = (arrivals: number[]) => arrivals.map((at) => at >= 29_000);

  it.each<[string, [string, RequestInit?]]>([
    ['origin', ['https://b.test/things', as('first-key')]],
    ['key', [URL_A, as('second-key')]],
    ['key in a header of its own', [URL_A, { headers: { 'X-Shop-Access-Token': 'second-key' } }]],
    ['key in the query', [`${URL_A}?api_key=second-key`]],
  ])('are apart for another %s', (_, other) =>
    virtual(async () => {
      const { paced, arrivals } = setUp(spent);
      await paced(URL_A, as('first-key'));
      await paced(URL_A);
      await paced(...other);
      await paced(...other);
      expect(waited(arrivals())).toEqual([false, false, false, true]);
    })(),
  );

  it(
    'travel in saved state, which holds no credential',
    virtual(async () => {
      const first = setUp(spent).paced;
      await first(URL_A, as('first-key'));
      const saved = JSON.stringify(first.getRateLimitState());
      expect(saved).not.toMatch(/first-key|things/);
      const { paced, arrivals } = setUp(spent);
      paced.setRateLimitState(saved);
      await paced(URL_A, as('second-key'));
      await paced(URL_A, as('first-key'));
      expect(waited(arrivals())).toEqual([false, true]);
    }),
  );

  it(
    'open from the sample of version 1',
    virtual(async () => {
      const { paced, arrivals } = setUp(spent);
      const sample = join(__dirname, '../fixtures/formats/pacing-state.v1.json');
      paced.setRateLimitState(readFileSync(sample, 'utf8'));
      await paced(URL_A, as('first-key'));
      expect(waited(arrivals())).toEqual([true]);
    }),
  );

  it.each(['{', { version: 2 }, { version: 1 }, { version: 1, accounts: { a: 7 } }])(
    'are not taken from %j',
    (state) => expect(() => createPacedFetch().setRateLimitState(state)).toThrow(InvalidStateError),
  );

  it(
    'are shared through a store with a service that has the same key',
    virtual(async () => {
      const rateLimit = { store: new MemoryRateLimitStore() };
      const adapter = async (config) =>
        ({ status: 200, headers: SPENT, data: '', config }) as never;
      const baseUrl = 'https://a.test';
      await createClient({ baseUrl, apiKey: 'first-key', rateLimit, axios: { adapter } }).get(
        '/things',
      );
      await sleep(1);
      const { paced, arrivals } = setUp(spent, { rateLimit });
      await paced(URL_A, as('second-key'));
      await paced(URL_A, as('first-key'));
      expect(waited(arrivals())).toEqual([false, true]);
    }),
  );

  it('are bounded, and one with a call open is kept', async () => {
    const paced = createPacedFetch({ fetch: async () => spent() });
    await paced(URL_A);
    const waiting = failureOf(paced(URL_A));
    for (let n = 0; n <= MAX_ACCOUNTS; n++) await paced(URL_A, as(`key-${n}`));
    const names = Object.keys(paced.getRateLimitState().accounts);
    expect([names.length, names[0]]).toEqual([MAX_ACCOUNTS, 'https://a.test']);
    await paced.dispose();
    expect(await waiting).toBeInstanceOf(DisposedError);
  });
});

describe('a redirect', () => {
  const to = (location: string, status = 302, headers = {}) =>
    new Response(null, { status, headers: { location, ...headers } });

  it(
    'has its figures read, and its next hop passes the gate',
    virtual(async () => {
      const { paced, sent } = setUp((index) => (index ? undefined : to('/things', 307, SPENT)), {
        rateLimit: { maxConcurrent: 1 },
      });
      const response = await paced(URL_A, post('payload'));
      expect([response.redirected, response.clone().redirected]).toEqual([true, true]);
      expect(sent[1].at).toBeGreaterThanOrEqual(29_000);
      expect(await sent[1].request.json()).toBe('payload');
    }),
  );

  it('takes no credential to another origin, and turns a POST into a GET', async () => {
    const { paced, sent } = setUp((index) => (index ? undefined : to('https://b.test/x')));
    const headers = {
      authorization: 'Bearer k',
      'x-api-key': 'k',
      'content-type': 'a/b',
      'x-n': '1',
    };
    await paced(URL_A, { ...post({}), headers });
    const { method, url, headers: kept } = sent[1].request;
    expect([method, url, [...kept]]).toEqual(['GET', 'https://b.test/x', [['x-n', '1']]]);
  });

  it('is left to the caller with `manual`, and a loop ends', async () => {
    const { paced, sent } = setUp(() => to('/again'));
    expect((await paced(URL_A, { redirect: 'manual' })).status).toBe(302);
    await expect(paced(URL_A)).rejects.toThrow('20 redirects');
    expect(sent).toHaveLength(22);
  });
});

it(
  'has events and counters, which hold no credential',
  virtual(async () => {
    const { paced } = setUp((index) =>
      index ? undefined : Response.json({ message: 'Not so fast, first-key' }, { status: 429 }),
    );
    const retries = [];
    paced.on('retry', (event) => retries.push(event));
    await paced(`${URL_A}?q=1`, as('first-key'));
    expect(retries).toMatchObject([{ method: 'GET', url: URL_A, attempt: 1 }]);
    expect(retries[0].error.message).toBe('Not so fast, [redacted]');
    const counted = { calls: 1, attempts: 2, retries: 1, refusals: 1, failures: 0, inFlight: 0 };
    expect(paced.getStats()).toMatchObject(counted);
  }),
);

it.each([{ ratelimit: {} }, { rateLimit: { requests: -1 } }, { fetch: 1 }])(
  'refuses %j',
  (options) => expect(() => createPacedFetch(options)).toThrow(ConfigurationError),
);

it('imports no package', () => {
  const { metafile } = buildSync({
    entryPoints: [join(__dirname, '../../src/wrappers/fetch/index.ts')],
    bundle: true,
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((file) => file.includes('node_modules'))).toEqual([]);
});

it('takes its saved state as bytes, and an empty file for a cache miss', async () => {
  const headers = {
    'x-ratelimit-limit': '9',
    'x-ratelimit-remaining': '3',
    'x-ratelimit-reset': '60',
  };
  const first = createPacedFetch({ fetch: async () => new Response(null, { headers }) });
  await first('https://api.example.com/a');
  const saved = first.getRateLimitState();
  const second = createPacedFetch();
  second.setRateLimitState(Buffer.alloc(0));
  expect(second.getRateLimitState().accounts).toEqual({});
  second.setRateLimitState(Buffer.from(`\ufeff${JSON.stringify(saved)}`, 'utf16le'));
  expect(Object.values(second.getRateLimitState().accounts)).toMatchObject([{ remaining: 3 }]);
});

it('is disposed at the end of an await using block', async () => {
  const paced = createPacedFetch({ fetch: async () => new Response() });
  {
    await using held = paced;
    expect((await held('https://api.example.com/a')).ok).toBe(true);
  }
  await expect(paced('https://api.example.com/a')).rejects.toMatchObject({ code: 'DISPOSED' });
});

describe('*-Should-Retry', () => {
  it.each([
    ['GET', 500, 'false', 1],
    ['GET', 503, 'false', 1],
    ['POST', 500, 'true', 4],
    ['POST', 409, 'true', 4],
    ['GET', 400, 'true', 4],
    ['GET', 200, 'true', 1],
    ['POST', 500, 'perhaps', 1],
  ])('on a %s with %i and %s gives %i sends, as on a service', (method, status, verdict, sends) =>
    virtual(async () => {
      const headers = { 'acme-should-retry': verdict };
      const { paced, sent } = setUp(() => new Response('', { status, headers }));
      await paced(URL_A, { method });
      const adapter = jest.fn(async (config) => ({ status, headers, data: '', config }) as never);
      const service = createClient({ baseUrl: URL_A, axios: { adapter } });
      const error = await service.request('', { method }).catch((thrown) => thrown);
      expect([sent.length, adapter.mock.calls.length]).toEqual([sends, sends]);
      if (verdict === 'false') expect(error.retryable).toBe(false);
    })(),
  );

  it(
    'is set to false on a response that used up our retries, and on no other',
    virtual(async () => {
      const { paced } = setUp(() => new Response('Down', { status: 500 }));
      const spent = await paced(URL_A);
      expect(spent.clone().headers.get('x-should-retry')).toBe('false');
      expect(await spent.text()).toBe('Down');
      expect((await paced(URL_A, post({}))).headers.has('x-should-retry')).toBe(false);
    }),
  );
});

it(
  'limits each attempt to timeoutMs, which leaves out the queue and the body',
  virtual(async () => {
    const hang = ({ signal }) =>
      new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    const { paced, sent, arrivals } = setUp(
      (index, request) => (index === 1 ? undefined : hang(request)),
      { timeoutMs: 100, rateLimit: { minTimeMs: 1000 } },
    );
    const controller = new AbortController();
    expect((await paced(URL_A, { signal: controller.signal })).ok).toBe(true);
    expect((await failureOf(paced(URL_A, post({})))).name).toBe('TimeoutError');
    expect(arrivals()).toEqual([0, 1000, 2000]);
    expect(sent[1].request.signal.aborted).toBe(false);
    controller.abort();
    expect(sent[1].request.signal.aborted).toBe(true);
  }),
);
