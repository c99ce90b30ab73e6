import fc from 'fast-check';
import { inMemory } from './fronts';
import { ALGORITHMS, limitHeaders, marks, repliesAt } from './timeline';

describe('algorithms', () => {
  it.each([
    ['fixed-window', '++---++-'],
    ['aligned-window', '++-++---'],
    ['sliding-log', '++---+-+'],
    ['sliding-counter', '++--+--+'],
    ['token-bucket', '+++--+-+'],
  ])('%s', async (algorithm, expected) => {
    const times = [400, 900, 999, 1000, 1399, 1400, 1400, 1900];
    const replies = await repliesAt(times, { rateLimit: { limit: 2, windowMs: 1000, algorithm } });
    expect(marks(replies)).toBe(expected);
  });

  it("aligns windows to the API's own clock", async () => {
    const rateLimit = { limit: 1, windowMs: 1000, algorithm: 'aligned-window' };
    expect(marks(await repliesAt([0, 699, 700], { rateLimit, clockSkewMs: 300 }))).toBe('+-+');
  });

  it('accepts by sliding log exactly when the last window has room', async () => {
    const times = fc.array(fc.nat(500), { maxLength: 30 }).map((it) => it.sort((a, b) => a - b));
    const property = fc.asyncProperty(times, fc.integer({ min: 1, max: 4 }), async (at, limit) => {
      const rateLimit = { limit, windowMs: 100, algorithm: 'sliding-log' };
      const accepted = [];
      for (const [i, { status }] of (await repliesAt(at, { rateLimit })).entries()) {
        expect(status === 200).toBe(accepted.filter((ms) => ms > at[i] - 100).length < limit);
        if (status === 200) accepted.push(at[i]);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it.each(ALGORITHMS)('%s gives a Retry-After that is exact', async (algorithm) => {
    const rateLimit = { limit: 3, windowMs: 1000, algorithm, retryAfter: 'fraction' };
    const steps = [0, 10, 20, (api) => api.setLimit(2), 30];
    const refusal = (await repliesAt(steps, { rateLimit })).at(-1);
    const dueMs = 30 + Math.round(refusal.headers['retry-after'] * 1000);
    expect(marks(await repliesAt([...steps, dueMs - 1, dueMs], { rateLimit }))).toBe('+++--+');
  });

  it.each(ALGORITHMS)('%s keeps its count when the limit rises', async (algorithm) => {
    const rateLimit = { limit: 1, windowMs: 1000, algorithm };
    const replies = await repliesAt([0, 0, (api) => api.setLimit(3), 0, 0, 0], { rateLimit });
    expect(marks(replies)).toBe('+-++-');
    expect(replies[2].headers['x-ratelimit-limit']).toBe('3');
  });
});

describe('headers', () => {
  const counts = { 'x-ratelimit-limit': '5', 'x-ratelimit-remaining': '3' };

  it.each([
    ['none', {}],
    ['no-reset', counts],
    ['legacy', { ...counts, 'x-ratelimit-reset': '1700000010' }],
    [
      'draft-6',
      {
        'ratelimit-policy': '5;w=10',
        'ratelimit-limit': '5',
        'ratelimit-remaining': '3',
        'ratelimit-reset': '8',
      },
    ],
    ['legacy-delta', { ...counts, 'x-ratelimit-reset': '8' }],
    ['used-of-limit', { 'x-shopify-shop-api-call-limit': '2/5' }],
    [
      'discord',
      {
        ...counts,
        'x-ratelimit-reset': '1700000010.000',
        'x-ratelimit-reset-after': '7.500',
        'x-ratelimit-bucket': expect.stringMatching(/^[\da-f]{8}$/),
      },
    ],
    ['draft-7', { 'ratelimit-policy': '5;w=10', ratelimit: 'limit=5, remaining=3, reset=8' }],
    ['draft-8', { 'ratelimit-policy': '"default";q=5;w=10', ratelimit: '"default";r=3;t=8' }],
  ])('%s', async (headers, expected) => {
    const replies = await repliesAt([0, 2500], { rateLimit: { limit: 5, windowMs: 1e4, headers } });
    expect(limitHeaders(replies[1])).toEqual(expected);
  });

  it.each([
    ['up', ['10', '10', '10']],
    ['down', ['10', '9', '9']],
    ['nearest', ['10', '10', '9']],
  ])('rounds the reset %s', async (resetRounding, expected) => {
    const rateLimit = { limit: 5, windowMs: 1e4, headers: 'draft-6', resetRounding };
    const replies = await repliesAt([0, 300, 700], { rateLimit });
    expect(replies.map(({ headers }) => headers['ratelimit-reset'])).toEqual(expected);
  });

  it.each([
    [{}, '8'],
    [{ resetRounding: 'down' }, '8'],
    [{ retryAfter: 'fraction' }, '7.5'],
    [{ retryAfter: 'date' }, 'Tue, 14 Nov 2023 22:13:30 GMT'],
    [{ retryAfter: false }, undefined],
    [{ headers: 'none' }, undefined],
    [{ headers: 'none', retryAfter: true }, '8'],
  ])('with %j, Retry-After is %s', async (options, expected) => {
    const rateLimit = { limit: 1, windowMs: 1e4, ...options };
    const [, { status, headers }] = await repliesAt([0, 2500], { rateLimit });
    expect([status, headers['retry-after']]).toEqual([429, expected]);
  });

  it('skews the Date and the epoch reset alike', async () => {
    const options = { rateLimit: { limit: 1, windowMs: 1e4 }, clockSkewMs: -20_000 };
    expect((await repliesAt([0], options))[0].headers).toMatchObject({
      date: 'Tue, 14 Nov 2023 22:13:00 GMT',
      'x-ratelimit-reset': '1699999990',
    });
  });
});

it('counts named buckets apart', async () => {
  const buckets = { orders: { routes: ['POST /orders/*'], limit: 1 } };
  const { api, http } = inMemory({ rateLimit: { limit: 1, windowMs: 1e7, buckets } });
  const send = async (method) => {
    const { status, headers } = await http.request({ method, url: '/orders/1' });
    return `${status} ${headers['x-ratelimit-bucket']}`;
  };
  expect([await send('post'), await send('post')]).toEqual(['200 orders', '429 orders']);
  api.setLimit(2, 'orders');
  expect([await send('get'), await send('get')]).toEqual(['200 default', '429 default']);
  expect(await send('post')).toBe('200 orders');
});
