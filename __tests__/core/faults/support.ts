import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { createClient } from 'paceline';
import { startTestApi, type TestApiOptions } from 'paceline/testing';
import { sized } from '../../helpers/soak';
import { TRANSPORTS, type Options, type TransportName } from './transports';

export { runScript } from '../../helpers/script';
export { until, type Options } from './transports';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

export function afterTest(cleanup: () => unknown) {
  cleanups.push(cleanup);
}

export function clientFor(name: TransportName) {
  return (baseUrl: string, options: Options = {}) => {
    const client = createClient({
      baseUrl,
      retry: { delayMs: 1 },
      ...TRANSPORTS[name](),
      ...options,
    });
    afterTest(() => client.dispose());
    return client;
  };
}

type Declare = (connect: ReturnType<typeof clientFor>, name: TransportName) => void;
const ALL = Object.keys(TRANSPORTS) as TransportName[];

const on = (names: TransportName[]) => (declare: Declare) =>
  describe.each(names)('over %s', (name) => void declare(clientFor(name), name));

/** Declares the same tests for each transport. */
export const onEachTransport = on(ALL);
/** The same in the soak run, while `npm test` takes only the default transport. */
export const soakOnEachTransport = on(sized(['http'], ALL));

export async function startApi(options?: TestApiOptions) {
  const api = await startTestApi(options);
  afterTest(() => api.close());
  return api;
}

/** A server for what the test API does not script. `open` counts unfinished exchanges. */
export async function startServer(listener: RequestListener) {
  const sockets = new Set<Socket>();
  const state = { url: '', received: 0, open: 0, sockets };
  const server = createServer((request, response) => {
    state.received++;
    state.open++;
    response.on('close', () => state.open--);
    listener(request, response);
  });
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  state.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  afterTest(() => server.close().closeAllConnections());
  return state;
}

/** The address of a server that has just stopped. */
export async function closedUrl() {
  const api = await startTestApi();
  await api.close();
  return api.url;
}

export async function readAll(stream: unknown) {
  const chunks: Uint8Array[] = [];
  for await (const chunk of stream as AsyncIterable<Uint8Array>) chunks.push(chunk);
  return Buffer.concat(chunks);
}
