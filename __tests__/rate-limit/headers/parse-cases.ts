// Run as a child process: prints its UTC offset and what it makes of each case.
import { parseRateLimitHeaders } from '../../../src/rate-limit/headers';
import { cases } from './cases.json';

console.log(
  JSON.stringify({
    offsetMinutes: new Date('2026-03-03T12:00:00Z').getTimezoneOffset(),
    results: cases.map(({ headers, now }) => parseRateLimitHeaders(headers, Date.parse(now))),
    zoneless: parseRateLimitHeaders(
      { 'x-ratelimit-reset': '2026-03-03 12:00:30' },
      Date.parse('2026-03-03T12:00:00Z'),
    ),
  }),
);
