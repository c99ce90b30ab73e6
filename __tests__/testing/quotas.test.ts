import fc from 'fast-check';
import { ALGORITHMS, limitHeaders, marks, repliesAt } from './timeline';

const costing = (atMs, tokens, used?) => [atMs, { method: 'post', data: { tokens, used } }];
const to = (url) => [0, { url }];
const cost = ({ body }) => ({ tokens: body.tokens });
const inTokens = { limit: 100, windowMs: 1000, unit: 'tokens', cost };
const timesOf = (replies) => replies.map(({ atMs }) => atMs);

describe('several quotas', () => {
  it('charges all or none, and names the longest wait', async () => {
    const rateLimit = { limit: 2, windowMs: 1000, quotas: { slow: { limit: 4, windowMs: 9000 } } };
    const replies = await repliesAt([0, 0, 0, 1000, 1000, 1000, 2000], { rateLimit });
    expect(marks(replies)).toBe('++-++--');
    expect([2, 5, 6].map((i) => replies[i].headers['retry-after'])).toEqual(['1', '8', '7']);
  });

  const rateLimit = {
    limit: 600,
    windowMs: 60_000,
    algorithm: 'token-bucket',
    quotas: {
      daily: { limit: 8640, windowMs: 86_400_000, unit: 'tokens' },
      secret: { limit: 1, unit: 'images', hidden: true },
    },
    cost,
  };

  it.each([
    [
      'draft-8',
      {
        'ratelimit-policy': '"default";q=600;w=60, "daily";q=8640;w=86400;qu="tokens"',
        ratelimit: '"default";r=599;t=1, "daily";r=8273;t=3670',
      },
    ],
    [
      'by-period',
      {
        'x-ratelimit-limit-minute': '600',
        'x-ratelimit-remaining-minute': '599',
        'x-ratelimit-limit-day': '8640',
        'x-ratelimit-remaining-day': '8273',
      },
    ],
    [
      'by-unit',
      {
        'x-ratelimit-limit-requests': '600',
        'x-ratelimit-remaining-requests': '599',
        'x-ratelimit-reset-requests': '100ms',
        'x-ratelimit-limit-tokens': '8640',
        'x-ratelimit-remaining-tokens': '8273',
        'x-ratelimit-reset-tokens': '1h1m10s',
      },
    ],
    [
      'anthropic',
      {
        'anthropic-ratelimit-requests-limit': '600',
        'anthropic-ratelimit-requests-remaining': '599',
        'anthropic-ratelimit-requests-reset': '2023-11-14T22:13:21Z',
        'anthropic-ratelimit-tokens-limit': '8640',
        'anthropic-ratelimit-tokens-remaining': '8000',
        'anthropic-ratelimit-tokens-reset': '2023-11-14T23:14:30Z',
      },
    ],
    ['no-reset', { 'x-ratelimit-limit': '600', 'x-ratelimit-remaining': '599' }],
  ])('reports them as %s', async (headers, expected) => {
    const [reply] = await repliesAt([costing(0, 367)], { rateLimit: { ...rateLimit, headers } });
    expect(limitHeaders(reply)).toEqual(expected);
  });

  it('enforces a hidden one, whose limit can change', async () => {
    const quotas = { secret: { limit: 1, hidden: true } };
    const steps = [0, 0, (api) => api.setLimit(2, 'secret'), 0];
    const replies = await repliesAt(steps, { rateLimit: { limit: 9, windowMs: 1000, quotas } });
    expect(marks(replies)).toBe('+-+');
    expect(replies[1].headers['x-ratelimit-remaining']).toBe('8');
  });
});

