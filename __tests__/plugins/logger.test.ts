import { inspect } from 'node:util';
import { ConfigurationError, createCachePlugin, createLoggerPlugin } from 'paceline';
import { failureOf } from '../helpers/promises';
import { connect, spyLogger, virtual } from './harness';

function logged(apiOptions, options = {}, config = {}) {
  const logger = spyLogger();
  const plugins = [createLoggerPlugin({ logger, ...options }), ...(config.plugins ?? [])];
  const setup = connect(apiOptions, { ...config, plugins });
  const lines = (level) =>
    logger[level].mock.calls.map(([line]) => line.replace(setup.api.url, ''));
  const everything = () =>
    inspect(
      Object.values(logger).map(({ mock }) => mock.calls),
      { depth: 9 },
    );
  return { ...setup, logger, lines, everything };
}

test(
  'logs each attempt, and the failure of the call once',
  virtual(async () => {
    const faults = ['reset', { status: 404, headers: { 'x-request-id': 'r1' } }];
    const { client, logger, lines } = logged({ faults, latencyOutMs: 20 });
    await failureOf(client.get('/a', { query: { page: 2 } }));
    expect(lines('info')).toEqual([
      '--> GET /a?page=2',
      '--> GET /a?page=2',
      '<-- 404 GET /a?page=2 (20 ms)',
    ]);
    expect(lines('warn')).toEqual(['<-- NETWORK_ERROR GET /a?page=2']);
    expect(lines('error')).toEqual(['GET /a?page=2 failed: NOT_FOUND']);
    expect(logger.error.mock.calls[0][1]).toMatchObject({
      status: 404,
      attempts: 2,
      requestId: 'r1',
    });
  }),
);

test('shows no value whose name is not on the allow-list', async () => {
  const reply = {
    status: 400,
    headers: { 'set-cookie': 'hidden', 'x-odd': 'hidden' },
    body: { message: 'hidden' },
  };
  const odd = {
    name: 'odd',
    beforeRequest: (ctx) => ({ ...ctx, headers: { ...ctx.headers, 'x-z': 'hidden' } }),
  };
  const { client, everything } = logged(
    { faults: [reply] },
    { allowHeaders: ['X-Team'], allowQuery: ['sort'] },
    { apiKey: 'hidden-key', plugins: [odd] },
  );
  const options = {
    headers: { 'x-team': 'blue', cookie: 'hidden' },
    query: { sort: 'name', z: 'hidden' },
  };
  await failureOf(client.post('/a?y=hidden&hidden', { password: 'hidden' }, options));
  expect(everything()).not.toContain('hidden');
  expect(everything()).toContain('/a?y=[redacted]&[redacted]&sort=name&z=[redacted]');
  expect(everything()).toContain("'x-team': 'blue'");
});

test('hides the key even in a path or under an allowed name', async () => {
  const { client, everything } = logged(
    { faults: [{ status: 404 }] },
    { allowHeaders: ['authorization'] },
    { apiKey: 'hidden-key' },
  );
  await failureOf(client.get('/bot/hidden-key/send'));
  expect(everything()).toContain('/bot/[redacted]/send');
  expect(everything()).not.toContain('hidden');
});

test(
  'shows a revalidation as a success',
  virtual(async () => {
    const faults = [{ headers: { etag: '"1"' }, status: 200, body: {} }, { status: 304 }];
    const { client, lines } = logged(
      { faults },
      { logRequest: false },
      { plugins: [createCachePlugin({ ttlMs: 0 })] },
    );
    await client.get('/a');
    await client.get('/a');
    expect(lines('info')).toEqual([
      '<-- 200 GET /a (0 ms)',
      '<-- 304 GET /a (0 ms)',
      '<-- 200 GET /a (cache)',
    ]);
    expect([...lines('warn'), ...lines('error')]).toEqual([]);
  }),
);

test(
  'can be silenced, and takes a logger with few methods',
  virtual(async () => {
    const faults = ['reset', { status: 404 }];
    const quiet = logged({ faults }, { logRequest: false, logResponse: false, logError: false });
    await failureOf(quiet.client.get('/'));
    expect(['info', 'warn', 'error'].flatMap(quiet.lines)).toEqual([]);
    expect((await failureOf(logged({ faults }, { logger: {} }).client.get('/'))).status).toBe(404);
  }),
);

test(
  'fails no call when its logger throws or rejects',
  virtual(async () => {
    const logger = {
      info: () => {
        throw new Error('disk full');
      },
      warn: () => Promise.reject(new Error('disk full')),
    };
    const { client } = logged({ faults: ['reset'] }, { logger });
    expect((await client.requestWithResponse('/')).response.status).toBe(200);
  }),
);

test('refuses an unknown option', () => {
  expect(() => createLoggerPlugin({ logRequests: true })).toThrow(ConfigurationError);
});
