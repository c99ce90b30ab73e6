import assert from 'node:assert/strict';
import {
  byCursor,
  CoreService,
  defineDto,
  field,
  toBody,
  type CallOptions,
  type Input,
  type PagedList,
} from 'paceline';
import { createOAuthPlugin, MemoryTokenStore } from 'paceline/oauth';
import { stubApi } from '../api.js';

class User extends defineDto(() => ({
  id: field.readOnly(field.number),
  fullName: field.required(field.string, 'full_name'),
})) {
  get initial(): string {
    return this.fullName.charAt(0);
  }
}

class People extends CoreService {
  async create(user: Input<User>, options?: CallOptions): Promise<User> {
    return this.post('/users', toBody(User, user), { ...options, parse: field.dto(User) });
  }
  list(options?: CallOptions): PagedList<User> {
    const strategy = byCursor({ next: (body) => body.optional('next', field.string) });
    return this.paginate('/users', { ...options, strategy, item: field.dto(User) });
  }
}

const api = stubApi(({ line }) => {
  if (line === 'POST /token')
    return { access_token: 'fresh', token_type: 'bearer', expires_in: 3600 };
  if (line === 'POST /users') return { id: 1, full_name: 'Ada' };
  const isFirst = line === 'GET /users';
  return { data: [{ id: isFirst ? 1 : 2, full_name: 'Ada' }], next: isFirst ? 'b' : null };
});
const oauth = createOAuthPlugin({
  tokenUrl: `${api.options.baseUrl}/token`,
  fetch: api.options.fetch,
  clientId: 'id',
  clientSecret: 'secret',
  store: new MemoryTokenStore(),
});
const people = new People({ ...api.options, plugins: [oauth] });

assert.equal((await people.create({ fullName: 'Ada' })).initial, 'A');
const { headers, body } = api.sent.at(-1)!;
assert.deepEqual([headers.get('authorization'), body], ['Bearer fresh', '{"full_name":"Ada"}']);

const { items, nextPosition } = await people.list();
const rest = await people.list().resume(nextPosition).toArray();
assert.deepEqual(
  [...items, ...rest].map(({ id }) => id),
  [1, 2],
);
await people.dispose();
