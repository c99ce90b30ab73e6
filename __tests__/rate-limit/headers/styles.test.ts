// The values are invented and the expectations model-labelled.
import { parseRateLimitHeaders } from '../../../src/rate-limit/headers';
import { headersOf, NOW_MS, NOW_S } from './lines';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const _ = undefined;

const parse = (lines: string) => parseRateLimitHeaders(headersOf(lines), NOW_MS);

// Each row ends with the limit, remaining, resetInMs and windowMs.
// prettier-ignore
const STYLES: [string, string, (number | undefined)[]][] = [
  ['period suffixes', 'x-ratelimit-limit-second: 10 | x-ratelimit-remaining-second: 9 | x-ratelimit-limit-day: 900 | x-ratelimit-remaining-day: 3', [900, 3, _, DAY]],
  ['period suffix and draft fields', 'x-ratelimit-limit-minute: 60 | x-ratelimit-remaining-minute: 7 | ratelimit-limit: 60 | ratelimit-remaining: 7 | ratelimit-reset: 12', [60, 7, 12_000, MINUTE]],
  ['unit and period suffixes', 'x-ratelimit-limit-tokens-minute: 600 | x-ratelimit-remaining-tokens-minute: 5 | x-ratelimit-reset-tokens-minute: 11.38', [600, 5, 11_380, MINUTE]],
  ['counted period', 'x-ratelimit-limit-req-10-second: 60 | x-ratelimit-remaining-req-10-second: 59', [60, 59, _, 10_000]],
  ['short period', 'x-ratelimit-limit-15m: 60 | x-ratelimit-remaining-15m: 59', [60, 59, _, 15 * MINUTE]],
  ['periods sharing a reset', 'x-acme-ratelimit-hour-limit: 900 | x-acme-ratelimit-hour-remaining: 80 | x-acme-ratelimit-second-limit: 10 | x-acme-ratelimit-second-remaining: 0 | x-acme-ratelimit-reset: 1', [10, 0, 1000, 1000]],
  ['scopes sharing a reset', `x-ratelimit-global-remaining: 40 | x-ratelimit-route-remaining: 4 | x-ratelimit-reset: ${NOW_MS + 2500}`, [_, 4, 2500]],
  ['plain English', 'x-limit-per-second: 10 | x-remaining-this-second: 9 | x-limit-per-day: 900 | x-remaining-today: 2', [900, 2, _, DAY]],
  ['joined periods', 'x-minlimit-remaining: 59 | x-daylimit-remaining: 12 | x-appminlimit-remaining: 9000', [_, 12, _, DAY]],
  ['joined scopes', `x-ratelimit-userlimit: 500 | x-ratelimit-userremaining: 4 | x-ratelimit-userreset: ${NOW_S + 9} | x-ratelimit-clientlimit: 900 | x-ratelimit-clientremaining: 800`, [500, 4, 9000]],
  ['underscores', 'x_rate_limit_limit: 5 | x_rate_limit_remaining: 4', [5, 4]],
  ['milliseconds by name', 'x-rate-limit-requests-quota: 150 | x-rate-limit-requests-left: 35 | x-rate-limit-time-reset-ms: 1500 | x-rate-limit-time-window-ms: 30000', [150, 35, 1500, 30_000]],
  ['a word in one name only', `x-acme-ratelimit-limit: 200 | x-acme-ratelimit-requests-remain: 7 | x-acme-ratelimit-reset-timestamp: ${NOW_MS + 40}`, [200, 7, 40]],
  ['a word that makes a second quota', 'x-ratelimit-limit: 10 | x-ratelimit-remaining: 9 | x-ratelimit-requests-limit: 100 | x-ratelimit-requests-remaining: 2', [100, 2]],
  ['two spellings, two quotas', 'x-ratelimit-limit: 10 | x-ratelimit-remaining: 9 | x-rate-limit-limit: 100 | x-rate-limit-remaining: 2', [100, 2]],
  ['allowed and available', `x-quota-allowed: 50 | x-quota-available: 8 | x-quota-expiry-time: ${NOW_MS + 700}`, [50, 8, 700]],
  ['allotted and current', 'x-plan-qps-allotted: 5 | x-plan-qps-current: 1 | x-plan-quota-allotted: 900 | x-plan-quota-current: 10', [5, 4, _, 1000]],
  ['used and left, with the charge', 'x-api-quota-request: 1.5 | x-api-quota-used: 30 | x-api-quota-left: 120', [150, 120]],
  ['requests used and remaining', 'x-requests-used: 3 | x-requests-remaining: 497 | x-requests-last: 1', [500, 497]],
  ['total, with the charge', 'x-ratelimit-total: 700 | x-ratelimit-remaining: 426 | x-ratelimit-used-currentrequest: 1', [700, 426]],
  ['bare limit and used', 'x-acme-ratelimit: 60 | x-acme-ratelimit-used: 64', [60, 0]],
  ['n:seconds lists', 'x-app-rate-limit: 20:1,100:120 | x-app-rate-limit-count: 95:120,1:1', [100, 5, _, 2 * MINUTE]],
  ['n:seconds:penalty lists', 'x-rate-limit-ip: 8:10:60,15:60:120 | x-rate-limit-ip-state: 7:10:0,7:60:0', [8, 1, _, 10_000]],
  ['15-minute and daily pair', 'x-ratelimit-limit: 600,30000 | x-ratelimit-usage: 314,29900', [30_000, 100]],
  ['slash lists', 'x-ratelimit-limit: 300/3000/12000 | x-ratelimit-remaining: 299/7/11000 | x-ratelimit-reset: 20/900/9000', [3000, 7, 900_000]],
  ['lists with policies', 'x-ratelimit-limit: 1, 15000 | x-ratelimit-policy: 1;w=1, 15000;w=2592000 | x-ratelimit-remaining: 0, 900 | x-ratelimit-reset: 1, 141970', [1, 0, 1000, 1000]],
  ['a bad item keeps its place', 'x-ratelimit-limit: 900, 60 | x-ratelimit-remaining: ?, 4 | x-ratelimit-reset: ?, 2', [60, 4, 2000]],
  ['limit with several policies', 'x-ratelimit-limit: 50, 10;w=1, 50;w=60;name="a,b" | x-ratelimit-remaining: 3', [50, 3, _, MINUTE]],
  ['window on both counts', 'ratelimit-limit: 100;w=21600 | ratelimit-remaining: 76;w=21600', [100, 76, _, 6 * HOUR]],
  ['limit per duration', 'x-ratelimit-limit: 150/15m | x-ratelimit-remaining: 148', [150, 148, _, 15 * MINUTE]],
  ['limit per word', 'x-ratelimit-limit: 100 per hour', [100, _, _, HOUR]],
  ['period in place of the limit', 'x-rate-limit-limit: 1m | x-rate-limit-remaining: 4 | x-rate-limit-reset: 2026-03-03T12:00:09.5000000Z', [_, 4, 9500, MINUTE]],
  ['window in seconds', 'x-ratelimit-limit: 9 | x-ratelimit-period: 10', [9, _, _, 10_000]],
  ['window as a word', 'x-ratelimit-limit: 9 | x-ratelimit-window: minute', [9, _, _, MINUTE]],
  ['window in minutes', 'x-ratelimit-limit: 9 | x-ratelimit-window-minutes: 5', [9, _, _, 5 * MINUTE]],
  ['keyed fractions', 'acme-limit-info: api-usage=25/5000; per-app-api-usage=17/250(appName=sample)', [250, 233]],
  ['a fraction under a short name', 'x-acme-limit: 1/40', [40, 39]],
  ['bucket level', 'x-acme-api-bucket-level: 1.5/60', [60, 58.5]],
  ['burst capacity', 'x-ratelimit-burst-capacity: 20 | x-ratelimit-remaining: 19 | x-ratelimit-replenish-rate: 10 | x-ratelimit-requested-tokens: 1', [20, 19]],
  ['remaining only', 'x-ms-ratelimit-remaining-subscription-reads: 11999 | x-ms-ratelimit-remaining-tenant-reads: 70', [_, 70]],
  ['reset only', 'x-ratelimit-reset: 7', [_, _, 7000]],
  ['reset as a clock span', 'x-ms-user-quota-remaining: 14 | x-ms-user-quota-resets-after: 00:01:05', [_, 14, 65_000]],
  ['time remaining', 'x-ratelimit-remaining: 3 | x-ratelimit-seconds-remaining: 40', [_, 3, 40_000]],
  ['request counter', 'x-requests-available-minute: 9 | x-requestcounter-reset: 31', [_, 9, 31_000, MINUTE]],
  ['the full set under any name', 'x-acme-limit: 9 | x-acme-remaining: 8 | x-acme-reset: 7', [9, 8, 7000]],
  ['throttle', 'x-throttle-limit: 9 | x-throttle-remaining: 8', [9, 8]],
  ['a rate below one', 'x-amzn-ratelimit-limit: 0.0167', [0.0167]],
  ['draft 7 twice', 'ratelimit: limit=80, remaining=17, reset=23, limit=5, remaining=1, reset=2', [5, 1, 2000]],
  ['draft 8 with tokens for names', 'ratelimit: day;r=5;t=60 | ratelimit-policy: min;q=9;w=60, day;q=90;w=86400', [90, 5, MINUTE, DAY]],
  ['draft 8 with separators in a name', 'ratelimit: "a,\\";r=1";r=5 | ratelimit-policy: "a,\\";r=1";q=9;w=1', [9, 5, _, 1000]],
  ['policy only', 'ratelimit-policy: "default";q=100;w=10', [100, _, _, 10_000]],
  ['policy for a lone remaining', 'ratelimit-remaining: 4 | ratelimit-policy: 100;w=10', [100, 4, _, 10_000]],
  ['parameters only', 'acme-quota-limit: b=per_hour;q=10;r=7;t=3540,b=per_day;q=50;r=2;t=43200', [50, 2, 12 * HOUR]],
  ['a tie goes to the later reset', 'x-ratelimit-limit: 5, 90 | x-ratelimit-remaining: 0, 0 | x-ratelimit-reset: 1, 50', [90, 0, 50_000]],
  ['a tie without resets goes to the longer window', 'x-ratelimit-remaining-second: 0 | x-ratelimit-remaining-hour: 0', [_, 0, _, HOUR]],
];

