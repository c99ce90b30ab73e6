import assert from 'node:assert/strict';
import { BaseHttpClient, type ApiResponse, type RequestInput } from 'paceline';
import { SharpApiCoreService } from 'paceline/sharpapi';
import { stubApi } from '../api.js';

const api = stubApi();

// One override sees every call, also those that overlap.
class Keyed extends BaseHttpClient {
  override async requestWithResponse<T>(
    path: string,
    options?: RequestInput<T>,
  ): Promise<ApiResponse<T>> {
    await new Promise((resolve) => setTimeout(resolve, 1));
    return super.requestWithResponse(path, { ...options, query: { k: 1 } });
  }
}
class Logged extends Keyed {
  override request<T>(path: string, options?: RequestInput<T>): Promise<T> {
    return super.request(path, options);
  }
}
const spied = new Keyed(api.options);
const request = spied.request.bind(spied);
spied.request = <T>(path: string, options?: RequestInput<T>) => request(path, options);
for (const client of [new Keyed(api.options), new Logged(api.options), spied]) {
  await Promise.all([client.get('/a'), client.get('/a'), client.request('/a')]);
  assert.deepEqual(api.lines(), Array(3).fill('GET /a?k=1'));
}

// So it does a call that a plugin makes.
const client: Keyed = new Keyed({
  ...api.options,
  plugins: [
    {
      name: 'audit',
      afterResponse: async ({ request }) =>
        void (request.method === 'GET' && (await client.post('/audit'))),
    },
  ],
});
await client.get('/a');
assert.deepEqual(api.lines(), ['GET /a?k=1', 'POST /audit?k=1']);

class Tenant extends SharpApiCoreService {
  override getHeaders(extra?: Record<string, string>) {
    return { ...super.getHeaders(), 'X-Tenant': 'one', ...extra };
  }
}
const options = { ...api.options, apiKey: 'key' };
await new Tenant(options).ping();
assert.equal(api.sent[0]?.headers.get('x-tenant'), 'one');

// A service that was told nothing takes its settings from saved state.
const first = new SharpApiCoreService(options);
first.maxRetryOnRateLimit = 7;
first.throttleRequests = false;
const second = new SharpApiCoreService(options);
second.setRateLimitState(first.getRateLimitState());
assert.deepEqual([second.maxRetryOnRateLimit, second.throttleRequests], [7, false]);
