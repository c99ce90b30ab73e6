import * as paceline from 'paceline';
import { failureOf } from '../helpers/promises';
import { Service, setUp, virtual } from '../helpers/service';

const { ApiError, defineErrorKind, markAs, NotFoundError, SdkError } = paceline;

const errorOf = (fault, Type?) =>
  failureOf(setUp({ faults: [fault] }, { retry: false }, Type).service.get('/x'));

it.each([
  [400, 'ValidationError', 'VALIDATION_ERROR', false],
  [401, 'AuthError', 'UNAUTHORIZED', false],
  [403, 'ForbiddenError', 'FORBIDDEN', false],
  [404, 'NotFoundError', 'NOT_FOUND', false],
  [409, 'ConflictError', 'CONFLICT', false],
  [418, 'ApiError', 'UNKNOWN', false],
  [422, 'ValidationError', 'VALIDATION_ERROR', false],
  [429, 'RateLimitError', 'RATE_LIMITED', true],
  [500, 'ServerError', 'SERVER_ERROR', true],
  [503, 'ServerError', 'SERVICE_UNAVAILABLE', true],
])(
  'turns %d into a %s',
  virtual(async (status, name, code, retryable) => {
    const error = await errorOf({ status });
    expect(error).toMatchObject({ name, code, retryable, status, statusCode: status, attempts: 1 });
    expect(error.stack).toContain(name);
    for (const type of [paceline[name], ApiError, SdkError, Error])
      expect(error).toBeInstanceOf(type);
    expect([paceline[`is${name}`](error), paceline.isTransportError(error)]).toEqual([true, false]);
  }),
);

it.each([
  ['reset', 'TransportError', 'NETWORK_ERROR'],
  ['hang', 'TimeoutError', 'TIMEOUT'],
])(
  'turns a %s into a %s',
  virtual(async (fault, name, code) => {
    const error = await errorOf(fault);
    expect(error).toMatchObject({ name, code, status: 0, retryable: true });
    expect([paceline.isTransportError(error), paceline.isApiError(error)]).toEqual([true, false]);
  }),
);

it.each([
  ['problem+json', { type: 'about:blank', title: 'Bad', detail: 'Too long' }, undefined],
  ['problem+json with no detail', { title: 'Too long' }, undefined],
  ['JSON:API', { errors: [{ title: 'Bad', detail: 'Too long', source: { pointer: '/a' } }] }, '/a'],
  ['{message}', { message: 'Too long' }, undefined],
  ['{error}', { error: 'Too long' }, undefined],
  ['{error: {message}}', { error: { message: 'Too long', param: 'a' } }, 'a'],
  ['OAuth', { error: 'invalid_request', error_description: 'Too long' }, undefined],
  ['errors by field', { errors: { a: ['Too long'] } }, 'a'],
  ['a flag beside the message', { error: 1, message: 'Too long' }, undefined],
  ['text', 'Too long\n', undefined],
  ['HTML', '<html><head><title>Too long</title></head><body>…</body></html>', undefined],
])(
  'reads the message of %s',
  virtual(async (_name, body, field) => {
    expect(await errorOf({ status: 422, body })).toMatchObject({
      message: 'Too long',
      field,
      responseBody: body,
      response: { status: 422, data: body },
    });
  }),
);

it(
  'falls back on the status, and gives plain JSON with the request id',
  virtual(async () => {
    const error = await errorOf({ status: 404, headers: { 'x-amzn-requestid': 'r1' }, body: [7] });
    expect(error.response.headers.get('X-Amzn-RequestId')).toBe('r1');
    expect(JSON.parse(JSON.stringify(error))).toEqual({
      name: 'NotFoundError',
      message: expect.stringContaining('HTTP 404'),
      code: 'NOT_FOUND',
      status: 404,
      statusCode: 404,
      retryable: false,
      attempts: 1,
      requestId: 'r1',
      requestLine: 'GET /x',
      responseBody: [7],
    });
  }),
);

it(
  'lets a subclass give every error its own class, without losing ours',
  virtual(async () => {
    class AcmeError extends SdkError {
      static {
        defineErrorKind(this, 'AcmeError', 'acme');
      }
    }
    class Acme extends Service {
      mapError(error) {
        return markAs(new AcmeError(error.message, error), error.constructor);
      }
    }
    const error = await errorOf({ status: 404 }, Acme);
    expect(error).toMatchObject({ name: 'AcmeError', code: 'NOT_FOUND', attempts: 1 });
    for (const type of [AcmeError, NotFoundError, ApiError]) expect(error).toBeInstanceOf(type);
    expect(await errorOf('reset', Acme)).toBeInstanceOf(AcmeError);
    expect(await errorOf({ status: 404 })).not.toBeInstanceOf(AcmeError);
  }),
);

it('keeps a plain subclass apart from its parent', () => {
  class Mine extends SdkError {}
  expect([new Mine('x') instanceof SdkError, new SdkError('x') instanceof Mine]).toEqual([
    true,
    false,
  ]);
});

it.each([null, undefined, 'text', new Error('x'), { name: 'SdkError' }])(
  '%p is not ours',
  (value) => {
    expect(paceline.isSdkError(value)).toBe(false);
  },
);