test.each(STYLES)('%s', (_name, lines, [limit, remaining, resetInMs, windowMs]) => {
  expect(parse(lines)).toEqual({ limit, remaining, resetInMs, windowMs });
});

test.each([
  [`${NOW_MS + 1500}`, 1500],
  [`${NOW_MS + 1500}000`, 1500],
  [`${NOW_MS + 1500}000000`, 1500],
  [`${NOW_S - 5}`, 0],
  ['0', 0],
  ['1h2m3.5s', 3_723_500],
  ['2 minutes', 2 * MINUTE],
  ['PT1M30S', 90_000],
  ['2026-03-03T13:00:30+01:00', 30_000],
  ['2026-03-03 07:00:30 -0500', 30_000],
  ['2026-03-03 12:00:30 UTC', 30_000],
  ['Tue, 03 Mar 2026 12:00:30 +0000', 30_000],
  ['2026-02-30T12:00:00Z', undefined],
  ['Tue, 03 Foo 2026 12:00:30 GMT', undefined],
  ['1e3', undefined],
  ['0x10', undefined],
])('a reset of %s', (value, resetInMs) => {
  expect(parse(`x-ratelimit-reset: ${value}`)).toEqual({ resetInMs });
});

test('a month in milliseconds is not a Unix time in seconds', () => {
  expect(parse('x-ratelimit-reset-ms: 2592000000')).toEqual({ resetInMs: 30 * DAY });
});

