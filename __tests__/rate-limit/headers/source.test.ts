import { AxiosHeaders } from 'axios';
import { parseRateLimitHeaders } from '../../../src/rate-limit/headers';

const RECORD = { 'X-RateLimit-Limit': '60', 'X-RateLimit-Remaining': '4' };

test.each([
  ['a record in any case', RECORD],
  ['numbers', { 'x-ratelimit-limit': 60, 'x-ratelimit-remaining': 4, other: null }],
  ['arrays', { 'x-ratelimit-limit': ['900', 60], 'x-ratelimit-remaining': ['800', 4] }],
  ['fetch Headers', new Headers(RECORD)],
  ['AxiosHeaders', new AxiosHeaders(RECORD)],
])('reads %s', (_name, headers) => {
  expect(parseRateLimitHeaders(headers)).toStrictEqual({ limit: 60, remaining: 4 });
});

test.each([null, undefined, {}])('finds nothing in %p', (headers) => {
  expect(parseRateLimitHeaders(headers)).toStrictEqual({});
});

test('reads instants against the system clock by default', () => {
  const now = jest.spyOn(Date, 'now').mockReturnValue(1_800_000_000_000);
  const info = parseRateLimitHeaders({ 'x-ratelimit-reset': 1_800_000_009 });
  now.mockRestore();
  expect(info).toStrictEqual({ resetInMs: 9000 });
});
