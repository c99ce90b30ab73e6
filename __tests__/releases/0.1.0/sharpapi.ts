import assert from 'node:assert/strict';
import { SharpApiCoreService } from 'paceline/sharpapi';
import { stubApi } from '../api.js';

const api = stubApi();
const options = { ...api.options, apiKey: 'key' };

class Traced extends SharpApiCoreService {
  private rateLimiter = { taken: 0 };
  // @ts-expect-error A conflict: 0.2.0's programs call and override `getHeaders`.
  private getHeaders(id: string) {
    return { 'X-Trace': id.toUpperCase() };
  }
  async run(id: string) {
    await this.get('/a', { headers: this.getHeaders(id) });
    return ++this.rateLimiter.taken;
  }
}
const traced = new Traced(options);
assert.equal(await traced.run('a'), 1);
await traced.get('/b');
assert.deepEqual(
  api.sent.map(({ headers }) => headers.get('x-trace')),
  ['A', null],
);

// Saved state leaves a program's own settings alone.
const admin = new SharpApiCoreService(options);
admin.throttleRequests = false;
const worker = new SharpApiCoreService(options);
worker.maxRetryOnRateLimit = 7;
worker.setRateLimitLowThreshold(9);
worker.requestsPerMinute = 100;
for (let n = 0; n < 2; n++) worker.setRateLimitState(JSON.stringify(admin.getRateLimitState()));
const { throttleRequests, maxRetryOnRateLimit, rateLimitLowThreshold, requestsPerMinute } = worker;
assert.deepEqual(
  [throttleRequests, maxRetryOnRateLimit, rateLimitLowThreshold, requestsPerMinute],
  [true, 7, 9, 100],
);
