import { isRateLimitError } from 'paceline';
import { CryptohopperError, CryptohopperService } from 'paceline/cryptohopper';
import { startTestApi } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { TOKEN } from './mocked';

const READ_TOKEN = 'r'.repeat(40);
const TRADE = { hopper_id: 1, market: 'BTC/USDT', amount: '0.5' };
// The vendor's counts in shorter windows, to keep the test quick. A busy machine can delay a request
// by much of such a window, so it is limits.test.ts that counts refusals.
const ORDER = { requests: 8, windowMs: 400 };
const BACKTEST = { requests: 1, windowMs: 100 };

let api, hoppers, positions;

const refuse = (status, message) => ({
  status,
  body: { status, code: 0, error: 1, message, ip_address: '127.0.0.1' },
});

/** Checks the token as the gateway does, and wraps the answer. */
const guarded =
  (handle, { trades = false } = {}) =>
  (request) => {
    const token = request.headers['access-token'];
    if (request.headers.authorization) return refuse(405, 'Missing Authentication Token');
    if (token !== TOKEN && token !== READ_TOKEN) return refuse(401, 'Invalid token');
    if (trades && token === READ_TOKEN) return refuse(403, 'Scope trade is missing');
    const data = handle(request.body || Object.fromEntries(request.query));
    return data ? { body: { data } } : refuse(404, 'Not found');
  };

beforeEach(async () => {
  hoppers = [];
  positions = [];
  let polls = 0;
  api = await startTestApi({
    rateLimit: {
      limit: 30,
      windowMs: 60_000,
      algorithm: 'sliding-log',
      headers: 'none',
      retryAfter: 'fraction',
      buckets: {
        order: {
          routes: ['POST /hopper/buy', 'POST /hopper/panic'],
          limit: 8,
          windowMs: ORDER.windowMs,
        },
        backtest: { routes: ['* /backtest/*'], limit: 1, windowMs: BACKTEST.windowMs },
      },
    },
    routes: {
      'POST /hopper/create': guarded(
        ({ name }) => hoppers[hoppers.push({ id: hoppers.length + 1, name }) - 1],
      ),
      'GET /hopper/list': guarded(() => hoppers),
      'GET /hopper/get': guarded(({ hopper_id }) => hoppers[hopper_id - 1]),
      'GET /hopper/positions': guarded(() => positions),
      'POST /hopper/buy': guarded(
        ({ hopper_id, market, amount }) => ({
          success: positions.push({ hopper_id, coin: market.split('/')[0], amount }) > 0,
        }),
        { trades: true },
      ),
      'POST /hopper/panic': guarded(() => ({ success: positions.splice(0).length > 0 }), {
        trades: true,
      }),
      'POST /backtest/new': guarded(() => ({ id: 77 })),
      'GET /backtest/get': guarded(
        ({ backtest_id: id }) =>
          id === '77' && { id, status: ++polls < 3 ? 'running' : 'completed' },
      ),
    },
  });
});
afterEach(() => api.close());

const connect = (options = {}) =>
  new CryptohopperService({
    apiKey: TOKEN,
    baseUrl: api.url,
    rateLimit: { buckets: { order: ORDER, backtest: BACKTEST } },
    ...options,
  });

test('creates a hopper, backtests it, trades past the limit and sells up', async () => {
  const client = connect();

  const hopper = await client.hoppers.create({ name: 'Steady' });
  const { id } = await client.backtest.create({ hopper_id: hopper.id, start_date: '2026-01-01' });
  expect((await client.backtest.wait(id, { intervalMs: 1 })).status).toBe('completed');
  await Promise.all(Array.from({ length: 20 }, () => client.hoppers.buy(TRADE)));
  const held = await client.hoppers.positions(hopper.id);
  await client.hoppers.panic(hopper.id);

  expect(held).toHaveLength(20);
  expect(held[0]).toMatchObject({ coin: 'BTC', amount: 0.5 });
  expect(await client.hoppers.positions(hopper.id)).toEqual([]);
  expect(await client.hoppers.list()).toMatchObject([{ name: 'Steady' }]);
});

test('the server does refuse a client that is not paced', async () => {
  const client = connect({ rateLimit: false, maxRetries: 0 });
  await Promise.all(Array.from({ length: 30 }, () => client.hoppers.list()));

  const error = await failureOf(client.hoppers.list());

  expect(error instanceof CryptohopperError && isRateLimitError(error)).toBe(true);
  expect(error.retryAfterMs).toBeGreaterThan(0);
});

test.each([
  ['UNAUTHORIZED', () => connect({ apiKey: 'w'.repeat(40) }).hoppers.list()],
  ['FORBIDDEN', () => connect({ apiKey: READ_TOKEN }).hoppers.buy(TRADE)],
  ['NOT_FOUND', () => connect().hoppers.get(999)],
])("%s comes with the caller's address", async (code, call) => {
  expect(await failureOf(call())).toMatchObject({ code, ipAddress: '127.0.0.1' });
});

test.each([
  ['reset-after', 'NETWORK_ERROR'],
  ['cut-short', 'NETWORK_ERROR'],
  ['stall', 'TIMEOUT'],
  ['malformed-json', 'INVALID_RESPONSE'],
])('a trade whose reply is lost to %s is made once', async (fault, code) => {
  api.failNext(fault);

  const timeoutMs = fault === 'stall' ? 1500 : undefined;
  const error = await failureOf(connect().hoppers.buy(TRADE, { idempotencyKey: true, timeoutMs }));

  expect(error).toBeInstanceOf(CryptohopperError);
  expect(error).toMatchObject({ code, attempts: 1 });
  expect(positions).toHaveLength(1);
});

test('a trade is not repeated after a 502, even where 502s are retried', async () => {
  api.failNext({ status: 502 });
  await failureOf(connect({ retry: { retriableStatusCodes: [502] } }).hoppers.buy(TRADE));
  expect(api.stats.received).toBe(1);
});

test('a trade that was refused for its rate is sent again', async () => {
  api.failNext({ status: 429, headers: { 'retry-after': '0.05' } });
  await connect().hoppers.buy(TRADE);
  expect([api.stats.received, positions.length]).toEqual([2, 1]);
});

test('a redirect loop is a NETWORK_ERROR', async () => {
  api.failNext(...Array(12).fill({ redirect: '/hopper/list' }));
  const error = await failureOf(connect().hoppers.list());
  expect(error).toBeInstanceOf(CryptohopperError);
  expect(error.code).toBe('NETWORK_ERROR');
});