test.each([
  ['x-ratelimit-retry-after: 3', 3000],
  ['x-retry-in: 1.5s', 1500],
  ['x-ms-retry-after: 2', 2000],
  ['x-throttle-wait-seconds: 4', 4000],
  ['retry-after-short: 1 | retry-after-long: 9', 9000],
  ['retry-after: 2 | x-ratelimit-retry-after: 9', 2000],
  ['retry-after: 2 | retry-after-ms: soon', 2000],
  [`retry-after: ${NOW_S + 6}`, 6000],
  ['retry-after: Tue, 03 Mar 2026 12:00:30 GMT, 5', 30_000],
])('the wait in %s', (lines, retryAfterMs) => {
  expect(parse(lines)).toEqual({ retryAfterMs });
});

const UNRELATED = [
  'content-length: 120 | content-range: 0-9/50 | age: 0 | expires: 0 | max-forwards: 5',
  'keep-alive: timeout=5, max=100 | cache-control: max-age=60 | content-security-policy: 1',
  'access-control-max-age: 600 | access-control-expose-headers: x-ratelimit-limit',
  'x-limit: 20 | x-offset: 0 | x-total-count: 7 | x-total: 7 | x-count: 7',
  'x-page-limit: 50 | x-pagination-limit: 1/5 | x-pages-remaining: 3 | x-items-remaining: 9',
  'upload-limit: max-size=100 | x-upload-limit: 5 | x-upload-quota-remaining: 4',
  'x-storage-quota: 500 | x-request-size-limit: 100 | x-request-time-limit: 30',
  'x-request-id: 12 | x-request-duration: 25 | x-request-cost: 2 | x-request-count: 5',
  'x-retry-count: 2 | x-retries-remaining: 1 | x-token-expires-in: 60 | x-trial-days-left: 3',
  'x-bitrate-limit: 128 | x-frame-rate-limit: 30 | x-corporate-limit: 5 | x-preset: 3',
  'x-ratelimit-tier: 2 | x-ratelimit-cost: 1 | x-rate-limited: 1 | x-ratelimit-limit-reached: 1',
  'x-ratelimit-remaining-percent: 2 | rate-limit-over: 0 | x-ratelimit-scope: user',
];

test.each(UNRELATED)('ignores %s', (lines) => {
  expect(parse(lines)).toStrictEqual({});
  expect(parse(`${lines} | x-ratelimit-remaining: 99`)).toStrictEqual({ remaining: 99 });
});

test('a page size does not complete a count of requests', () => {
  expect(parse('x-limit: 20 | x-total-count: 7 | x-requests-remaining: 9')).toEqual({
    remaining: 9,
  });
});
