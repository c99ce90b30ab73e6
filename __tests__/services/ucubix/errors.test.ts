import { inspect } from 'node:util';
import * as paceline from 'paceline';
import { withVirtualTime } from 'paceline/testing';
import { ApiError, AuthenticationError, RateLimitError, ValidationError } from 'paceline/ucubix';
import { API_KEY, LICENSE_KEY, setUp, WRITTEN_ORDER } from './fixtures';

function failure(script, options = {}) {
  const { service, mock } = setUp({ retry: false, ...options });
  script(mock.onGet());
  return service.getOrganisation().catch((error) => error);
}

const failureFor = (...reply) => failure((request) => request.reply(...reply));

test.each([
  [400, ApiError, paceline.ValidationError],
  [401, AuthenticationError, paceline.AuthError],
  [403, AuthenticationError, paceline.ForbiddenError],
  [404, ApiError, paceline.NotFoundError],
  [422, ValidationError, paceline.ValidationError],
  [429, RateLimitError, paceline.RateLimitError],
  [500, ApiError, paceline.ServerError],
])("a %i has the vendor's class and ours", async (status, vendors, ours) => {
  const error = await failureFor(status, { message: 'No' }, { 'x-request-id': 'req-1' });

  for (const type of [ApiError, ours, paceline.ApiError]) expect(error).toBeInstanceOf(type);
  for (const type of [AuthenticationError, ValidationError, RateLimitError])
    expect(error instanceof type).toBe(type === vendors);
  expect(error).toMatchObject({
    name: vendors.name,
    message: 'No',
    statusCode: status,
    attempts: 1,
    requestId: 'req-1',
    response: { status },
    responseBody: { message: 'No' },
  });
});

test.each([
  [
    { errors: [{ detail: 'Too many', title: 'Invalid', source: { pointer: '/quantity' } }, {}] },
    'Too many',
    '/quantity',
    'Too many',
  ],
  [{ errors: [{ title: 'Invalid' }] }, 'Invalid', undefined, 'Invalid'],
  [
    { error: { message: 'Refused', detail: 'Sold out' }, message: 'Outer', key: 'stock' },
    'Refused',
    'stock',
    'Sold out',
  ],
  [{ error: { detail: 'Sold out' }, message: 'Outer' }, 'Outer', undefined, 'Sold out'],
  [{ message: 'Failed', error: 'Too many', key: 'quantity' }, 'Failed', 'quantity', 'Too many'],
  [{ error: 'Too many' }, 'Too many', undefined, 'Too many'],
  [{ message: 'Failed' }, 'Failed', undefined, undefined],
  ['<html><title>Proxy says no</title></html>', 'Proxy says no', undefined, undefined],
  [undefined, expect.stringMatching(/^HTTP 422 \(GET /), undefined, undefined],
])('reads the body %j', async (body, message, errorKey, errorDetail) => {
  expect(await failureFor(422, body)).toMatchObject({
    message,
    errorKey,
    errorDetail,
    field: errorKey,
  });
});

test('a 429 gives its wait in seconds', async () => {
  expect(await failureFor(429, {}, { 'retry-after': '30' })).toMatchObject({
    retryAfter: 30,
    retryAfterMs: 30_000,
    code: 'RATE_LIMITED',
  });
});

test('a network fault is an ApiError with status 0, and a TransportError', async () => {
  const error = await failure((request) => request.networkError());

  expect(error).toBeInstanceOf(ApiError);
  expect([paceline.isTransportError(error), paceline.isApiError(error)]).toEqual([true, false]);
  expect(error).toMatchObject({
    statusCode: 0,
    code: 'NETWORK_ERROR',
    neverSent: false,
    cause: { message: 'Network Error' },
  });
});

test("the caller's own faults are not ApiErrors", async () => {
  const { service } = setUp();
  const reason = new Error('Enough');

  await expect(service.getOrganisation({ signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
  await service.dispose();
  await expect(service.getOrganisation()).rejects.not.toBeInstanceOf(ApiError);
});

test('a key that the server echoes is blanked', async () => {
  const error = await failureFor(401, {
    error: { message: API_KEY, detail: API_KEY },
    key: API_KEY,
  });
  expect(error.errorDetail).toBe('[redacted]');
  expect(inspect(error, { depth: null }) + JSON.stringify(error)).not.toContain(API_KEY);
});

describe.each([
  ['createOrder', ['p-1', 2, 'NA', null, 'cart-9']],
  ['updateOrder', ['id-1', 2]],
  ['cancelOrder', ['id-1']],
])('%s', (method, args) => {
  test.each([
    ['a 503', (request) => request.reply(503)],
    ['a timeout', (request) => request.timeout()],
    ['a network fault', (request) => request.networkError()],
  ])('is not sent again after %s, whatever the caller asks', async (_name, script) => {
    const { service, mock } = setUp();
    script(mock.onAny());
    const options = { idempotencyKey: true, idempotent: true };

    await expect(service[method](...args, options)).rejects.toBeInstanceOf(ApiError);
    expect(mock.history).toHaveLength(1);
  });

  test('is sent again after a 429, which the server did not act on', () =>
    withVirtualTime(async () => {
      const { service, mock } = setUp();
      mock.onAny().replyOnce(429, {}, { 'retry-after': '2' });
      mock.onAny().replyOnce(200, { data: WRITTEN_ORDER.wire });
      await service[method](...args);
      expect(mock.history).toHaveLength(2);
    }));
});

test('getBulkLicenseKeys only reads, and so is retried', async () => {
  const { service, mock } = setUp();
  mock
    .onPost()
    .replyOnce(503)
    .onPost()
    .replyOnce(200, { data: [LICENSE_KEY.wire] });
  expect(await service.getBulkLicenseKeys(['id-1'])).toHaveLength(1);
});
