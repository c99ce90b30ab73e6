import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { ASYNC_DISPOSE } from '../../support/async-dispose';
import { Exchange } from './exchange';
import type { Delivery } from './faults';
import { ApiModel } from './model';
import type { TestApi, TestApiOptions } from './options';
import { readBody, type WireRequest } from './request';

/** A test API on a loopback port. */
export interface TestServer extends TestApi {
  /** How many connections are open now, idle ones included. */
  readonly openSockets: number;
  /** Stops listening, and ends every socket and timer. It may be called more than once. */
  close(): Promise<void>;
  /** Calls `close()` at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** Room for a large burst of connections, which the kernel would otherwise delay by a second. */
const BACKLOG = 4096;

/**
 * Starts a test API on a free port of 127.0.0.1.
 *
 * @example
 * await using api = await startTestApi({ rateLimit: { limit: 5, windowMs: 1000 } });
 * await fetch(`${api.url}/anything`);
 */
export async function startTestApi(options: TestApiOptions = {}): Promise<TestServer> {
  const model = new ApiModel(options);
  const sockets = new Map<Socket, Set<Exchange>>();

  // Idle sockets stay open, so that no test meets a reset that it did not script.
  const server = createServer({ keepAliveTimeout: 0 });
  server.on('connection', (socket) => {
    const exchanges = new Set<Exchange>();
    sockets.set(socket, exchanges);
    socket.on('close', () => {
      sockets.delete(socket);
      for (const exchange of exchanges) exchange.end();
    });
  });
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: BACKLOG }), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  server.on('request', (request, response) => {
    const exchange = new Exchange();
    const exchanges = sockets.get(request.socket)?.add(exchange);
    exchange.onEnd(() => exchanges?.delete(exchange));
    receive(request, url)
      .then((wire) => model.handle(wire, exchange))
      .then((delivery) => deliver(delivery, response, exchange))
      // The client broke off its upload, or asked for something that is not a URL.
      .catch(() => response.destroy());
  });

  const close = async (): Promise<void> => {
    const stopped = new Promise((resolve) => server.close(resolve));
    const closed = [...sockets.keys()].map(
      (socket) => new Promise((resolve) => socket.destroy().once('close', resolve)),
    );
    await Promise.all([stopped, ...closed]);
  };
  const api = Object.assign(model.controls(url), { close, [ASYNC_DISPOSE]: close });
  return Object.defineProperty(api, 'openSockets', {
    get: () => sockets.size,
    enumerable: true,
  }) as TestServer;
}

async function receive(request: IncomingMessage, origin: string): Promise<WireRequest> {
  const { method = 'GET', url = '/', headers } = request;
  return {
    method,
    // Joined as text, or a path that starts with two slashes would be read as a host.
    url: new URL(url.startsWith('/') ? origin + url : url),
    headers: Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [name, String(value)]),
    ),
    rawBody: await readBody(request),
  };
}

function deliver({ ending, reply }: Delivery, response: ServerResponse, exchange: Exchange): void {
  if (exchange.isOver) return;
  const { socket } = response.req;
  if (ending !== 'hang' && ending !== 'stall') exchange.end();
  if (ending === 'reset') socket.resetAndDestroy();
  if (!reply) return;

  response.sendDate = false;
  response.writeHead(reply.status, reply.headers);
  if (ending === 'complete') {
    response.end(reply.bytes);
  } else {
    response.flushHeaders();
    response.write(reply.bytes, () => ending === 'cut' && socket.destroySoon());
  }
}