describe('cost', () => {
  it.each(ALGORITHMS)('%s names the exact wait for any cost', async (algorithm) => {
    const options = { rateLimit: { ...inTokens, algorithm, retryAfter: 'fraction' } };
    const request = fc.tuple(fc.nat(1500), fc.integer({ min: 20, max: 100 }));
    let refusals = 0;
    const property = fc.asyncProperty(fc.array(request, { minLength: 4 }), async (requests) => {
      const steps = requests.sort(([a], [b]) => a - b).map(([ms, n]) => costing(ms, n));
      const last = (await repliesAt(steps, options)).at(-1);
      if (last.status === 200) return;
      refusals++;
      const dueMs = last.atMs + Math.round(last.headers['retry-after'] * 1000);
      const retries = [dueMs - 1, dueMs].map((ms) => costing(ms, requests.at(-1)[1]));
      expect(marks((await repliesAt([...steps, ...retries], options)).slice(-2))).toBe('-+');
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
    expect(refusals).toBeGreaterThan(0);
  });

  it.each(ALGORITHMS)('%s refunds and charges the difference', async (algorithm) => {
    const actualCost = (_request, { body }) => ({ tokens: body.used });
    const replies = await repliesAt([costing(0, 90, 10), costing(1, 20, 70), costing(2, 1, 1)], {
      rateLimit: { ...inTokens, windowMs: 1e6, algorithm, actualCost },
      routes: { 'POST /': ({ body }) => ({ body }) },
    });
    const left = replies.map(({ headers }) => headers['x-ratelimit-remaining']);
    expect(left).toEqual(['10', '70', '19']);
  });

  it.each(['fixed-window', 'sliding-log'])('%s refunds no expired charge', async (algorithm) => {
    const replies = await repliesAt([costing(0, 90), costing(1000, 90), costing(1600, 90)], {
      rateLimit: { ...inTokens, algorithm, actualCost: () => ({ tokens: 0 }) },
      workMs: 1500,
    });
    expect(marks(replies)).toBe('++-');
  });

  it.each(['refuse', 'hold'])('refuses a cost above the quota, with %s', async (overLimit) => {
    const [reply] = await repliesAt([costing(0, 101)], { rateLimit: inTokens, overLimit });
    expect(reply).toMatchObject({ status: 429, data: { message: 'Request too large' } });
    expect(reply.headers['retry-after']).toBeUndefined();
  });

  it.each([
    [{ token: 1 }, 'rateLimit.cost().token is not an option; use tokens'],
    [{ tokens: NaN }, 'rateLimit.cost().tokens must be'],
  ])('answers 500 to a cost of %j', async (given, message) => {
    const [reply] = await repliesAt([0], { rateLimit: { ...inTokens, cost: () => given } });
    expect([reply.status, reply.data.message]).toEqual([500, expect.stringContaining(message)]);
  });
});

describe('counters', () => {
  it('counts each key apart, under one name', async () => {
    const rateLimit = { limit: 1, windowMs: 1000, headers: 'discord', per: ({ path }) => path };
    const replies = await repliesAt(['/a', '/b', '/a'].map(to), { rateLimit });
    expect(marks(replies)).toBe('++-');
    expect(new Set(replies.map(({ headers }) => headers['x-ratelimit-bucket'])).size).toBe(1);
  });

  it('can leave a bucket unnamed', async () => {
    const buckets = { search: { routes: ['GET /search'], limit: 1 } };
    const rateLimit = { limit: 2, windowMs: 1000, buckets, bucketHeader: false };
    const replies = await repliesAt(['/search', '/search', '/users'].map(to), { rateLimit });
    expect(marks(replies)).toBe('+-+');
    expect(replies.filter(({ headers }) => 'x-ratelimit-bucket' in headers)).toEqual([]);
  });
});

describe('slow work', () => {
  it('reports the figures of the arrival, and refuses at once', async () => {
    const rateLimit = { limit: 1, windowMs: 2000, headers: 'legacy-delta' };
    const replies = await repliesAt([0, 10], { rateLimit, workMs: 5000 });
    expect(timesOf(replies)).toEqual([5000, 10]);
    expect(replies[0].headers).toMatchObject({
      date: 'Tue, 14 Nov 2023 22:13:25 GMT',
      'x-ratelimit-remaining': '0',
      'x-ratelimit-reset': '2',
    });
  });

  it('caps the requests that are worked on, and names no wait', async () => {
    const options = { maxConcurrent: 2, workMs: 100, latencyOutMs: 50 };
    const replies = await repliesAt([0, 50, 99, 101, 102], options);
    expect(marks(replies)).toBe('++-+-');
    expect(limitHeaders(replies[2])).toEqual({});
  });

  it('frees the place of a handler that throws', async () => {
    const routes = { 'GET /': () => Promise.reject(new Error('broken')) };
    const replies = await repliesAt([0, 1], { maxConcurrent: 1, routes });
    expect(replies.map(({ status }) => status)).toEqual([500, 500]);
  });
});

it('lets a test word the refusal', async () => {
  const [, reply] = await repliesAt([0, 400], {
    rateLimit: { limit: 1, windowMs: 1000, headers: 'no-reset', retryAfter: false },
    refusal: ({ reason, quota, retryInMs }) => ({ body: [reason, quota.name, retryInMs] }),
  });
  expect(reply).toMatchObject({ status: 429, data: ['quota', 'default', 600] });
  expect(limitHeaders(reply)).toEqual({ 'x-ratelimit-limit': '1', 'x-ratelimit-remaining': '0' });
});

describe("overLimit: 'hold'", () => {
  const overLimit = 'hold';
  const rateLimit = { limit: 1, windowMs: 1000 };

  it('serves in order, each as soon as it fits', async () => {
    const options = { rateLimit: { ...inTokens, algorithm: 'token-bucket' }, overLimit };
    const replies = await repliesAt([costing(0, 100), costing(0, 50), costing(0, 1)], options);
    expect([marks(replies), timesOf(replies)]).toEqual(['+++', [0, 500, 510]]);
  });

  it('holds no request behind those of another counter', async () => {
    const options = { rateLimit: { ...rateLimit, per: ({ path }) => path }, overLimit };
    expect(timesOf(await repliesAt(['/a', '/a', '/b'].map(to), options))).toEqual([0, 1000, 0]);
  });

  it('fills a place as soon as it is free', async () => {
    const replies = await repliesAt([0, 0, 0], { maxConcurrent: 1, workMs: 70, overLimit });
    expect(timesOf(replies)).toEqual([70, 140, 210]);
  });

  it('charges nothing for a request that is given up', async () => {
    const replies = await repliesAt([0, [1, { timeout: 99 }], 2], { rateLimit, overLimit });
    expect([marks(replies), timesOf(replies)]).toEqual(['+-+', [0, 100, 1000]]);
  });

  it('lets requests in when the limit rises', async () => {
    const replies = await repliesAt([0, 10, (api) => api.setLimit(2)], { rateLimit, overLimit });
    expect(timesOf(replies)).toEqual([0, 10]);
  });
});
