import { readRateLimitHeaders } from '../../../src/rate-limit/headers';
import { DATE, headersOf, NOW_MS, NOW_S } from './lines';

const read = (lines: string) => readRateLimitHeaders(headersOf(lines), NOW_MS);

describe('requests', () => {
  const requestsIn = (lines) =>
    read(lines).quotas?.find(({ unit, limit }) => unit === 'requests' && limit);

  test.each([
    'x-ratelimit-limit-tokens: 900',
    'x-tokenlimit-limit: 900 | x-tokenlimit-remaining: 1',
    'x-daily-ratelimit-token-limit: 900',
    'x-ratelimit-limit-tpm: 900',
    'x-ratelimit-cost-limit: 900',
    'x-ratelimit-points-limit: 900',
    'x-ratelimit-complexity-limit: 900',
    'x-credits-limit: 900 | x-credits-remaining: 1',
    'x-ratelimit-limit-bytes: 900',
    'x-ratelimitbysize-limit-minute: 900',
    'x-rate-limit-concurrentlimit: 900',
    'x-concurrent-requests-limit: 900',
    'ratelimit-policy: "a";q=900;qu="content-bytes";w=10',
    'ratelimit-policy: "a";q=900;qu="concurrent-requests"',
    'ratelimit-policy: "input-tokens";q=900;w=60',
    'x-ratelimit-limit: 900 | ratelimit-policy: "a";q=900;qu="content-bytes"',
    'x-ratelimit-limit: 900 | x-ratelimit-unit: tokens',
  ])('leaves out %s', (lines) => {
    expect(read(lines).tightest?.limit).toBe(900);
    expect(requestsIn(lines)).toBeUndefined();
  });

  test.each([
    'x-ratelimit-limit: 50',
    'x-rate-limit-api-token-max: 50',
    'ratelimit-policy: "a";q=50;qu="requests"',
    'ratelimit-policy: "token-bucket";q=50',
    'x-ratelimit-limit: 50 | x-ratelimit-remaining: 9 | x-daylimit-remaining: 1',
  ])('takes %s', (lines) => {
    expect(requestsIn(lines)?.limit).toBe(50);
  });

  test('is told apart from a tighter token quota', () => {
    expect(
      read(`x-ratelimit-limit-requests: 50 | x-ratelimit-remaining-requests: 9
        | x-ratelimit-limit-tokens: 900 | x-ratelimit-remaining-tokens: 0`),
    ).toEqual({
      quotas: [
        expect.objectContaining({ unit: 'requests' }),
        expect.objectContaining({ unit: 'tokens' }),
      ],
      tightest: { limit: 900, remaining: 0, resetSlackMs: 0 },
    });
  });
});

describe('the reset and its slack', () => {
  const twice = 'x-ratelimit-limit: 9 | ratelimit-limit: 9 | ratelimit-reset: 5';

  test.each([
    ['x-ratelimit-reset: 5', 5000, 1000],
    ['x-ratelimit-reset: 5s', 5000, 1000],
    ['x-ratelimit-reset: 4.5', 4500, 0],
    ['x-ratelimit-reset: 240ms', 240, 0],
    ['x-ratelimit-reset-ms: 5000', 5000, 0],
    [`x-ratelimit-reset: ${NOW_S + 5}`, 5000, 1000],
    [`x-ratelimit-reset: ${NOW_MS + 5000}`, 5000, 0],
    [`${DATE} | x-ratelimit-reset: ${NOW_S + 5}`, 5000, 2000],
    [`${DATE} | x-ratelimit-reset: 2026-03-03T12:00:05Z`, 5000, 2000],
    [`${DATE} | x-ratelimit-reset: ${NOW_MS + 5000}`, 5000, 1000],
    [`${DATE} | x-ratelimit-reset: ${NOW_S + 5}.5 | x-ratelimit-reset-after: 4.7`, 4700, 0],
    [`${DATE} | x-ratelimit-reset: ${NOW_S + 6} | ${twice}`, 5000, 1000],
    [`x-ratelimit-reset: ${NOW_S + 600} | ${twice}`, 5000, 1000],
    [`x-ratelimit-reset-ms: 4200 | ${twice}`, 4200, 0],
  ])('%s', (lines, resetInMs, resetSlackMs) => {
    expect(read(lines).tightest).toMatchObject({ resetInMs, resetSlackMs });
  });

  test('equal counts with distant resets are two quotas', () => {
    const lines = `x-ratelimit-limit: 9 | x-ratelimit-remaining: 0 | x-ratelimit-reset: 500
      | ratelimit: limit=9, remaining=0, reset=4.5`;
    expect(read(lines).tightest?.resetInMs).toBe(500_000);
  });
});

test.each([
  ['x-ratelimit-bucket: sessions:create', 'sessions:create'],
  ['x-ratelimit-resource: search', 'search'],
  ['x-rate-limit-group: heavy', 'heavy'],
  ['x-ratelimit-resource: search | x-ratelimit-bucket: ab12', 'ab12'],
  [`x-ratelimit-bucket: ${'b'.repeat(500)}`, 'b'.repeat(128)],
  ['x-ratelimit-bucket:', undefined],
  ['x-ratelimit-bucket-size: 40', undefined],
  ['x-amz-bucket: photos', undefined],
  ['ratelimit: "burst";r=1;t=1', undefined],
])('bucket %#', (lines, bucket) => {
  expect(read(lines).bucket).toBe(bucket);
});

test('an oversized value is ignored', () => {
  expect(read(`x-ratelimit-limit: 5${', 5'.repeat(1000)}`)).toStrictEqual({});
});

test('only the first eight quotas of a list are read', () => {
  expect(read('x-ratelimit-remaining: 9, 8, 7, 6, 5, 4, 3, 2, 1').tightest?.remaining).toBe(2);
});

test.each([
  ['retry-after: 1 | x-retry-in: 332.88ms', 333],
  ['retry-after: 2 | x-retry-in: 1.33288s', 1333],
  ['retry-after: 1 | x-retry-in: 332.88\xc2\xb5s', 1],
  ['retry-after: 1 | x-ratelimit-retry-after: 1.4', 1400],
  ['retry-after: 30 | x-retry-in: 332.88ms', 30_000],
  ['retry-after: 2 | x-retry-in: 1', 2000],
])('an exact wait beats its own rounding, and no other: %s', (lines, ms) => {
  expect(read(lines).retryAfterMs).toBe(ms);
});

test("a policy's kind may come before its name", () => {
  const lines = 'ratelimit: "api";r=4;t=50 | ratelimit-policy: "fixed window";"api";q=800;w=300';
  expect(read(lines).quotas).toMatchObject([
    { name: 'api', limit: 800, remaining: 4, resetInMs: 50_000, windowMs: 300_000 },
  ]);
});

test("one call's cost is no quota beside those of each period", () => {
  const lines = `x-ratelimit-limit-tokens-minute: 5000 | x-ratelimit-remaining-tokens-minute: 10
    | x-ratelimit-limit-req-minute: 60 | x-ratelimit-remaining-req-minute: 59
    | x-ratelimit-tokens-query-cost: 990`;
  expect(read(lines).quotas).toMatchObject([
    { unit: 'tokens', limit: 5000, remaining: 10, windowMs: 60_000 },
    { unit: 'requests', limit: 60, remaining: 59, windowMs: 60_000 },
  ]);
});
