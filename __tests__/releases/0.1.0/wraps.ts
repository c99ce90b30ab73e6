import assert from 'node:assert/strict';
import {
  BaseHttpClient,
  byCursor,
  byPageNumber,
  createClient,
  Fields,
  type CountedPagesOptions,
  type CursorOptions,
  type RequestOptions,
} from 'paceline';
import { stubApi } from '../api.js';

const api = stubApi(() => ({ status: 'success' }));
const client = createClient(api.options);
const seen: unknown[] = [];

const request = client.request.bind(client);
client.request = (path, options) => {
  seen.push(options?.method);
  return request(path, options);
};
const get: typeof client.get = (path, options) => client.get(`/v2${path}`, options);
const post: typeof client.post = (path, body, options) => client.post(`/v2${path}`, body, options);
const put: typeof client.put = (path, body, options) => client.put(`/v2${path}`, body, options);
const patch: typeof client.patch = (path, body, options) =>
  client.patch(`/v2${path}`, body, options);
const whole: typeof client.requestWithResponse = (path, options) =>
  client.requestWithResponse(path, options);
export const list: typeof client.paginate = (path, options) => client.paginate(path, options);
export const ask: typeof client.graphql = (path, options) => client.graphql(path, options);
const poll: typeof client.fetchResults = (url, options) => client.fetchResults(url, options);
const batch: typeof client.runJobs = (inputs, submit, options) =>
  client.runJobs(inputs, submit, options);

for (const send of [get, post, put, patch]) await send('/a');
assert.deepEqual(seen, ['GET', 'POST', 'PUT', 'PATCH']);
assert.equal((await whole('/a')).response.status, 200);
assert.ok((await poll('/job')).succeeded);
for await (const { job } of batch([1], async () => '/job')) assert.ok(job?.succeeded);

const connect = (config: Parameters<typeof createClient>[0]) => new BaseHttpClient(config);
const originOf = (config: ConstructorParameters<typeof BaseHttpClient>[0]): string =>
  config.baseUrl;
assert.equal(connect(api.options).http.defaults.baseURL, originOf(api.options));

export function narrow(options: Parameters<typeof client.get>[1]): RequestOptions<unknown> {
  // @ts-expect-error A conflict: 0.2.0's programs pass a nested query through this type.
  return options ?? {};
}

// A program's tests call its paging callbacks.
const cursor: CursorOptions = { next: (body) => String(body.raw.next) };
const counted: CountedPagesOptions = { hasMore: (body, next) => next <= Number(body.raw.pages) };
assert.ok(byCursor(cursor) && byPageNumber(counted));
assert.equal(cursor.next(new Fields({ next: 7 })), '7');
assert.equal(counted.hasMore?.(new Fields({ pages: 1 }), 2), false);
