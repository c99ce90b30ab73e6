import type { ServiceOptions } from 'paceline';

/** Sends one GET with a key, and gives the parsed body. */
export type Get = (path: string) => Promise<unknown>;

const KEY = 'sk_bench_0123456789abcdef';
const headers = { authorization: `Bearer ${KEY}` };
const CONCURRENCY = 32;

async function paceline(baseUrl: string, options: Partial<ServiceOptions>): Promise<Get> {
  const { CoreService } = await import('paceline');
  class Things extends CoreService {}
  const rateLimit = { requests: 10_000_000, windowMs: 60_000 };
  const things = new Things({ baseUrl, apiKey: KEY, rateLimit, ...options });
  return (path) => things.get(path);
}

/** Each client with its own defaults. A process loads only the one that it measures. */
export const CLIENTS = {
  async axios(baseURL: string): Promise<Get> {
    const http = (await import('axios')).default.create({ baseURL, headers });
    return async (path) => (await http.get(path)).data;
  },
  async ky(prefixUrl: string): Promise<Get> {
    const http = (await import('ky')).default.create({ prefixUrl, headers });
    return (path) => http.get(path).json();
  },
  async got(prefixUrl: string): Promise<Get> {
    const http = (await import('got')).default.extend({ prefixUrl, headers });
    return (path) => http.get(path).json();
  },
  Paceline: (url: string, options: Partial<ServiceOptions> = {}) => paceline(url, options),
  async 'Paceline with undici'(url: string, options: Partial<ServiceOptions> = {}): Promise<Get> {
    const { createUndiciAdapter } = await import('paceline/undici');
    return paceline(url, { ...options, axios: { adapter: createUndiciAdapter() } });
  },
};

export type ClientName = keyof typeof CLIENTS;

let calls = 0;

/** No path comes twice, so nothing that is kept by path helps. Half end in a number, half in a name. */
function nextPath(): string {
  calls++;
  return calls % 2 === 0 ? `things/${calls}` : `things/name-${calls.toString(36)}`;
}

/** Makes `count` calls, 32 at a time, and checks each result. */
export async function send(get: Get, count: number): Promise<void> {
  let left = count;
  const worker = async (): Promise<void> => {
    while (left-- > 0) {
      if (((await get(nextPath())) as { id: number }).id !== 42)
        throw new Error('A wrong body came back');
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
}
