import assert from 'node:assert/strict';
import {
  ApiError,
  createClient,
  GraphQLRequestError,
  RateLimitError,
  type ApiErrorInit,
  type ApiPlugin,
  type RequestContext,
} from 'paceline';
import { stubApi } from '../api.js';

// @ts-expect-error A conflict: 0.2.0's plugins set `enabled` as ours, and so it cannot be private.
class Tracing implements ApiPlugin {
  name = 'tracing';
  setups = 0;
  private enabled = false;
  turnOn() {
    this.enabled = true;
  }
  setup() {
    this.setups++;
  }
  beforeRequest(request: RequestContext) {
    if (this.enabled) request.headers['x-trace'] = 'on';
  }
}

const api = stubApi();
const tracing = new Tracing();
const client = createClient({ ...api.options, plugins: [tracing as unknown as ApiPlugin] });
await client.get('/a');
tracing.turnOn();
await client.get('/a');
await client.get('/a');
assert.deepEqual(
  api.sent.map(({ headers }) => headers.get('x-trace')),
  [null, 'on', 'on'],
);
assert.equal(tracing.setups, 1);

export class ShopError extends ApiError {
  constructor(init: ApiErrorInit) {
    super('The shop said no', init);
  }
}
export class ShopBusyError extends RateLimitError {
  constructor(...args: ConstructorParameters<typeof RateLimitError>) {
    super(args[0].trim(), args[1]);
  }
}
export const detailOf = (error: ApiError | GraphQLRequestError) =>
  error instanceof ApiError ? error.status : error.graphqlErrors;
