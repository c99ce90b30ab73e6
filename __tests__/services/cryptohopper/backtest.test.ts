import { isJobTimeoutError } from 'paceline';
import { Backtest, CryptohopperError } from 'paceline/cryptohopper';
import { withVirtualTime } from 'paceline/testing';
import { failureOf } from '../../helpers/promises';
import { mocked } from './mocked';

/** Each poll gets the next of `replies`, and then the last for ever. */
function polled(...replies) {
  const made = mocked();
  const start = performance.now();
  const seconds = [];
  made.mock.onGet().reply(() => {
    const reply = replies[seconds.length] ?? replies.at(-1);
    seconds.push(Math.floor((performance.now() - start) / 1000));
    return Array.isArray(reply) ? reply : [200, { data: { id: 9, status: reply, profit: 3 } }];
  });
  return { ...made, seconds };
}

test.each(['completed', 'failed', 'cancelled'])('polls every 5 s until it is %s', (status) =>
  withVirtualTime(async () => {
    const { client, sent, seconds } = polled('warming_up', 'running', status);
    const onProgress = jest.fn();

    const backtest = await client.backtest.wait(9, { onProgress });

    expect(backtest).toBeInstanceOf(Backtest);
    expect(backtest).toMatchObject({ id: '9', status, raw: { profit: 3 } });
    expect(seconds).toEqual([0, 5, 10]);
    expect(sent()[2]).toEqual({ line: 'GET /backtest/get', query: { backtest_id: '9' } });
    expect(onProgress).toHaveBeenCalledTimes(3);
  }),
);

test('polls draw on the backtest bucket', () =>
  withVirtualTime(async () => {
    const { client, seconds } = polled('running', 'running', 'completed');
    await client.backtest.wait(9, { intervalMs: 1 });
    expect(seconds).toEqual([0, 2, 4]);
  }));

test('a 502 does not end the wait, and a 404 does', () =>
  withVirtualTime(async () => {
    const { client, seconds } = polled([502], [404]);
    const error = await failureOf(client.backtest.wait(9));
    expect(error).toBeInstanceOf(CryptohopperError);
    expect(error.code).toBe('NOT_FOUND');
    expect(seconds).toHaveLength(2);
  }));

test('a reply with no status is named, and not polled for ever', () =>
  withVirtualTime(async () => {
    const { client } = polled([200, { data: { id: 9 } }]);
    expect((await failureOf(client.backtest.wait(9))).field).toBe('response.data.status');
  }));

test('a timeout can be resumed from its status URL', () =>
  withVirtualTime(async () => {
    const { client, sent } = polled('running', 'running', 'completed');

    const error = await failureOf(client.backtest.wait('a&b', { timeoutMs: 7000 }));
    expect(error instanceof CryptohopperError && isJobTimeoutError(error)).toBe(true);

    expect((await client.fetchResults(error.statusUrl)).result).toBeInstanceOf(Backtest);
    expect(sent()[2].query).toEqual({ backtest_id: 'a&b' });
  }));

test('the wait can be aborted', () =>
  withVirtualTime(async () => {
    const { client } = polled('running');
    const stop = new AbortController();
    setTimeout(() => stop.abort('enough'), 6000);
    expect(await failureOf(client.backtest.wait(9, { signal: stop.signal }))).toBe('enough');
  }));

test('parseStatusUrl reads the reply to a start, and follows a replaced route', () => {
  const { client } = mocked({ routes: { 'backtest.get': 'GET /tests/{backtest_id}' } });
  expect(client.parseStatusUrl({ data: { data: { id: 9 } } })).toBe('/tests/9');
});
