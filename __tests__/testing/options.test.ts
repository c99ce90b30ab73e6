import { createTestApi, startTestApi } from 'paceline/testing';
import { ConfigurationError } from '../../src/errors';
import { inMemory } from './fronts';

const rateLimit = { limit: 1, windowMs: 1000 };

it.each([
  [{ latency: 5 }, 'latency is not an option'],
  [{ rateLimit: { ...rateLimit, limit: 0 } }, 'rateLimit.limit must be a whole number above 0'],
  [{ rateLimit: { limit: 1 } }, 'rateLimit.windowMs must be'],
  [{ rateLimit: { ...rateLimit, algorithm: 'leaky' } }, 'rateLimit.algorithm must be one of'],
  [{ rateLimit: { ...rateLimit, headers: 'draft-9' } }, 'rateLimit.headers must be one of'],
  [{ rateLimit: { ...rateLimit, buckets: { a: { limit: 1 } } } }, 'rateLimit.buckets.a.routes'],
  [{ rateLimit: { ...rateLimit, buckets: { 'a\n': { limit: 1, routes: [] } } } }, 'buckets key'],
  [{ rateLimit: { ...rateLimit, quotas: { a: {} } } }, 'rateLimit.quotas.a.limit must be'],
  [{ rateLimit: { ...rateLimit, unit: 'a b' } }, 'rateLimit.unit must be'],
  [{ rateLimit: { limit: 1, windowMs: 5, headers: 'by-period' } }, 'windowMs must be a second'],
  [
    {
      rateLimit: {
        ...rateLimit,
        buckets: { a: { limit: 1, routes: [] } },
        quotas: { a: rateLimit },
      },
    },
    'rateLimit.quotas.a has the name of a bucket',
  ],
  [{ maxConcurrent: 0 }, 'maxConcurrent must be'],
  [{ overLimit: 'wait' }, 'overLimit must be one of'],
  [{ workMs: '1s' }, 'workMs must be'],
  [{ clockSkewMs: NaN }, 'clockSkewMs must be'],
  [{ latencyInMs: -1 }, 'latencyInMs must be'],
  [{ apiKey: '' }, 'apiKey must be'],
  [{ apiKeyHeader: 'x-key' }, 'apiKey must be'],
  [{ jobs: { format: 'soap' } }, 'jobs.format must be one of'],
  [{ jobs: { path: 'jobs/' } }, 'jobs.path must be'],
  [{ jobs: null }, 'jobs must be an object'],
  [{ pages: {} }, 'pages.items must be'],
  [{ routes: null }, 'routes must be an object'],
  [{ routes: { '/things': () => ({}) } }, "routes key '/things' must be"],
  [{ routes: { 'GET /': {} } }, "routes['GET /'] must be a function"],
  [{ faults: 'hang' }, 'faults must be'],
  [{ faults: ['explode'] }, 'fault must be one of'],
  [{ faults: [{ status: 42 }] }, 'reply.status must be'],
])('refuses %j', async (options, message) => {
  expect(() => createTestApi(options)).toThrow(ConfigurationError);
  await expect(startTestApi(options)).rejects.toThrow(message);
});

it('refuses a limit that it cannot set', () => {
  expect(() => createTestApi().setLimit(1)).toThrow('rateLimit is needed');
  expect(() => createTestApi({ rateLimit }).setLimit(1, 'x')).toThrow('bucket must be one of');
  expect(() => createTestApi({ rateLimit }).setLimit(0.5)).toThrow('limit must be');
});

it('takes an option that is undefined as absent', async () => {
  const { http } = inMemory({
    rateLimit: {
      limit: 1,
      windowMs: 1e7,
      algorithm: undefined,
      headers: undefined,
      buckets: undefined,
    },
    jobs: { format: undefined, path: undefined, durationMs: undefined, result: undefined },
    pages: { items: [1], style: undefined, path: undefined, pageSize: undefined },
    refusal: () => ({ status: undefined }),
    faults: undefined,
    maxLogEntries: undefined,
  });
  expect((await http.get('/items')).headers['x-ratelimit-remaining']).toBe('0');
  expect((await http.post('/jobs')).status).toBe(429);
});
