import { TransportError } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { itInSoak } from '../../helpers/soak';
import { closedUrl, onEachTransport, startApi, startServer } from './support';

onEachTransport((connect) => {
  test('a refused connection says so, and even a write is retried', async () => {
    const error = await failureOf(connect(await closedUrl()).post('/', {}));
    expect(error).toBeInstanceOf(TransportError);
    expect(error).toMatchObject({ neverSent: true, attempts: 4, cause: { code: 'ECONNREFUSED' } });
    expect(error.message).toContain('ECONNREFUSED');
  });

  test('TLS to a plain port fails at once, as never sent', async () => {
    const { url } = await startApi();
    const error = await failureOf(connect(url.replace('http', 'https')).post('/', {}));
    expect(error).toMatchObject({ code: 'NETWORK_ERROR', neverSent: true, attempts: 1 });
    expect(error.message).toMatch(/SSL/);
  });

  test('a read survives a keep-alive socket that the server has dropped', async () => {
    const server = await startServer((_request, response) => response.end('fine'));
    const client = connect(server.url);
    for (let round = 0; round < 5; round++) {
      await expect(client.get('/')).resolves.toBe('fine');
      for (const socket of server.sockets) socket.resetAndDestroy();
    }
  });

  test('connections are reused', async () => {
    const api = await startApi();
    const client = connect(api.url);
    for (let call = 0; call < 20; call++) await client.get('/');
    expect(api.openSockets).toBeLessThanOrEqual(2);
  });

  describe.each(['reset', 'reset-after', 'cut-short'] as const)('after a %s', (fault) => {
    test('a read is retried', async () => {
      const api = await startApi({ faults: [fault] });
      await expect(connect(api.url).get('/')).resolves.toEqual({ ok: true });
    });

    test('a write on a reused socket is not sent again', async () => {
      const api = await startApi({ faults: [undefined, fault] });
      const client = connect(api.url);
      await client.get('/');
      const error = await failureOf(client.post('/', {}));
      expect(error).toMatchObject({ code: 'NETWORK_ERROR', neverSent: false, attempts: 1 });
      expect(api.requests).toHaveLength(2);
    });

    test('a write with an idempotency key is, under the same key', async () => {
      const api = await startApi({ faults: [fault] });
      await connect(api.url).post('/', {}, { idempotencyKey: true });
      const [first, second] = api.requests.map(({ headers }) => headers['idempotency-key']);
      expect(first).toHaveLength(36);
      expect(second).toBe(first);
    });
  });

  test('a chunked reply that is cut short is never taken for the whole', async () => {
    const server = await startServer((request, response) => {
      response.write('the first half', () => request.socket.destroySoon());
    });
    const call = connect(server.url).get('/', { responseType: 'text', retry: false });
    await expect(call).rejects.toThrow('cut short');
  });

  test('a reply that is not HTTP is a transport error', async () => {
    const server = await startServer(({ socket }) => socket.end('220 mail ready\r\n'));
    const error = await failureOf(connect(server.url).get('/', { retry: false }));
    expect(error).toBeInstanceOf(TransportError);
    expect(error.message).toMatch(/HTTP/);
  });

  test('an informational reply is passed over', async () => {
    const server = await startServer((_request, response) => {
      response.writeEarlyHints({ link: '</a.css>; rel=preload' }, () => response.end('final'));
    });
    await expect(connect(server.url).get('/')).resolves.toBe('final');
  });

  test('a redirect loop ends, and is not retried', async () => {
    const api = await startApi({ faults: () => ({ redirect: '/again' }) });
    await expect(connect(api.url).get('/')).rejects.toMatchObject({ code: 'TOO_MANY_REDIRECTS' });
    expect(api.requests).toHaveLength(11);
  });

  test.each([
    [301, 'GET'],
    [302, 'GET'],
    [303, 'GET'],
    [307, 'POST'],
    [308, 'POST'],
  ])('a %i after a POST leads to a %s', async (status, method) => {
    const api = await startApi({ faults: [{ redirect: 'b?x=1#part', status }] });
    const headers = { 'content-length': 7, 'content-language': 'en' };
    await connect(api.url).post('/dir/a', { n: 1 }, { query: { y: 2 }, headers });
    const { path, query, rawBody, ...next } = api.requests[1]!;
    expect([next.method, path, String(query)]).toEqual([method, '/dir/b', 'x=1']);
    expect(Buffer.from(rawBody).toString()).toBe(method === 'POST' ? '{"n":1}' : '');
    expect('content-language' in next.headers).toBe(method === 'POST');
  });

  test('a write that was answered with a redirect to a dead port is not repeated', async () => {
    const api = await startApi();
    api.failNext({ redirect: await closedUrl(), status: 303 });
    const error = await failureOf(connect(api.url).post('/', {}));
    expect(error).toMatchObject({ attempts: 1, neverSent: false });
  });

  // Hundreds of calls each, so for the soak run. The retry tests cover the budget without sockets.
  itInSoak(
    'in an outage a batch shares a retry budget, and a lone call keeps its retries',
    async () => {
      const api = await startApi({ faults: () => ({ status: 503 }) });
      const client = connect(api.url, { rateLimit: { maxConcurrent: 16 } });

      await Promise.all(Array.from({ length: 300 }, () => failureOf(client.get('/'))));

      // Without a budget there would be 1,200. It holds 50, and earns one more in ten seconds.
      expect(api.stats.received).toBeGreaterThanOrEqual(350);
      expect(api.stats.received).toBeLessThanOrEqual(357);
      await expect(client.get('/')).rejects.toMatchObject({ status: 503, attempts: 4 });
    },
  );

  itInSoak('scattered faults in a long batch do not use the budget up', async () => {
    const api = await startApi({
      faults: ({ path, index }) => (path === '/flaky' && index % 5 === 0 ? 'reset' : undefined),
    });
    const options = { rateLimit: { maxConcurrent: 4 }, retry: { delayMs: 0, maxRetries: 20 } };
    const client = connect(api.url, { ...options, retryBudget: 10 });
    await Promise.all(Array.from({ length: 150 }, () => client.get('/flaky')));
    expect(client.getStats().retries).toBeGreaterThan(30);
  });
});
