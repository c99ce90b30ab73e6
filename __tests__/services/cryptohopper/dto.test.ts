import { InvalidResponseError } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { mocked } from './mocked';

const QUERY = { exchange: 'binance', market: 'BTC/USDT', timeframe: '1h' };
const AT = '2023-11-14T22:13:20.000Z';

function answering(body) {
  const { client, mock } = mocked();
  mock.onAny().reply(200, body);
  return client;
}

test.each([
  [
    'User',
    (c) => c.user.get(),
    { id: 1, email: 'a@example.test', username: 'a', is_trial_user: '0', userHash: 'h' },
    { id: '1', email: 'a@example.test', username: 'a', isTrialUser: false, userHash: 'h' },
  ],
  [
    'Hopper',
    (c) => c.hoppers.get(1),
    { id: '1', name: 'n', enabled: 2 },
    { id: '1', name: 'n', exchange: null, enabled: true },
  ],
  [
    'Position',
    (c) => c.hoppers.position(1, 2),
    { hopper_id: 1, coin: 'BTC', amount: '0.25', rate: 6 },
    { id: null, hopperId: '1', coin: 'BTC', amount: 0.25, rate: 6 },
  ],
  [
    'Order, of a type not yet known',
    (c) => c.hoppers.orders(1),
    [{ id: 3, hopper_id: 1, market: 'A/B', type: 'short', amount: 1, price: '2.5' }],
    [{ id: '3', hopperId: '1', market: 'A/B', type: 'short', amount: 1, price: 2.5 }],
  ],
  [
    'Ticker',
    (c) => c.exchange.ticker(QUERY),
    { market: 'A/B', last: '2', bid: 1, ask: 3, volume: '1e3' },
    { market: 'A/B', last: 2, bid: 1, ask: 3, volume: 1000 },
  ],
  ...[1_700_000_000, 1_700_000_000_000].map((time) => [
    `Candle at ${time}`,
    (c) => c.exchange.candles(QUERY),
    [{ time, open: 2, high: '4', low: 1, close: 3, volume: 5 }],
    [{ time, date: AT, open: 2, high: 4, low: 1, close: 3, volume: 5 }],
  ]),
  [
    'Orderbook',
    (c) => c.exchange.orderbook(QUERY),
    { bids: [['1.5', 2]], asks: [[3, '4', 'more']] },
    { bids: [[1.5, 2]], asks: [[3, 4]] },
  ],
  [
    'BacktestLimits',
    (c) => c.backtest.limits(),
    { remaining: 1, limit: '5' },
    { remaining: 1, limit: 5 },
  ],
  ['Acknowledgement', (c) => c.hoppers.delete(1), { success: 0 }, { success: false }],
])('reads a %s', async (_, call, data, json) => {
  expect(JSON.parse(JSON.stringify(await call(answering({ data }))))).toEqual(json);
});

test('a body with no envelope is the result, and new fields stay in raw', async () => {
  const hopper = await answering({ id: 1, novel: true }).hoppers.get(1);
  expect(hopper.raw.novel).toBe(true);
});

test.each([[undefined], [{ data: null }], [{ data: [] }], [{ data: {} }]])(
  'a trade answered with %j has succeeded',
  async (body) => {
    expect((await answering(body).hoppers.panic(1)).success).toBeNull();
  },
);

test.each([
  ['response.data', (c) => c.hoppers.list(), { hoppers: [] }],
  ['response.data.1.id', (c) => c.hoppers.list(), [{ id: 1 }, {}]],
  ['response.data.last', (c) => c.exchange.ticker(QUERY), { last: 'n/a' }],
  ['response.data.bids.0.1', (c) => c.exchange.orderbook(QUERY), { bids: [[1]], asks: [] }],
  ['response.data.id', (c) => c.backtest.create({ hopper_id: 1 }), { status: 'running' }],
  ['response.data.0', (c) => c.strategy.list(), ['text']],
])('a wrong shape at %s is named', async (field, call, data) => {
  const error = await failureOf(call(answering({ data })));
  expect(error).toBeInstanceOf(InvalidResponseError);
  expect(error.field).toBe(field);
});
