import { inspect } from 'node:util';
import * as paceline from 'paceline';
import { CryptohopperError, isCryptohopperError } from 'paceline/cryptohopper';
import { withVirtualTime } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { mocked, TOKEN } from './mocked';

function errorFor(status, body?, headers?) {
  const { client, mock } = mocked({ maxRetries: 0 });
  mock.onGet().reply(status, body, headers);
  return failureOf(client.user.get());
}

test.each([
  [400, 'VALIDATION_ERROR', 'isValidationError'],
  [422, 'VALIDATION_ERROR', 'isValidationError'],
  [401, 'UNAUTHORIZED', 'isAuthError'],
  [402, 'DEVICE_UNAUTHORIZED', 'isApiError'],
  [403, 'FORBIDDEN', 'isForbiddenError'],
  [404, 'NOT_FOUND', 'isNotFoundError'],
  [409, 'CONFLICT', 'isConflictError'],
  [429, 'RATE_LIMITED', 'isRateLimitError'],
  [500, 'SERVER_ERROR', 'isServerError'],
  [501, 'SERVER_ERROR', 'isServerError'],
  [502, 'SERVER_ERROR', 'isServerError'],
  [503, 'SERVICE_UNAVAILABLE', 'isServerError'],
  [504, 'SERVER_ERROR', 'isServerError'],
  [304, 'UNKNOWN', 'isApiError'],
  [405, 'UNKNOWN', 'isApiError'],
  [408, 'UNKNOWN', 'isApiError'],
])('%i is %s, and %s holds', async (status, code, guard) => {
  const body = { status, code: 1042, error: 1, message: 'No.', ip_address: '203.0.113.9' };

  const error = await errorFor(status, body);

  expect(error).toBeInstanceOf(CryptohopperError);
  expect(paceline[guard](error)).toBe(true);
  const fields = { code, status, message: 'No.', serverCode: 1042, ipAddress: '203.0.113.9' };
  expect(error).toMatchObject(fields);
  expect(JSON.parse(JSON.stringify(error))).toMatchObject(fields);
});

test.each([
  ['networkError', 'NETWORK_ERROR', 'isTransportError'],
  ['timeout', 'TIMEOUT', 'isTimeoutError'],
])('a %s is %s with status 0', async (fault, code, guard) => {
  const { client, mock } = mocked({ maxRetries: 0 });
  mock.onGet()[fault]();

  const error = await failureOf(client.user.get());

  expect(isCryptohopperError(error) && paceline[guard](error)).toBe(true);
  expect(error).toMatchObject({ code, status: 0 });
});

test.each([
  ['a code of 0', 404, { code: 0, error: 1, message: 'm' }, { serverCode: undefined }],
  ['a nested body', 404, { error: { code: 7, message: 'm' } }, { serverCode: 7, message: 'm' }],
  ['a new code', 418, { error: { code: 'TEAPOT' } }, { code: 'TEAPOT', serverCode: undefined }],
  ['a new code on a known status', 404, { code: 'GONE' }, { code: 'NOT_FOUND' }],
  ['a blocked address', 403, '<html><title>Blocked</title></html>', { message: 'Blocked' }],
  ['a failure under a 200', 200, { status: 403, error: 1 }, { code: 'FORBIDDEN', status: 403 }],
  [
    'a vague failure under a 200',
    200,
    { status: 'no', error: 1 },
    { code: 'UNKNOWN', status: 200 },
  ],
  ['an unreadable 200', 200, '<html></html>', { code: 'INVALID_RESPONSE' }],
])('reads %s', async (_, status, body, fields) => {
  const error = await errorFor(status, body);
  expect(error).toBeInstanceOf(CryptohopperError);
  expect(error).toMatchObject(fields);
});

test('a 200 with error 0 is a success', async () => {
  const { client, mock } = mocked();
  mock.onGet().reply(200, { status: 200, error: 0, data: { id: 1 } });
  expect((await client.user.get()).id).toBe('1');
});

test('a token that the server echoes reaches no error', async () => {
  const error = await errorFor(401, { error: 1, message: `Bad token ${TOKEN}` });
  expect(inspect(error, { depth: 9 }) + JSON.stringify(error)).not.toContain(TOKEN);
});

test("local errors, aborts and other services' errors are not the vendor's", async () => {
  const { client } = mocked();
  const reason = new Error('stop');

  expect(await failureOf(client.user.get({ signal: AbortSignal.abort(reason) }))).toBe(reason);
  expect(reason).not.toBeInstanceOf(CryptohopperError);
  expect(new paceline.TimeoutError('t')).not.toBeInstanceOf(CryptohopperError);
  await client.dispose();
  expect(await failureOf(client.user.get())).not.toBeInstanceOf(CryptohopperError);
});

test("one can be built for a caller's own tests", () => {
  const error = new CryptohopperError('m', { code: 'FORBIDDEN', serverCode: 3, ipAddress: '::1' });
  expect(error).toMatchObject({ name: 'CryptohopperError', serverCode: 3, ipAddress: '::1' });
});

describe('retries', () => {
  const attempts = (options, status, headers?) =>
    withVirtualTime(async () => {
      const { client, mock } = mocked(options);
      const start = performance.now();
      const seconds = [];
      mock.onGet().reply(() => {
        seconds.push(Math.floor((performance.now() - start) / 100) / 10);
        return [status, {}, headers];
      });
      return { error: await failureOf(client.user.get()), seconds };
    });

  test('a 429 with no header is retried after 1, 2 and 4 s', async () => {
    expect((await attempts({}, 429)).seconds).toEqual([0, 1, 3, 7]);
  });

  test('a fractional Retry-After is obeyed and reported', async () => {
    const { error, seconds } = await attempts({ maxRetries: 1 }, 429, { 'retry-after': '1.5' });
    expect(seconds).toEqual([0, 1.5]);
    expect(error).toMatchObject({ code: 'RATE_LIMITED', retryAfterMs: 1500, attempts: 2 });
  });

  test('retry.maxRetries wins over maxRetries', async () => {
    const { seconds } = await attempts({ maxRetries: 5, retry: { maxRetries: 0 } }, 429);
    expect(seconds).toHaveLength(1);
  });

  test('a 5xx is retried only on request', async () => {
    expect((await attempts({}, 503)).seconds).toHaveLength(1);
    const retry = { retriableStatusCodes: [429, 503] };
    expect((await attempts({ retry }, 503)).seconds).toHaveLength(4);
  });
});
