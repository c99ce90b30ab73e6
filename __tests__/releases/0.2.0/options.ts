// Each line marked "conflict" is why a line of a program for 0.1.0 no longer compiles.
import assert from 'node:assert/strict';
import {
  ApiError,
  byCursor,
  byPageNumber,
  graphqlWithResponse,
  CoreService,
  GraphQLRequestError,
  type ApiPlugin,
  type ArrayFormat,
  type CallOptions,
  type RequestOptions,
  type ServiceOptions,
} from 'paceline';
import { stubApi } from '../api.js';

interface ChatOptions extends CallOptions {
  verbose?: boolean;
}

class Chat extends CoreService {
  readonly format: ArrayFormat;
  constructor(options: ServiceOptions) {
    super(options);
    this.format = options.arrayFormat ?? 'repeat'; // conflict
  }
  send(options: ChatOptions) {
    const model: string = options.partition ?? 'small'; // conflict
    return this.post(`/${model}`, {}, options);
  }
  me(options?: CallOptions) {
    return this.graphql<{ me: string }>('/graphql', { query: '{ me }', ...options });
  }
  whole(options?: CallOptions) {
    return graphqlWithResponse(this, '/graphql', { query: '{ me }', ...options });
  }
  search(options?: CallOptions) {
    const request: RequestOptions = { query: { q: 1 }, ...options };
    return this.paginate('/a', { query: request.query, strategy: byPageNumber(), ...options });
  }
  list(...args: Parameters<CoreService['get']>) {
    return this.get(...args);
  }
}

const off: ApiPlugin = {
  name: 'off',
  enabled: false, // conflict
  settings: { credential: { key: 'unused' } },
  beforeRequest: () => assert.fail('It is switched off'),
};
const api = stubApi(({ line }) =>
  line === 'POST /graphql' ? { errors: [{ message: 'No' }] } : [1],
);
const chat = new Chat({ ...api.options, arrayFormat: 'comma', plugins: [off] });
await chat.send({ partition: 'large', cost: { tokens: 5 }, verbose: true }); // conflict
assert.equal(api.sent[0]?.headers.has('authorization'), false);
await chat.list('/a', { query: { filter: { id: [1, 2] } } }); // conflict
assert.deepEqual(api.lines(), ['POST /large', 'GET /a?filter[id]=1,2']);

const strategy = byCursor({ next: (_body, response) => response.headers.get('x-next') });
assert.deepEqual(await chat.paginate('/a', { strategy }).toArray(), [1]);

const error: unknown = await chat.me().catch((thrown) => thrown);
assert.ok(error instanceof ApiError);
assert.ok(error instanceof GraphQLRequestError);
const asApiError: ApiError = error;
assert.deepEqual([asApiError.response.status, error.graphqlErrors.length], [200, 1]);

// Options of its own, under names that a later release has taken.
const own: object = { tenant: 7, maxWaitMs: '1s', productName: 1 };
await new Chat({ ...api.options, ...own }).send(own);
interface TenantOptions extends CallOptions {
  tenant?: { id: number };
}
const ofTenant: TenantOptions = { tenant: { id: 7 }, priority: 1 };
assert.deepEqual(await chat.post<number[]>('/a', {}, ofTenant), [1]);

// Generic code still reads our options as ours.
export const modelOf = <Options extends CallOptions>(options: Options): string =>
  options.partition ?? 'small';
