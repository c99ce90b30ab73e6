import assert from 'node:assert/strict';
import {
  CoreService,
  type AsksForItems,
  type RequestInput,
  createClient,
  field,
  type ItemStream,
  type ItemStreamRequest,
  type ServerSentEvent,
} from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { stubApi } from '../api.js';

const api = stubApi(({ line }) =>
  line.includes('events')
    ? new Response('data: 1\n\n', { headers: { 'content-type': 'text/event-stream' } })
    : { status: 'success', result: 1 },
);
const client = createClient(api.options);

const texts = await client.get('/events', { responseType: 'events' });
for await (const { data } of texts) assert.equal(data.trim(), '1');
const numbers = await client.post(
  '/events',
  {},
  { responseType: 'events', parse: (value) => Number(value) },
);
for await (const { data } of numbers) assert.equal(data.toFixed(), '1');
const named = await client.get<AsyncIterable<ServerSentEvent>>('/events', {
  responseType: 'events',
});
for await (const { event } of named) assert.equal(event, 'message');

const options = { responseType: 'events', parse: field.number } as const;
for await (const { data } of await client.get<typeof options>('/events', options))
  assert.equal(data + 1, 2);
export const open = (request: ItemStreamRequest): Promise<ItemStream<ItemStreamRequest>> =>
  client.request('/events', request);

export class Relay extends CoreService {
  override request<Options extends ItemStreamRequest>(
    path: string,
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>>;
  override request<T = unknown>(path: string, options?: RequestInput<T>): Promise<T>;
  override request<T>(path: string, options?: RequestInput<T>): Promise<T> {
    return super.request(path, options);
  }
  stream<Options extends ItemStreamRequest>(
    options: AsksForItems<Options>,
  ): Promise<ItemStream<Options>> {
    return this.get<Options>('/events', options);
  }
}

// Untyped options ask for no stream.
const plain: { result: number } = await client.get('/a', JSON.parse('{}'));
assert.equal(plain.result, 1);
assert.equal((await client.fetchResults('/job', { parse: field.number })).result?.toFixed(), '1');

const paced = createPacedFetch({ fetch: api.options.fetch, retry: { maxAttempts: 2 } });
assert.ok((await paced(`${api.options.baseUrl}/a`)).ok);
assert.equal(paced.getStats().calls, 1);
await paced.dispose();

// Untyped options do not ask for a stream.
const untyped = JSON.parse('{}');
assert.equal((await client.get<{ result: number }>('/job', untyped)).result, 1);
assert.equal((await client.post<Record<string, unknown>>('/job', {}, untyped)).result, 1);
