import { ConfigurationError, createCachePlugin } from 'paceline';
import * as cryptohopper from 'paceline/cryptohopper';
import { withVirtualTime } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { mocked, TOKEN } from './mocked';
import { WIRE_FACTS } from './wire-facts';

const { Acknowledgement, Bucket, DEFAULT_ROUTES } = cryptohopper;
const OBJECT = { id: 1, time: 1, bids: [], asks: [], success: true };
const TRADE = { hopper_id: 42, market: 'BTC/USDT', amount: 1 };

function call(client, operation, ...args) {
  const [group, method] = operation.split('.');
  return client[group][method](...args);
}

test('the facts cover 148 operations in 18 groups, and the service has no others', () => {
  const operations = WIRE_FACTS.map(([operation]) => operation);
  expect(operations).toHaveLength(148);
  expect(new Set(operations.map((operation) => operation.split('.')[0])).size).toBe(18);
  expect(Object.keys(DEFAULT_ROUTES).sort()).toEqual(operations.sort());
});

describe.each(WIRE_FACTS)('%s', (operation, args, line, params, result) => {
  const isList = result.endsWith('[]');
  const isGet = line.startsWith('GET');

  test(`sends ${line} with the call's options, and reads the result`, async () => {
    const { client, mock, sent } = mocked();
    mock.onAny().reply(200, { data: isList ? [OBJECT] : OBJECT });

    const value = await call(client, operation, ...args, { headers: { 'x-trace': 't1' } });

    const query = Object.fromEntries(Object.entries(params).map(([k, v]) => [k, String(v)]));
    expect(sent()).toEqual([isGet ? { line, query } : { line, query: {}, body: params }]);
    expect(mock.history[0].headers).toMatchObject({ 'access-token': TOKEN, 'x-trace': 't1' });
    expect(Array.isArray(value)).toBe(isList);
    const item = isList ? value[0] : value;
    const type = result === 'ok' ? Acknowledgement : cryptohopper[result.replace('[]', '')];
    if (type) expect(item).toBeInstanceOf(type);
    expect(item.raw ?? item).toEqual(OBJECT);
  });

  test(isGet ? 'is sent again after a network fault' : 'is sent once, come what may', async () => {
    const { client, mock } = mocked({ rateLimit: false, retry: { delayMs: 0, maxRetries: 1 } });
    mock.onAny().networkError();

    await failureOf(call(client, operation, ...args, { idempotencyKey: true }));

    expect(mock.history).toHaveLength(isGet ? 2 : 1);
  });
});

describe('buckets', () => {
  /** When each of `count` calls made at once was sent. */
  const sendTimes = (count, send, options = {}) =>
    withVirtualTime(async () => {
      const { client, mock } = mocked(options);
      const start = performance.now();
      const seconds = [];
      mock.onAny().reply(() => {
        seconds.push(Math.floor((performance.now() - start) / 1000));
        return [200, { data: OBJECT }];
      });
      await Promise.all(Array.from({ length: count }, (_, index) => send(client, index)));
      return seconds;
    });

  test('30 normal calls go in a minute', async () => {
    expect(await sendTimes(31, (c) => c.user.get())).toEqual([...Array(30).fill(0), 60]);
  });

  test('buy, sell, panic and a raw trade share 8 in 8 s', async () => {
    const trades = [
      (c) => c.hoppers.buy(TRADE),
      (c) => c.hoppers.sell(TRADE),
      (c) => c.hoppers.panic(42),
      (c) => c.post('/hopper/buy', TRADE),
    ];
    expect(await sendTimes(9, (c, n) => trades[n % 4](c))).toEqual([...Array(8).fill(0), 8]);
  });

  test('all backtest calls share 1 in 2 s', async () => {
    const calls = [
      (c) => c.backtest.limits(),
      (c) => c.backtest.get(1),
      (c) => c.get('/backtest/x'),
    ];
    expect(await sendTimes(3, (c, n) => calls[n](c))).toEqual([0, 2, 4]);
  });

  test('a trade does not wait for the normal bucket', async () => {
    const send = (c, n) => (n < 31 ? c.user.get() : c.hoppers.panic(42));
    expect(await sendTimes(32, send)).toEqual([...Array(31).fill(0), 60]);
  });

  test('a replaced route keeps its bucket', async () => {
    const routes = {
      'hoppers.panic': 'GET /hopper/{hopper_id}/panicbutton',
      'backtest.get': 'GET /tests/{backtest_id}',
    };
    expect((await sendTimes(9, (c, n) => c.hoppers.panic(n), { routes })).at(-1)).toBe(8);
    expect(await sendTimes(2, (c) => c.backtest.get(1), { routes })).toEqual([0, 2]);
  });

  test('one bucket can be resized and the others stay', async () => {
    const rateLimit = { buckets: { [Bucket.ORDER]: { requests: 1, windowMs: 3000 } } };
    expect(await sendTimes(2, (c) => c.hoppers.panic(1), { rateLimit })).toEqual([0, 3]);
    expect(await sendTimes(2, (c) => c.backtest.get(1), { rateLimit })).toEqual([0, 2]);
  });
});

describe('replaced routes', () => {
  test('put a parameter in the path as one segment, and find a nested result', async () => {
    const { client, mock, sent } = mocked({
      routes: { 'hoppers.get': { route: 'GET /hopper/{hopper_id}', resultAt: 'hopper' } },
    });
    mock.onGet().reply(200, { data: { hopper: { id: 5 } } });

    expect((await client.hoppers.get('a/b?c')).id).toBe('5');
    expect(sent()).toEqual([{ line: 'GET /hopper/a%2Fb%3Fc', query: {} }]);
    await expect(client.hoppers.get('..')).rejects.toThrow(ConfigurationError);
  });

  test('can rename parameters', async () => {
    const mapParams = ({ market, ...rest }) => ({ ...rest, coin: market, order_type: 'buy' });
    const { client, mock, sent } = mocked({
      routes: { 'hoppers.buy': { route: 'POST /hopper/{hopper_id}/order', mapParams } },
    });
    mock.onPost().reply(200, { data: {} });

    await client.hoppers.buy(TRADE);

    const body = { coin: 'BTC/USDT', amount: 1, order_type: 'buy' };
    expect(sent()).toEqual([{ line: 'POST /hopper/42/order', query: {}, body }]);
  });

  test('a trade by GET is neither repeated nor answered from the cache', async () => {
    const { client, mock } = mocked({
      routes: { 'hoppers.panic': 'GET /hopper/{hopper_id}/panicbutton' },
      plugins: [createCachePlugin()],
    });
    mock
      .onGet()
      .networkErrorOnce()
      .onGet()
      .reply(200, { data: { success: true } });

    await failureOf(client.hoppers.panic(42));
    expect(mock.history).toHaveLength(1);
    await client.hoppers.panic(42);
    await client.hoppers.panic(42);
    expect(mock.history).toHaveLength(3);
  });

  test('name a placeholder that the call does not fill', async () => {
    const { client } = mocked({ routes: { 'user.get': 'GET /user/{user_id}' } });
    await expect(client.user.get()).rejects.toMatchObject({ option: 'user_id' });
  });
});

test("adds a caller's query to a read and to a write", async () => {
  const { client, mock, sent } = mocked();
  mock.onAny().reply(200, { data: { id: 1 } });
  const options = { query: { debug: 1 } };
  await client.hoppers.get(1, options);
  await client.hoppers.panic(1, options);
  expect(sent().map(({ query }) => query)).toEqual([
    { hopper_id: '1', debug: '1' },
    { debug: '1' },
  ]);
});
