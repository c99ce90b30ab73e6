import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { ASYNC_DISPOSE } from '../../support/platform';
import { startTimer } from '../../support/clock';
import { Visit } from './visit';
import type { Delivery } from './faults';
import { ApiModel } from './model';
import type { TestApi, TestApiOptions } from './options';
import type { TestOutage } from './outages';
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

/** The backlog has room for a large burst of connections, which the kernel would delay by a second. */
const LOOPBACK = { host: '127.0.0.1', backlog: 4096 };

const REOPEN_AFTER_MS = 20;

/** The server's port, which is shut during an outage that refuses connections. */
class Port {
  readonly number: number;
  readonly #server: Server;
  readonly #timers = new Set<() => void>();
  #outages = 0;

  constructor(server: Server) {
    this.number = (server.address() as AddressInfo).port;
    this.#server = server;
    // An outgoing connection may have borrowed the port while it was shut.
    server.on('error', () => this.#after(REOPEN_AFTER_MS, () => this.#change(0)));
  }

  shutFor({ afterMs = 0, forMs }: TestOutage): void {
    this.#after(afterMs, () => {
      this.#change(1);
      this.#after(forMs, () => this.#change(-1));
    });
  }

  /** Shuts it for good. */
  async shut(): Promise<void> {
    for (const cancel of this.#timers) cancel();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #change(outages: number): void {
    this.#outages += outages;
    if (this.#outages > 0) this.#server.close();
    else if (!this.#server.listening) this.#server.listen({ ...LOOPBACK, port: this.number });
  }

  #after(delayMs: number, action: () => void): void {
    if (delayMs === 0) return action();
    const cancel = startTimer(delayMs, () => {
      this.#timers.delete(cancel);
      action();
    });
    this.#timers.add(cancel);
  }
}

/**
 * Starts a test API on a free port of 127.0.0.1.
 *
 * @example
 * await using api = await startTestApi({ rateLimit: { limit: 5, windowMs: 1000 } });
 * await fetch(`${api.url}/anything`);
 */
export async function startTestApi(options: TestApiOptions = {}): Promise<TestServer> {
  const model = new ApiModel(options);
  const sockets = new Map<Socket, Set<Visit>>();

  // Idle sockets stay open, so that no test meets a reset that it did not script.
  const server = createServer({ keepAliveTimeout: 0 });
  server.on('connection', (socket) => {
    const visits = new Set<Visit>();
    sockets.set(socket, visits);
    socket.on('close', () => {
      sockets.delete(socket);
      for (const visit of visits) visit.end();
    });
  });
  await once(server.listen({ ...LOOPBACK, port: 0 }), 'listening');
  const port = new Port(server);
  const url = `http://${LOOPBACK.host}:${port.number}`;

  server.on('request', (request, response) => {
    const visit = new Visit();
    const visits = sockets.get(request.socket)?.add(visit);
    visit.onEnd(() => visits?.delete(visit));
    receive(request, url)
      .then((wire) => model.handle(wire, visit))
      .then((delivery) => deliver(delivery, response, visit))
      // The client broke off its upload, or asked for something that is not a URL.
      .catch(() => response.destroy());
  });

  const close = async (): Promise<void> => {
    const stopped = port.shut();
    const closed = [...sockets.keys()].map(
      (socket) => new Promise((resolve) => socket.destroy().once('close', resolve)),
    );
    await Promise.all([stopped, ...closed]);
  };
  const controls = model.controls(url);
  const failRequests = controls.outage.bind(controls);
  const outage = (planned: TestOutage): void => {
    failRequests(planned);
    if (planned.fault === 'down' && options.overLimit !== 'hold') port.shutFor(planned);
  };
  const api = Object.assign(controls, { outage, close, [ASYNC_DISPOSE]: close });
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

function deliver({ ending, reply }: Delivery, response: ServerResponse, visit: Visit): void {
  if (visit.isOver) return;
  const { socket } = response.req;
  if (ending !== 'hang' && ending !== 'stall') visit.end();
  // A connection that is open already can no longer be refused.
  if (ending === 'reset' || ending === 'down') socket.resetAndDestroy();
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
