import { ForbiddenError, GraphQLRequestError, QuotaExceededError, RateLimitError } from 'paceline';
import { Service, setUp, virtual } from '../../helpers/service';

const THROTTLED = { message: 'Throttled', extensions: { code: 'THROTTLED' } };
const throttled = {
  status: 200,
  body: {
    errors: [THROTTLED],
    extensions: {
      cost: {
        requestedQueryCost: 640,
        throttleStatus: { currentlyAvailable: 390, restoreRate: 100 },
      },
    },
  },
};
const mutation = { query: 'mutation { a b }' };
const caught = (call: Promise<unknown>) => call.catch((error) => error);

it.each([
  ['a 403 with a wait', { status: 403, headers: { 'retry-after': '4' } }, 4000],
  [
    'a 403 with nothing remaining',
    { status: 403, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '7.0' } },
    7000,
  ],
  [
    'a wait in the body, behind a zero header',
    { status: 429, headers: { 'retry-after': '0' }, body: { retry_after: 9 } },
    9000,
  ],
  ['a throttled GraphQL 200', throttled, 2500],
])(
  'sits out %s, and sends a POST again',
  virtual(async (_name, fault, waitMs) => {
    const { service, arrivals } = setUp({ faults: [fault] });
    await service.post('/x');
    expect(arrivals()).toHaveLength(2);
    expect(arrivals()[1]).toBeGreaterThanOrEqual(waitMs);
    expect(arrivals()[1]).toBeLessThan(waitMs + 1500);
  }),
);

it(
  'throws a refused 403 as both a rate limit and what its status stands for',
  virtual(async () => {
    const { service } = setUp({ faults: [{ status: 403, headers: { 'retry-after': '3600' } }] });
    const error = await caught(service.get('/x'));
    expect(error).toBeInstanceOf(RateLimitError);
    expect(error).toBeInstanceOf(ForbiddenError);
    expect(error).toMatchObject({ status: 403, code: 'RATE_LIMITED', retryAfter: 3600 });
  }),
);

it(
  'throws a throttled 200 as both a rate limit and a GraphQL error',
  virtual(async () => {
    const { service } = setUp({ faults: [throttled] }, { retry: false });
    const error = await caught(service.graphql('/graphql', mutation));
    expect(error).toBeInstanceOf(RateLimitError);
    expect(error).toBeInstanceOf(GraphQLRequestError);
    expect(error).toMatchObject({
      message: 'Throttled',
      retryAfterMs: 2500,
      graphqlErrors: [THROTTLED],
    });
  }),
);

it(
  'keeps partial data, and runs the mutation once',
  virtual(async () => {
    const body = { data: { a: 1, b: null }, errors: [{ ...THROTTLED, path: ['b'] }] };
    const { service, arrivals } = setUp({ faults: [{ status: 200, body }] });
    const error = await caught(service.graphql('/graphql', mutation));
    expect(error).toMatchObject({ name: 'GraphQLRequestError', partialData: body.data });
    expect(arrivals()).toHaveLength(1);
  }),
);

it(
  'neither retries a final 429 nor pauses for it',
  virtual(async () => {
    const body = { error: { code: 'insufficient_quota', message: 'No credit' } };
    const { service, arrivals } = setUp({
      faults: [{ status: 429, headers: { 'retry-after': '20' }, body }],
    });
    const error = await caught(service.get('/x'));
    expect(error).toBeInstanceOf(QuotaExceededError);
    expect(error).toBeInstanceOf(RateLimitError);
    expect(error).toMatchObject({
      name: 'QuotaExceededError',
      message: 'No credit',
      retryable: false,
      attempts: 1,
      retryAfter: 20,
    });
    await service.get('/x');
    expect(arrivals()[1]).toBeLessThan(2000);
  }),
);

it(
  "leaves the last word to a subclass's errorFor",
  virtual(async () => {
    class Lenient extends Service {
      errorFor(response) {
        return response.ok ? undefined : super.errorFor(response);
      }
    }
    const { service } = setUp({ faults: [throttled] }, {}, Lenient);
    await expect(service.post('/graphql')).resolves.toEqual(throttled.body);
  }),
);
