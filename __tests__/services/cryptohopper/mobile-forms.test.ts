/** The replies that the vendor's iOS and Android SDKs read. */
import { isAcceptedWrite } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { mocked } from './mocked';

function answering(data, options = {}) {
  const { client, mock } = mocked(options);
  mock.onAny().reply(200, { data });
  return client;
}
const market = { exchange: 'binance', market: 'A/B' };

it.each([
  ['buy', (hoppers) => hoppers.buy({ hopper_id: 1, market: 'A/B', amount: 1 })],
  ['panic', (hoppers) => hoppers.panic(1)],
  ['delete', (hoppers) => hoppers.delete(1)],
  ['configUpdate', (hoppers) => hoppers.configUpdate(1, { a: 1 })],
])('takes a sentence as the answer to %s', async (_, call) => {
  expect((await call(answering('Done.').hoppers)).message).toBe('Done.');
});

it('takes a sentence for an update, whatever its route, but not for a read', async () => {
  const routes = { 'hoppers.update': { route: 'PATCH /hopper/{hopper_id}', resultAt: 'hopper' } };
  const { hoppers } = answering('Saved.', { routes });
  expect(await hoppers.update(7, { name: 'a' })).toMatchObject({
    id: '7',
    raw: { message: 'Saved.' },
  });
  await expect(hoppers.configGet(7)).rejects.toThrow('should be an object');
});

it('knows that a panic is a write, even by GET', async () => {
  const routes = { 'hoppers.panic': 'GET /hopper/{hopper_id}/panicbutton' };
  expect(isAcceptedWrite(await failureOf(answering([1], { routes }).hoppers.panic(1)))).toBe(true);
});

it('reads the other names of fields', async () => {
  const ticker = {
    currencyPair: 'A/B',
    last: '2',
    highestBid: '1',
    lowestAsk: '3',
    baseVolume: '4',
    quoteVolume: '8',
  };
  expect(await answering(ticker).exchange.ticker(market)).toMatchObject({
    market: 'A/B',
    last: 2,
    bid: 1,
    ask: 3,
    volume: 4,
    quoteVolume: 8,
  });
  const [candle] = await answering([{ date: 1700000000, open: 1 }]).exchange.candles({
    ...market,
    timeframe: '1h',
  });
  expect(candle).toMatchObject({ time: 1700000000, date: new Date(1700000000000), open: 1 });
  const [position] = await answering([
    { id: 1, pair: 'A/B', currency: 'A', rate: '2' },
  ]).hoppers.positions(1);
  expect(position).toMatchObject({ id: '1', market: 'A/B', coin: 'A', rate: 2 });
  const [order] = await answering([
    { id: 1, pair: 'A/B', order_type: 'buy', rate: '2' },
  ]).hoppers.orders(1);
  expect(order).toMatchObject({ market: 'A/B', type: 'buy', price: 2 });
});
