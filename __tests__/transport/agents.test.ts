import { Agent } from 'node:http';
import type { AxiosAdapter } from 'axios';
import { createClient } from 'paceline';
import { afterTest, closedUrl, startApi, startServer, until } from '../core/faults/support';

test('the default adapter sends through an agent of your own', async () => {
  const api = await startApi({ latencyOutMs: 5 });
  const httpAgent = new Agent({ keepAlive: true, maxSockets: 1 });
  afterTest(() => httpAgent.destroy());
  const client = createClient({ baseUrl: api.url, axios: { httpAgent } });
  await Promise.all([client.get('/'), client.get('/'), client.get('/')]);
  expect([api.openSockets, api.stats.peakConcurrency]).toEqual([1, 1]);
});

test('an adapter of your own gets a real AbortSignal', async () => {
  const adapter: AxiosAdapter = async (config) => {
    const data = config.signal instanceof AbortSignal;
    return { status: 200, statusText: '', headers: {}, config, data };
  };
  const client = createClient({ baseUrl: await closedUrl(), axios: { adapter } });
  await expect(client.get('/')).resolves.toBe(true);
});

test("an abort reaches axios's fetch adapter when that is chosen by name", async () => {
  const api = await startApi({ faults: ['stall'] });
  const client = createClient({ baseUrl: api.url, axios: { adapter: 'fetch' } });
  const controller = new AbortController();
  const call = client.get('/', { signal: controller.signal });
  await until(() => api.requests.length === 1);
  controller.abort('stop');
  await expect(call).rejects.toBe('stop');
  await until(() => api.stats.inFlight === 0);
});

test('the default adapter sends through a proxy', async () => {
  const baseUrl = await closedUrl();
  const { url } = await startServer((request, response) => response.end(`proxied ${request.url}`));
  const proxy = { protocol: 'http', host: '127.0.0.1', port: Number(new URL(url).port) };
  const client = createClient({ baseUrl, axios: { proxy } });
  await expect(client.get('/things')).resolves.toBe(`proxied ${baseUrl}/things`);
});
