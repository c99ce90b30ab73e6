import { inspect } from 'node:util';
import { ConfigurationError } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { mocked, TOKEN } from './mocked';

const TRADE = { hopper_id: 42, market: 'BTC/USDT' };
const MARKET = { exchange: 'binance', market: 'BTC/USDT' };

test('the token goes bare in access-token, and the app key beside it', async () => {
  const { client, mock } = mocked({ appKey: 'client-id-1' });
  mock.onGet().reply(200, { data: { id: 1 } });

  await client.user.get();

  const { headers } = mock.history[0];
  expect(headers).toMatchObject({ 'access-token': TOKEN, 'x-api-app-key': 'client-id-1' });
  expect(Object.keys(headers).map((name) => name.toLowerCase())).not.toContain('authorization');
  expect(inspect(client, { depth: 6 })).not.toContain(TOKEN);
});

test('without an app key there is no such header', async () => {
  const { client, mock } = mocked();
  mock.onGet().reply(200, { data: { id: 1 } });
  await client.user.get();
  expect(mock.history[0].headers).not.toHaveProperty('x-api-app-key');
});

test('the id argument wins over one among the changes', async () => {
  const { client, mock, sent } = mocked();
  mock.onPost().reply(200, { data: { id: 42 } });
  await client.hoppers.update(42, { hopper_id: 7, name: 'n' });
  expect(sent()[0].body).toEqual({ hopper_id: 42, name: 'n' });
});

test.each([
  ['apiKey', { apiKey: undefined }],
  ['appKey', { appKey: ' ' }],
  ['maxRetries', { maxRetries: -1 }],
  ['routes.hopper.list', { routes: { 'hopper.list': 'GET /hopper' } }],
  ['routes.user.get', { routes: { 'user.get': '/user' } }],
  ['routes.user.get', { routes: { 'user.get': 'GET //example.test/user' } }],
  ['routes.user.get.route', { routes: { 'user.get': { resultAt: 'user' } } }],
  ['routes.user.get.at', { routes: { 'user.get': { route: 'GET /user', at: 'user' } } }],
  ['routes.backtest.get', { routes: { 'backtest.get': 'POST /backtest/get' } }],
])('the constructor names a bad %s', (option, options) => {
  expect(() => mocked(options)).toThrow(
    expect.objectContaining({ code: 'INVALID_OPTION', option }),
  );
});

test.each([
  ['hopper_id', (c) => c.hoppers.panic(undefined)],
  ['hopper_id', (c) => c.hoppers.delete('')],
  ['hopper_id', (c) => c.hoppers.get(2 ** 53)],
  ['position_id', (c) => c.hoppers.position(1, NaN)],
  ['backtest_id', (c) => c.backtest.wait(null)],
  ['params', (c) => c.hoppers.list('binance')],
  ['options', (c) => c.user.get('fast')],
  ['order', (c) => c.hoppers.buy(42, 'BTC/USDT')],
  ['order.hopper_id', (c) => c.hoppers.buy({ hopperId: 42, market: 'BTC/USDT' })],
  ['order.market', (c) => c.hoppers.sell({ hopper_id: 42 })],
  ['order.amount', (c) => c.hoppers.sell({ ...TRADE, amount: NaN })],
  ['order.amount', (c) => c.hoppers.sell({ ...TRADE, amount: null })],
  ['order.amount', (c) => c.hoppers.buy({ ...TRADE, amount: '1,5' })],
  ['order.price', (c) => c.hoppers.buy({ ...TRADE, price: 0 })],
  ['query.exchange', (c) => c.exchange.ticker({ market: 'BTC/USDT' })],
  ['query.timeframe', (c) => c.exchange.candles(MARKET)],
  ['query.from', (c) => c.exchange.candles({ ...MARKET, timeframe: '1h', from: new Date() })],
  ['params.start_date', (c) => c.backtest.create({ hopper_id: 1, start_date: '2026-02-30' })],
  ['params.end_date', (c) => c.backtest.create({ hopper_id: 1, end_date: 'soon' })],
])('a bad %s rejects, and nothing is sent', async (option, call) => {
  const { client, mock } = mocked();

  const error = await failureOf(call(client));

  expect(error).toBeInstanceOf(ConfigurationError);
  expect(error.option).toBe(option);
  expect(mock.history).toHaveLength(0);
});
