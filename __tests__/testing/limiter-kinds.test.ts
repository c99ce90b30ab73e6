import { limitHeaders, marks, repliesAt } from './timeline';

const header = (replies, name) => replies.map(({ headers }) => headers[name]);
/** With `by-unit`, the reset is exact. */
const resets = (replies) => header(replies, 'x-ratelimit-reset-requests');

it('tops a stepped bucket up only at its steps', async () => {
  const rateLimit = {
    limit: 4,
    windowMs: 1000,
    algorithm: 'stepped-bucket',
    steps: 2,
    headers: 'by-unit',
    retryAfter: 'fraction',
  };
  const replies = await repliesAt([0, 0, 0, 0, 499, 500, 500, 600], { rateLimit });
  expect(marks(replies)).toBe('++++-++-');
  expect(resets(replies)).toEqual(['500ms', '500ms', '1s', '1s', '501ms', '1s', '1s', '900ms']);
  expect(replies[7].headers['retry-after']).toBe('0.4');
});

it.each([
  ['token-bucket', 'next-request', ['500ms', '400ms', '300ms']],
  ['sliding-log', 'next-request', ['1s', '900ms', '1s']],
  ['sliding-log', 'window-end', ['1s', '900ms', '1s']],
  ['token-bucket', 'window-end', ['1s', '900ms', '800ms']],
])('a %s can name its reset as the %s', async (algorithm, resetMeans, expected) => {
  const rateLimit = { limit: 2, windowMs: 1000, algorithm, resetMeans, headers: 'by-unit' };
  const last = algorithm === 'sliding-log' ? 1100 : 200;
  expect(resets(await repliesAt([0, 100, last], { rateLimit }))).toEqual(expected);
});

it('names a window as NestJS does, though its log is still full at the end of it', async () => {
  const rateLimit = {
    limit: 2,
    windowMs: 2000,
    algorithm: 'sliding-log',
    resetMeans: 'window-end',
    headers: 'nestjs',
    blockMs: 2000,
  };
  const replies = await repliesAt([0, 1500, 2000, 2000, 3999, 4000], { rateLimit });
  expect(marks(replies)).toBe('+++--+');
  expect(header(replies, 'x-ratelimit-reset').slice(0, 3)).toEqual(['2', '1', '2']);
  expect(limitHeaders(replies[3])).toEqual({ 'retry-after': '2' });
});

it('names a reset only on a refusal, as Laravel does', async () => {
  const rateLimit = { limit: 1, windowMs: 10_000, headers: 'laravel' };
  const counts = { 'x-ratelimit-limit': '1', 'x-ratelimit-remaining': '0' };
  expect((await repliesAt([0, 3000], { rateLimit })).map(limitHeaders)).toEqual([
    counts,
    { ...counts, 'x-ratelimit-reset': '1700000010', 'retry-after': '7' },
  ]);
});

it('can count refused requests, and then names the wait that includes them', async () => {
  const rateLimit = { limit: 1, windowMs: 1000, algorithm: 'sliding-log', retryAfter: 'fraction' };
  const steps = [0, 600, 1000, 2000];
  expect(marks(await repliesAt(steps, { rateLimit }))).toBe('+-++');
  const replies = await repliesAt(steps, { rateLimit: { ...rateLimit, countsRefused: true } });
  expect(marks(replies)).toBe('+--+');
  expect(replies[1].headers['retry-after']).toBe('1');
});

it('gives each backend the whole limit, so that two series interleave', async () => {
  const rateLimit = { limit: 2, windowMs: 1000, backends: 2 };
  const replies = await repliesAt([0, 0, 0, 0, 0], { rateLimit });
  expect(marks(replies)).toBe('++++-');
  expect(header(replies, 'x-ratelimit-remaining')).toEqual(['1', '1', '0', '0', '0']);
});

it('starts with part of the first window used by someone else', async () => {
  const rateLimit = { limit: 3, windowMs: 1000, alreadyUsed: 2 };
  expect(marks(await repliesAt([0, 0, 1000, 1000, 1000], { rateLimit }))).toBe('+-+++');
});

describe('stacked limiters', () => {
  const rateLimit = {
    limit: 3,
    windowMs: 10_000,
    quotas: { burst: { limit: 1, windowMs: 1000 } },
    stacked: true,
  };

  it('show the last on a success, and count what a later one refuses', async () => {
    const replies = await repliesAt([0, 0, 1000, 2000], { rateLimit });
    expect(marks(replies)).toBe('+-+-');
    expect(header(replies, 'x-ratelimit-limit')).toEqual(['1', '1', '1', '3']);
    expect(header(replies, 'retry-after')).toEqual([undefined, '1', undefined, '8']);
  });

  it('charge nothing for the time that a request is held', async () => {
    const replies = await repliesAt([0, 0, 0, 0], { rateLimit, overLimit: 'hold' });
    expect(replies.map(({ atMs }) => atMs)).toEqual([0, 1000, 2000, 10_000]);
  });
});
