// Options of a program's own, under names that later releases have taken.
import assert from 'node:assert/strict';
import {
  byPageNumber,
  CoreService,
  type CallOptions,
  type FetchResultsOptions,
  type RunJobsOptions,
  type ServiceOptions,
} from 'paceline';
import { stubApi } from '../api.js';

interface ShopOptions extends ServiceOptions {
  arrayFormat?: 'csv' | 'multi';
  idempotent?: 'always';
}
interface ReadOptions extends CallOptions {
  partition?: number;
  tenant?: number;
}

class Shop extends CoreService {
  constructor(options: ShopOptions) {
    super(options);
  }
  read(options: ReadOptions) {
    const query = { shard: options.partition, id: [1, 2] };
    return this.get('/records', { ...options, query });
  }
  bulk(ids: number[], options: CallOptions = {}) {
    // @ts-expect-error A conflict: from 0.2.0 a cost may name units.
    return this.post('/bulk', ids, { ...options, cost: (options.cost ?? 1) * ids.length });
  }
}

// @ts-expect-error A conflict: 0.2.0's programs read the `partition` of `CallOptions` as text.
export const asOurs = (options: ReadOptions): CallOptions => options;

const api = stubApi(() => ({ status: 'success', result: 1, data: [] }));
const shop = new Shop({ ...api.options, arrayFormat: 'csv', idempotent: 'always' });
await shop.read({ partition: 3, tenant: 7 });
await shop.bulk([1, 2], { cost: 2 });
assert.deepEqual(api.lines(), ['GET /records?shard=3&id=1&id=2', 'POST /bulk']);

const ofCall: object = {
  arrayFormat: 'csv',
  endMarker: 1,
  idleTimeoutMs: '1m',
  maxItemBytes: '1k',
  maxWaitMs: '1s',
};
assert.ok(await shop.get('/records', ofCall));
assert.ok(
  await shop.graphql('/', { ...ofCall, query: '{ a }' }).catch((error) => error.status === 200),
);
const ofList: object = { ...ofCall, maxEmptyPages: 'none' };
assert.deepEqual(await shop.paginate('/', { ...ofList, strategy: byPageNumber() }).toArray(), []);

const ofJob: object = { kind: 3, parse: true, schema: 'v2', tenant: 7, maxWaitMs: '1s' };
assert.equal((await shop.fetchResults('/job', ofJob as FetchResultsOptions)).result, 1);
const ofBatch: object = {
  ...ofJob,
  resume: true,
  total: 'all',
  onSubmitted: 'log',
  onBatchProgress: false,
};
for await (const { job } of shop.runJobs([1], async () => '/job', ofBatch as RunJobsOptions)) {
  assert.equal(job?.result, 1);
}
