// A Worker whose clients live at module level, and so serve many requests.
import { createCachePlugin, createClient, MemoryRateLimitStore } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { readStreams } from './read-streams';

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

function slowStore(isDown = () => false) {
  const store = new MemoryRateLimitStore();
  return {
    async exchange(key, exchange) {
      await sleep(200);
      if (isDown()) throw new Error('down');
      return store.exchange(key, exchange);
    },
  };
}

function service(options) {
  const client = createClient({ baseUrl: 'http://127.0.0.1', logger: {}, ...options });
  return (url: string) => client.get(url);
}

function paced(options) {
  const pacedFetch = createPacedFetch(options);
  return async (url: string) => (await pacedFetch(url)).json();
}

let trips = 0;
const clients = (baseUrl: string) => ({
  untold: service({ baseUrl }),
  tight: service({ baseUrl, rateLimit: { requests: 2, windowMs: 500 } }),
  fetch: paced({}),
  slot: service({ baseUrl, rateLimit: { maxConcurrent: 1 } }),
  fetchSlot: paced({ rateLimit: { maxConcurrent: 1 } }),
  probe: service({ baseUrl, rateLimit: { requests: 100 } }),
  store: service({ baseUrl, rateLimit: { store: slowStore(), storeTimeoutMs: 10_000 } }),
  outage: service({
    baseUrl,
    rateLimit: { store: slowStore(() => trips++ === 0), storeTimeoutMs: 10_000, failClosed: true },
  }),
  refresh: service({
    baseUrl,
    apiKey: 'old-key',
    auth: { refresh: () => sleep(1000).then(() => 'new-key') },
    timeoutMs: 600_000,
  }),
  setup: service({ baseUrl, plugins: [{ name: 'slow', setup: () => sleep(1000) }] }),
  cache: service({ baseUrl, plugins: [createCachePlugin()] }),
});

/** The URL of each client's own API, by the client's name. */
declare const APIS: Record<string, string>;
const byName = Object.fromEntries(
  Object.entries(APIS).map(([name, baseUrl]) => [name, clients(baseUrl)[name]]),
);

export default {
  async fetch(request: Request) {
    const { name, leaveAfterMs } = Object.fromEntries(new URL(request.url).searchParams);
    if (name === 'streams') return Response.json(await readStreams(APIS.streams));
    const call = byName[name](`${APIS[name]}/x`).catch((error) => ({ error: String(error) }));
    // Answering ends the request, and with it the call.
    return Response.json(
      await (leaveAfterMs ? sleep(Number(leaveAfterMs)).then(() => 'left') : call),
    );
  },
};
