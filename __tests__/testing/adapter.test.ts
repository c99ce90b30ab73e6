import { getEventListeners } from 'node:events';
import { inMemory } from './fronts';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

it('needs no timer when there is no latency', async () => {
  expect((await inMemory().http.post('/', { a: 1 })).status).toBe(200);
});

it('counts a request after the way in and answers after the way out', async () => {
  const { api, http } = inMemory({ latencyInMs: 100, latencyOutMs: 50 });
  const answered = jest.fn();
  http.get('/').then(answered);
  await jest.advanceTimersByTimeAsync(99);
  expect(api.stats).toMatchObject({ accepted: 0, inFlight: 1 });
  await jest.advanceTimersByTimeAsync(50);
  expect(api.requests[0].timeMs).toBe(100);
  expect(answered).not.toHaveBeenCalled();
  await jest.advanceTimersByTimeAsync(1);
  expect(answered).toHaveBeenCalled();
});

it('lets a later reply overtake an earlier one', async () => {
  const { http } = inMemory({
    rateLimit: { limit: 5, windowMs: 1000 },
    latencyOutMs: ({ index }) => 30 - 10 * index,
  });
  const seen = [];
  for (let i = 0; i < 3; i++) {
    http.get('/').then(({ headers }) => seen.push(headers['x-ratelimit-remaining']));
  }
  await jest.runAllTimersAsync();
  expect(seen).toEqual(['2', '3', '4']);
});

it('drops a request that is aborted on its way in, and leaves nothing behind', async () => {
  const { api, http } = inMemory({ latencyInMs: 100 });
  const controller = new AbortController();
  const call = http.get('/', { signal: controller.signal, timeout: 5000 });
  await jest.advanceTimersByTimeAsync(10);
  controller.abort();
  await expect(call).rejects.toMatchObject({ code: 'ERR_CANCELED' });
  expect(api.stats).toMatchObject({ received: 1, accepted: 0, inFlight: 0 });
  expect(jest.getTimerCount()).toBe(0);
});

it('takes its listener off a shared signal', async () => {
  const { signal } = new AbortController();
  await inMemory().http.get('/', { signal });
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
});

it('answers for any origin, and builds links on it', async () => {
  const { data } = await inMemory({ jobs: {} }).http.post('https://other.test/jobs');
  expect(data.status_url).toBe('https://other.test/jobs/job-1');
});
