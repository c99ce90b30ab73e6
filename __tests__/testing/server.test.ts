import { startTestApi } from 'paceline/testing';
import { onSocket, until } from './fronts';

it('serves fetch on loopback, and keeps a doubled slash in the path', async () => {
  const { api } = await onSocket();
  expect(api.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(await (await fetch(`${api.url}//a/b`)).json()).toEqual({ ok: true });
  expect(api.requests[0].path).toBe('//a/b');
});

it('counts open sockets', async () => {
  const { api, http } = await onSocket({ faults: ['hang'] });
  const controller = new AbortController();
  const call = http.get('/', { signal: controller.signal }).catch(() => {});
  await until(() => api.requests.length === 1);
  expect(api.openSockets).toBe(1);
  controller.abort();
  await call;
  await until(() => api.openSockets === 0);
});

it('ends sockets and timers on close', async () => {
  const { api, http } = await onSocket({
    faults: ['hang', 'stall'],
    latencyOutMs: ({ index }) => (index === 2 ? 1e7 : 0),
  });
  const set = jest.spyOn(globalThis, 'setTimeout');
  const clear = jest.spyOn(globalThis, 'clearTimeout');
  const calls = Promise.allSettled([1, 2, 3].map(() => http.get('/')));
  await until(() => api.requests.length === 3);
  await api.close();

  expect([api.openSockets, api.stats.inFlight]).toEqual([0, 0]);
  const timer = set.mock.results[set.mock.calls.findIndex(([, ms]) => ms === 1e7)].value;
  expect(clear.mock.calls.flat()).toContain(timer);
  expect((await calls).map(({ status }) => status)).toEqual(Array(3).fill('rejected'));
  jest.restoreAllMocks();
});

it('stops listening at the end of an `await using` block', async () => {
  let url;
  {
    await using server = await startTestApi();
    url = server.url;
    expect((await fetch(url)).status).toBe(200);
  }
  await expect(fetch(url)).rejects.toThrow('fetch failed');
});
