// A program's own store, protocol, strategy, DTO and transport.
import assert from 'node:assert/strict';
import {
  createCachePlugin,
  createClient,
  Dto,
  field,
  JobStatus,
  MemoryRateLimitStore,
  type CacheEntry,
  type CacheStore,
  type Fields,
  type JobProtocol,
  type PageStrategy,
  type RateLimitStore,
  type Transport,
} from 'paceline';
import { stubApi } from '../api.js';

class User extends Dto {
  readonly name: string;
  constructor(fields: Fields) {
    super(fields);
    this.name = fields.get('name', field.string);
  }
}

const shared = new MemoryRateLimitStore();
let exchanges = 0;
const store: RateLimitStore = {
  exchange(...args) {
    exchanges++;
    return shared.exchange(...args);
  },
};
const entries = new Map<string, CacheEntry>();
const cache: CacheStore = {
  get: (key) => entries.get(key),
  set: (key, entry) => entries.set(key, entry),
  delete: (key) => entries.delete(key),
  deleteByTag: () => entries.clear(),
  clear: () => entries.clear(),
};
const protocol: JobProtocol = {
  statusUrl: () => '/task',
  read: ({ data }) => ({ status: JobStatus.SUCCESS, result: data }),
};
const strategy: PageStrategy = {
  next: ({ path, query }) => (query.more ? undefined : { path, query: { more: 1 } }),
};

const api = stubApi(({ line }) => (line.includes('list') ? [{ name: line }] : { name: 'Ada' }));
const client = createClient({
  ...api.options,
  rateLimit: { requests: 100, store, key: 'shop' },
  plugins: [createCachePlugin({ store: cache })],
  polling: { protocol },
});
for (let n = 0; n < 2; n++) {
  assert.equal((await client.get('/me', { parse: field.dto(User) })).name, 'Ada');
}
assert.deepEqual(api.lines(), ['GET /me']);
const users = await client.paginate('/list', { strategy, item: field.dto(User) }).toArray();
assert.deepEqual(
  users.map(({ name }) => name),
  ['GET /list', 'GET /list?more=1'],
);
const job = await client.fetchResults(client.parseStatusUrl(await client.makeRequest('POST', '/')));
assert.deepEqual(job.result, { name: 'Ada' });
assert.ok(exchanges > 0);
await client.dispose();

const transport: Transport = { execute: async ({ method }) => Response.json(method) };
assert.equal(await createClient({ baseUrl: api.options.baseUrl, transport }).delete('/'), 'DELETE');
