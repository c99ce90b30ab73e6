import assert from 'node:assert/strict';
import {
  CoreService,
  describePacing,
  RateLimitError,
  type CallOptions,
  type DisposeOptions,
  type PacingDescription,
  type ServiceOptions,
} from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { stubApi } from '../api.js';

interface ReadOptions extends CallOptions {
  verbose?: boolean;
}

class Shop extends CoreService {
  closed = false;
  constructor(options: ServiceOptions) {
    super({ ...options, productName: 'Shop' });
  }
  read(options: ReadOptions = {}) {
    const tenant: string = options.tenant ?? 'anyone';
    return this.get('/things', { ...options, tenant });
  }
  override async dispose(options?: DisposeOptions): Promise<void> {
    await super.dispose(options);
    this.closed = true;
  }
}

const api = stubApi();
const shop = new Shop({
  ...api.options,
  rateLimit: {
    requests: 1,
    windowMs: 60_000,
    tenantFor: ({ headers }) => headers['x-tenant'],
    priorityFor: ({ method }) => (method === 'GET' ? 1 : 0),
  },
});
await shop.read({ verbose: true, query: { expand: 'all' } });
assert.deepEqual(api.lines(), ['GET /things?expand=all']);
await assert.rejects(shop.read({ maxWaitMs: 100 }), RateLimitError);
const { waiting, quotas }: PacingDescription = describePacing(shop);
assert.deepEqual([waiting, quotas[0]?.limit], [0, 1]);
await shop.dispose({ drainMs: 1000 });
assert.ok(shop.closed);

const paced = createPacedFetch({ fetch: api.options.fetch, rateLimit: { reserve: 0.1 } });
const urgent: typeof fetch = paced.with({ priority: 1, tenant: 'acme' });
assert.ok((await urgent(`${api.options.baseUrl}/a`)).ok);
await paced.dispose();
