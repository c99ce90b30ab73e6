import { createCachePlugin, MemoryStore } from 'paceline';
import { connect, spyLogger } from '../plugins/harness';

const messages = ({ warn, error }) =>
  [...warn.mock.calls, ...error.mock.calls].map(([text]) => text);

test('warnings bear the name of the product, and do not point to our manual', async () => {
  const logger = spyLogger();
  const store = Object.assign(new MemoryStore(), { get: () => Promise.reject(new Error('down')) });
  const named = { logger, productName: 'Acme $&' };
  const { client } = connect(
    { faults: [{ status: 503 }] },
    {
      ...named,
      maxRedirects: 0,
      retry: { delayMs: 0 },
      plugins: [createCachePlugin({ ...named, store })],
    },
  );
  client.on('retry', () => Promise.reject(new Error('oops')));
  await client.get('/', { timeout: 5 });
  expect(messages(logger)).toEqual([
    'Acme $&: maxRedirects is not an option of a service, and is ignored.',
    'Acme $&: timeout is not an option of a call, and is ignored. Did you mean timeoutMs?',
    'Acme $&: the cache store failed in get: down',
    'Acme $&: an event listener threw',
  ]);
});

test('a warning is still given once, however many services are built', () => {
  const logger = spyLogger();
  connect({}, { logger, productName: 'Acme', timeout: 5 }).another();
  expect(messages(logger)).toHaveLength(1);
});

test("a subclass's own productName of another type is ignored", () => {
  const logger = spyLogger();
  connect({}, { logger, productName: { en: 'Shoes' } });
  expect(messages(logger)).toEqual([expect.stringMatching(/^Paceline: productName .* ignored/)]);
});

test.each([
  () => {
    throw new Error('disk full');
  },
  () => Promise.reject(new Error('disk full')),
])('a logger that fails does not fail the call', async (warn) => {
  const { client } = connect({}, { logger: { warn } });
  expect(await client.get('/', { timeout: 5 })).toEqual({ ok: true });
});
