// The values are invented and the expectations model-labelled.
import fc from 'fast-check';
import { looksLikeGraphQL, mayBeRefusal, readRefusal } from '../../../src/rate-limit/refusals';
import { headersOf, NOW_MS } from '../headers/lines';

const NONE = undefined;
const FINAL = { isFinal: true };
const passing = (retryAfterMs?: number) => ({ isFinal: false, retryAfterMs });

const SPENT = 'x-ratelimit-limit: 60 | x-ratelimit-remaining: 0 | x-ratelimit-reset: 30';
const AMPLE = 'x-ratelimit-limit: 60 | x-ratelimit-remaining: 40';
const SECONDARY = { message: 'You have hit a secondary rate limit.' };
const THROTTLED = { message: 'Slow down', extensions: { code: 'THROTTLED' } };
const error = (code: string, message = 'No') => ({ error: { code, message } });
const google = (...quotaIds: string[]) => ({
  error: {
    status: 'RESOURCE_EXHAUSTED',
    message: 'You exceeded your current quota, please check your plan and billing details.',
    details: [
      {
        '@type': 'type.googleapis.com/google.rpc.QuotaFailure',
        violations: quotaIds.map((quotaId) => ({ quotaId })),
      },
      { '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay: '23s' },
    ],
  },
});
const costing = (requestedQueryCost: number, restoreRate = 100) => ({
  errors: [THROTTLED],
  extensions: {
    cost: {
      requestedQueryCost,
      throttleStatus: { maximumAvailable: 2000, currentlyAvailable: 390, restoreRate },
    },
  },
});

// prettier-ignore
const CASES: [string, number, string, unknown, object | undefined][] = [
  ['a bare 429', 429, '', undefined, passing()],
  ['403 with nothing remaining', 403, SPENT, {}, passing()],
  ['403 with a wait', 403, `${AMPLE} | retry-after: 9`, {}, passing(9000)],
  ['403 for a secondary limit', 403, AMPLE, SECONDARY, passing(60_000)],
  ['the same with a wait', 403, 'retry-after: 5', SECONDARY, passing(5000)],
  ['the same with nothing remaining', 403, SPENT, SECONDARY, passing()],
  ['403 with a reason', 403, '', { error: { errors: [{ reason: 'userRateLimitExceeded' }] } }, passing()],
  ['403 for a permission', 403, AMPLE, { message: 'You may not change the rate limit' }, NONE],
  ['403 with the zero wait of every response', 403, `${AMPLE} | retry-after: 0`, {}, NONE],
  ['403 from a cache', 403, `${SPENT} | age: 600`, {}, NONE],
  ['403 with a spent preview', 403, 'beta-ratelimit: "a";r=0;t=9 | beta-retry-after: 9', {}, NONE],
  ['403 for a locked account', 403, '', { message: 'Locked. Try again in 5 minutes.' }, NONE],
  ['418 with a wait', 418, 'retry-after: 120', { code: -1003 }, passing(120_000)],
  ['a teapot', 418, '', 'Short and stout', NONE],
  ['400 with the code', 400, '', error('rate_limit'), passing()],
  ['400 that took the last unit', 400, SPENT, error('invalid_rate_limit'), NONE],
  ['400 that echoes the request', 400, '', { detail: [{ input: { type: 'rate_limit' } }] }, NONE],
  ['404 that took the last unit', 404, SPENT, {}, NONE],
  ['503 with a wait', 503, 'retry-after: 5', error('rate_limit'), NONE],

  ['RetryInfo', 429, '', google('RequestsPerMinute'), passing(23_000)],
  ['RetryInfo in an array', 429, '', [google('RequestsPerMinute')], passing(23_000)],
  ['retry_after', 429, '', { retry_after: 2.35 }, passing(2350)],
  ['retry_after_ms', 429, '', { retry_after_ms: 80 }, passing(80)],
  ['parameters.retry_after', 429, '', { ok: false, parameters: { retry_after: 14 } }, passing(14_000)],
  ['an instant', 429, '', { error: { retryAfter: '2026-03-03T12:00:04Z' } }, passing(4000)],
  ['seconds in words', 429, '', error('rate_limit_exceeded', 'Used 58500. Please try again in 2.5s. See 3 docs'), passing(2500)],
  ['milliseconds in words', 429, '', error('x', 'Please try again in 640ms.'), passing(640)],
  ['a daily quota that refills', 429, '', error('x', 'On tokens per day (TPD). Try again in 1m26.4s'), passing(86_400)],
  ['plain text', 429, '', 'Retry after 1 minute and 5 seconds, or upgrade', passing(65_000)],
  ['no time in words', 429, '', 'Try again in 3 steps', passing()],
  ['a senseless wait', 429, '', { retry_after: -1, error: { retry_after: 'soon', retryIn: 1e30 } }, passing()],
  ['a header before the body', 429, 'retry-after: 3', { retry_after: 9 }, passing(3000)],
  ['the body before a zero header', 429, 'retry-after: 0', { retry_after: 9 }, passing(9000)],

  ['an exact wait in the body', 429, 'retry-after: 3', { retry_after: 2.35 }, passing(2350)],
  ['an exact wait beside one rounded down', 429, 'retry-after: 1', 'Try again in 1.4s', passing(1400)],
  ['an exact reset of the spent quota', 429, 'retry-after: 3 | x-ratelimit-remaining: 0 | x-ratelimit-reset-after: 2.35', {}, passing(2350)],
  ['an exact reset of something else', 429, 'retry-after: 9 | x-ratelimit-remaining: 0 | x-ratelimit-reset-after: 2.35', {}, passing(9000)],
  ['an instant in words', 429, '', error('x', 'User-rate limit exceeded.  Retry after 2026-03-03T12:00:41.250Z'), passing(41_250)],
  ['the same with an offset', 429, '', 'Try again at 2026-03-03T14:00:05+02:00.', passing(5000)],

  ['400 with a limit reached', 400, '', { error: { code: 17, message: '(#17) User request limit reached' } }, passing()],
  ['400 with a limit exceeded', 400, '', { error: { code: 613, message: 'Calls to this api have exceeded the rate limit.' } }, passing()],
  ['400 with too many calls', 400, '', { error: { code: 80004, message: 'There have been too many calls to this account.' } }, passing()],
  ['400 for a large batch', 400, '', error('x', 'The batch has too many requests'), NONE],
  ['400 for a lack of funds', 400, '', error('insufficient_funds'), NONE],
  ['403 for the day', 403, '', { error: { errors: [{ reason: 'dailyLimitExceeded' }] } }, FINAL],
  ['403 for the month', 403, '', { message: 'Monthly request limit reached' }, FINAL],
  ['403 for want of a key', 403, '', { error: { errors: [{ reason: 'dailyLimitExceededUnreg' }] } }, NONE],
  ['no credit', 429, '', error('insufficient_quota'), FINAL],
  ['no balance', 429, '', error('credit_balance_exhausted'), FINAL],
  ['a spend cap', 429, '', error('project_spend_limit_exceeded'), FINAL],
  ['a usage cap', 429, '', error('organization_usage_limit_exceeded'), FINAL],
  ['a nested cap', 429, '', { error: { type: 'rate_limit_error', details: { error_code: 'enforced_spend_limit_reached' } } }, FINAL],
  ['too large', 429, '', error('rate_limit_exceeded', 'Request too large for model-x'), FINAL],
  ['too large, as 413', 413, '', error('rate_limit_exceeded'), FINAL],
  ['a large upload', 413, '', error('too_big', 'Request too large'), NONE],
  ['a day among the violations', 429, '', google('RequestsPerMinute', 'RequestsPerDayPerProject'), FINAL],
  ['a daily policy', 429, '', { errorType: 'RATE_LIMIT', policyName: 'DAILY' }, FINAL],
  ['a rolling policy', 429, '', { errorType: 'RATE_LIMIT', policyName: 'TEN_SECONDLY_ROLLING' }, passing()],
  ['a sharp rise', 429, '', error('ramp_limit_exceeded'), passing()],
  ['told not to retry', 429, 'x-should-retry: false | retry-after: 1', {}, FINAL],
  ['told to retry', 429, 'acme-should-retry: true', error('insufficient_quota'), passing()],

  ['GraphQL with a cost', 200, '', costing(640), passing(2500)],
  ['GraphQL with no restore rate', 200, '', costing(640, 0), passing()],
  ['GraphQL above the whole bucket', 200, '', costing(2001), FINAL],
  ['GraphQL with a type', 200, SPENT, { data: null, errors: [{ type: 'RATE_LIMITED' }] }, passing()],
  ['GraphQL with a code', 200, '', { errors: [{ code: 'graphql_rate_limit' }] }, passing()],
  ['GraphQL for a secondary limit', 200, AMPLE, { errors: [SECONDARY] }, passing(60_000)],
  ['GraphQL whose one field was refused', 200, '', { data: { a: null }, errors: [{ ...THROTTLED, path: ['a'] }] }, passing()],
  ['GraphQL with partial data', 200, '', { data: { a: 0, b: null }, errors: [THROTTLED] }, NONE],
  ['the same as a 400', 400, '', { data: { a: 0, b: null }, errors: [THROTTLED] }, NONE],
  ['GraphQL whose other field gave null', 200, '', { data: { a: null, b: null }, errors: [{ ...THROTTLED, path: ['b'] }] }, NONE],
  ['GraphQL refused below a field', 200, '', { data: { a: null }, errors: [{ ...THROTTLED, path: ['a', 'b'] }] }, NONE],
  ['GraphQL whose data was nulled', 200, '', { data: null, errors: [{ ...THROTTLED, path: ['b'] }] }, NONE],
  ['GraphQL that took the last unit', 200, SPENT, { errors: [{ message: 'No such field' }] }, NONE],
  ['GraphQL above the cost of one query', 200, '', { errors: [{ extensions: { code: 'MAX_COST_EXCEEDED' } }] }, NONE],
  ['a job that lists its errors', 200, '', { id: 7, errors: [THROTTLED] }, NONE],
  ['a success that took the last unit', 200, `${SPENT} | retry-after: 5`, { data: {} }, NONE],
];

test.each(CASES)('%s', (_name, status, lines, data, expected) => {
  const headers = lines ? headersOf(lines) : {};
  expect(readRefusal({ status, headers, data }, NOW_MS)).toEqual(expected);
  if (expected) expect(mayBeRefusal(status, headers, true)).toBe(true);
});

test('any body gives a usable wait or none', () => {
  const key = fc.constantFrom(
    'error',
    'errors',
    'details',
    'extensions',
    'data',
    'path',
    'retry_after',
    'message',
  );
  fc.assert(
    fc.property(
      fc.constantFrom(200, 403, 429),
      fc.anything({ key, maxDepth: 3 }),
      (status, data) => {
        const { retryAfterMs = 1 } = readRefusal({ status, headers: {}, data }, NOW_MS) ?? {};
        return Number.isInteger(retryAfterMs) && retryAfterMs > 0;
      },
    ),
    { seed: 7, numRuns: 300 },
  );
});

test('a body that holds itself is read to an end', () => {
  const data: Record<string, unknown> = { retry_after: 1 };
  data.errors = [data, data];
  expect(readRefusal({ status: 429, headers: {}, data }, NOW_MS)).toEqual(passing(1000));
});

test.each([
  [200, 'application/json', false, false],
  [200, 'application/graphql-response+json; charset=utf-8', true, true],
  [200, 'text/event-stream', true, false],
  [200, 'multipart/mixed; type=application/json', true, false],
  [404, 'application/json', true, false],
  [429, 'text/plain', false, true],
])('the body of a %d in %s (GraphQL: %s) is needed: %s', (status, type, isGraphQL, expected) => {
  expect(mayBeRefusal(status, { 'content-type': type }, isGraphQL)).toBe(expected);
});

test.each([
  ['https://a.test/admin/graphql.json', undefined, true],
  ['https://a.test/v1', JSON.stringify({ query: '\n  mutation { a }' }), true],
  ['https://a.test/v1', { query: '{ a }' }, true],
  ['https://a.test/search?next=/graphql', JSON.stringify({ query: 'cats' }), false],
  ['https://a.test/search', { query: { match: 'cats' } }, false],
  ['https://a.test/v1', null, false],
])('%s with %j looks like GraphQL: %s', (url, body, expected) => {
  expect(looksLikeGraphQL(url, body)).toBe(expected);
});
