import { CoreService, MemoryRateLimitStore, type ServiceOptions } from 'paceline';
import { createTestApi, withVirtualTime, type TestApiOptions } from 'paceline/testing';

export class Service extends CoreService {}

/** For `describe.each`: the gate must behave alike with a store and without. */
export const STORES = [
  ['on its own', () => undefined],
  ['through a store', () => new MemoryRateLimitStore()],
] as const;

/** A small seeded generator of numbers in (0, 1). */
export function seededRandom(seed: number) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** A test body that runs in virtual time. */
export const virtual =
  <Args extends unknown[]>(body: (...args: Args) => Promise<unknown>) =>
  async (...args: Args) => {
    // Jitter must not make one run differ from the next.
    const seeded = jest.isMockFunction(Math.random)
      ? undefined
      : jest.spyOn(Math, 'random').mockImplementation(seededRandom(12_345));
    try {
      await withVirtualTime(() => body(...args), {
        startEpochMs: Date.UTC(2026, 2, 3, 12, 0, 0, 300),
      });
    } finally {
      seeded?.mockRestore();
    }
  };

/** An in-memory API and a service for it. Call it inside virtual time. */
export function setUp(
  apiOptions: TestApiOptions = {},
  options: Partial<ServiceOptions> = {},
  Type = Service,
) {
  const api = createTestApi(apiOptions);
  const startedAt = performance.now();
  const connect = (more: Partial<ServiceOptions> = {}) =>
    new Type({ baseUrl: api.url, axios: { adapter: api.adapter }, ...options, ...more });
  return {
    api,
    connect,
    service: connect(),
    elapsed: () => Math.round(performance.now() - startedAt),
    arrivals: () => api.requests.map(({ timeMs }) => Math.round(timeMs - startedAt)),
    paths: () => api.requests.map(({ path }) => path),
  };
}
