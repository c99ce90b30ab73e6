// Uses each entry point that has an optional peer, by ESM and by CJS, and prints what came of it.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const loaders = [(name) => import(name), async (name) => require(name)];

const uses = {
  async undici(load, connect) {
    const { createUndiciAdapter } = await load('paceline/undici');
    return connect({ axios: { adapter: createUndiciAdapter() } }).get('/books/1');
  },
  async otel(load, connect) {
    const { createOtelPlugin } = await load('paceline/otel');
    return connect({ plugins: [createOtelPlugin()] }).get('/books/1');
  },
  async resources(load, connect) {
    const [{ APIComposer, restDialect }, { z }] = [
      await load('paceline/resources'),
      await load('zod'),
    ];
    const client = Object.assign(connect(), { dialect: restDialect });
    const books = new APIComposer('books', { schema: z.object({ id: z.number() }) }, client);
    return (await books.read({ id: 1 }).fetch()).data;
  },
  async ghost(load) {
    assert.ok(Object.keys(await load('paceline/ghost')).length > 0);
    return { id: 1 };
  },
};

async function outcomesBy(load) {
  const { createClient, ConfigurationError } = await load('paceline');
  const { startTestApi } = await load('paceline/testing');
  const api = await startTestApi({ routes: { 'GET /books/1': () => ({ body: { id: 1 } }) } });
  const connect = (options) => createClient({ baseUrl: api.url, ...options });
  const outcomes = {};
  for (const [name, use] of Object.entries(uses)) {
    try {
      assert.deepEqual(await use(load, connect), { id: 1 });
      outcomes[name] = 'works';
    } catch (error) {
      if (!(error instanceof ConfigurationError)) throw error;
      outcomes[name] = error.message;
    }
  }
  await api.close();
  return outcomes;
}

const [esm, cjs] = [await outcomesBy(loaders[0]), await outcomesBy(loaders[1])];
assert.deepEqual(esm, cjs);
console.log(JSON.stringify(esm));
