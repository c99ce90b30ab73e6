import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export interface TcpProxy {
  host: string;
  port: number;
  url: string;
  /** Where new connections go. Those that are open stay where they are, as after a change of DNS. */
  targetPort: number;
  /** Closes the connection in place of passing on the next reply. */
  loseNextReply(): void;
  close(): Promise<void>;
}

/** Stands between a client and a Redis on loopback. `delayMs` is added to each round trip. */
export async function startProxy(targetPort: number, delayMs = 0): Promise<TcpProxy> {
  const host = '127.0.0.1';
  const sockets = new Set<Socket>();
  let losesReply = false;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ host, port: proxy.targetPort, noDelay: true });
    const end = () => [near, far].forEach((socket) => sockets.delete(socket.destroy()));
    for (const socket of [near, far]) sockets.add(socket.on('error', end).on('close', end));
    near.pipe(far);
    far.on('data', (chunk) => {
      if (losesReply) end();
      else if (delayMs > 0) setTimeout(() => near.write(chunk), delayMs);
      else near.write(chunk);
      losesReply = false;
    });
  });
  await once(server.listen(0, host), 'listening');
  const { port } = server.address() as AddressInfo;
  const proxy: TcpProxy = {
    host,
    port,
    url: `redis://${host}:${port}`,
    targetPort,
    loseNextReply: () => void (losesReply = true),
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
  return proxy;
}
