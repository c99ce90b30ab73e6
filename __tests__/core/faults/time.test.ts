import { setTimeout as delay } from 'node:timers/promises';
import { TimeoutError } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { afterTest, onEachTransport, startApi, startServer, until } from './support';

const HOUR_MS = 3_600_000;
const PAST_32_BITS_MS = 2 ** 31 + 1000;

function shiftSystemClock(byMs: number) {
  const shifted = Date.now() + byMs;
  const spy = jest.spyOn(Date, 'now').mockImplementation(() => shifted);
  afterTest(() => spy.mockRestore());
}

onEachTransport((connect) => {
  test.each(['hang', 'stall'] as const)('the timeout ends a %s and its socket', async (fault) => {
    const api = await startApi({ faults: () => fault });
    const error = await failureOf(connect(api.url).get('/', { timeoutMs: 80, retry: false }));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toContain('80 ms');
    await until(() => api.stats.inFlight === 0);
  });

  test('the timeout ends a body that drips for ever', async () => {
    const server = await startServer((_request, response) => {
      const drip = setInterval(() => response.write(' '), 5);
      response.on('close', () => clearInterval(drip));
    });
    const call = connect(server.url).get('/', { timeoutMs: 100, retry: false });
    await expect(call).rejects.toBeInstanceOf(TimeoutError);
    await until(() => server.open === 0);
  });

  test('a read that timed out is retried, and a write is not', async () => {
    const client = connect((await startApi({ faults: () => 'hang' })).url, { timeoutMs: 30 });
    await expect(client.get('/')).rejects.toMatchObject({ code: 'TIMEOUT', attempts: 4 });
    await expect(client.post('/', {})).rejects.toMatchObject({ code: 'TIMEOUT', attempts: 1 });
  });

  test('the deadline covers the queue, and the timeout does not', async () => {
    const api = await startApi();
    const client = connect(api.url, { rateLimit: { requests: 1, windowMs: HOUR_MS } });
    await client.get('/');
    const call = client.get('/', { timeoutMs: 1, deadlineMs: 50 });
    await expect(call).rejects.toThrow('deadline of 50 ms');
    expect(api.requests).toHaveLength(1);
    expect(client.getStats().waiting).toBe(0);
  });

  test('the deadline covers a backoff, and keeps the fault as its cause', async () => {
    const api = await startApi({ faults: () => ({ status: 503 }) });
    const client = connect(api.url, { retry: { delayMs: HOUR_MS, jitter: false } });
    // On a busy machine the first reply may come after a short deadline.
    let error;
    for (let deadlineMs = 100; client.getStats().failures < 7 && !error?.cause; deadlineMs *= 2) {
      error = await failureOf(client.get('/', { deadlineMs }));
    }
    expect(error).toMatchObject({ code: 'TIMEOUT', retryable: false, cause: { status: 503 } });
  });

  test('the deadline covers all the polls of a job', async () => {
    const api = await startApi({ jobs: { durationMs: Infinity } });
    const client = connect(api.url, { polling: { intervalMs: 5 } });
    const statusUrl = client.parseStatusUrl(await client.makeRequest('POST', '/jobs', {}));
    const error = await failureOf(client.fetchResults(statusUrl, { deadlineMs: 150 }));
    expect(error).toMatchObject({ code: 'TIMEOUT', statusUrl });
  });

  test('limits past the 32-bit timer range do not fire at once', async () => {
    const client = connect((await startApi({ latencyOutMs: 30 })).url);
    const limits = { timeoutMs: PAST_32_BITS_MS, deadlineMs: PAST_32_BITS_MS };
    await expect(client.get('/', limits)).resolves.toEqual({ ok: true });
  });

  test.each([429, 503])('a %i that orders a wait past that range is obeyed', async (status) => {
    const headers = { 'retry-after': Math.ceil(PAST_32_BITS_MS / 1000) };
    const api = await startApi({ faults: [{ status, headers }] });
    const client = connect(api.url, { retry: { maxRetryAfterMs: Infinity } });
    const call = failureOf(client.get('/'));
    await new Promise((resolve) => client.on('retry', resolve));
    await delay(50);
    await client.dispose();
    expect(await call).toMatchObject({ code: 'DISPOSED' });
    expect(api.requests).toHaveLength(1);
  });

  test('a system clock that jumps ahead ends no call, and lets only one request look', async () => {
    const api = await startApi();
    const client = connect(api.url, { rateLimit: { requests: 1, windowMs: HOUR_MS } });
    const first = client.get('/', { deadlineMs: HOUR_MS });
    shiftSystemClock(24 * HOUR_MS);
    await first;
    // It may have been a sleep, until the server's date shows that no time has passed.
    await client.get('/');
    await expect(client.get('/', { deadlineMs: 50 })).rejects.toBeInstanceOf(TimeoutError);
    expect(api.requests).toHaveLength(2);
  });

  test('a system clock that jumps back lengthens no wait', async () => {
    const client = connect((await startApi()).url, { rateLimit: { requests: 1, windowMs: 50 } });
    await client.get('/');
    shiftSystemClock(-24 * HOUR_MS);
    await expect(client.get('/')).resolves.toEqual({ ok: true });
  });
});
