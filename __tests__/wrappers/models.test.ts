import { createClient, MemoryRateLimitStore } from 'paceline';
import { createTestApi } from 'paceline/testing';
import { sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';
import { WRAPPERS } from './both';

const modelApi = (limit: number, tokens: number, algorithm = 'token-bucket') =>
  createTestApi({
    latencyInMs: 30,
    workMs: 400,
    rateLimit: {
      limit,
      windowMs: 60_000,
      algorithm,
      headers: 'by-unit',
      quotas: { tokens: { limit: tokens, unit: 'tokens' } },
      cost: () => ({ tokens: 1000 }),
    },
  });

function overService(adapter, options) {
  const service = createClient({ baseUrl: 'https://api.test', axios: { adapter }, ...options });
  return {
    send: (path, data) => service.requestWithResponse(path, { method: 'POST', body: data }),
  };
}

/** Model `n` is counted by `apis[n]`. `ask` gives the second at which the last of its calls ended. */
function setUp(connect, apis, options = {}) {
  const adapter = (config) => apis[Number(JSON.parse(config.data).model)].adapter(config);
  const { send } = connect(adapter, options);
  const startedAt = performance.now();
  const ask = async (model: number, calls = 1) => {
    await Promise.all(times(calls, () => send('/v1/chat', { model: String(model) })));
    return (performance.now() - startedAt) / 1000;
  };
  const refused = () => [...new Set(apis)].reduce((sum, api) => sum + api.stats.refused, 0);
  return { ask, refused };
}

describe.each([...WRAPPERS, ['a service', overService]])('models through %s', (_, connect) => {
  const partitionFor = ({ body }) => body.model;

  it.each([
    ['requests differ', [10, 1e6], () => ({})],
    ['only tokens differ', [500, 10_000], () => ({})],
    ['they share a store', [10, 1e6], () => ({ store: new MemoryRateLimitStore() })],
    ['partitionFor names them', [10, 1e6], () => ({ partitionFor })],
  ])('are paced apart if %s', (_case, [limit, tokens], rateLimit) =>
    virtual(async () => {
      const apis = [modelApi(limit, tokens), modelApi(500, 1e6)];
      const { ask, refused } = setUp(connect, apis, { rateLimit: rateLimit() });
      const [tight, roomy] = await Promise.all([ask(0, 30), ask(1, 30)]);
      expect(refused()).toBe(0);
      expect(tight).toBeLessThan(120 * 1.1);
      expect(roomy).toBeLessThan(5);
    })(),
  );

  it.each([2, 60])('cost no refusal and no time if %i share a quota', (models) =>
    virtual(async () => {
      const api = modelApi(20, 1e6);
      const { ask, refused } = setUp(
        connect,
        times(models, () => api),
      );
      const ends = await Promise.all(times(60, (n) => ask(n % models)));
      expect(refused()).toBe(0);
      expect(Math.max(...ends)).toBeLessThan(120 * 1.05);
    })(),
  );
});

describe.each(['token-bucket', 'fixed-window'])('models with equal limits on a %s', (algorithm) => {
  const apart = () =>
    setUp(
      WRAPPERS[0][1],
      times(2, () => modelApi(30, 1e6, algorithm)),
    );

  it(
    'are told apart when called together',
    virtual(async () => {
      const { ask, refused } = apart();
      const ends = await Promise.all(times(120, (n) => ask(n % 2)));
      expect(refused()).toBe(0);
      expect(Math.max(...ends)).toBeLessThan(70);
    }),
  );

  it(
    'are told apart when one has spent its quota',
    virtual(async () => {
      const { ask, refused } = apart();
      const batch = ask(0, 60);
      await sleep(5000);
      expect(await ask(1, 20)).toBeLessThan(10);
      await batch;
      expect(refused()).toBeLessThanOrEqual(1);
    }),
  );
});
