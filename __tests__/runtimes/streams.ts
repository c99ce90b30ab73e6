import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';

/** Streams two items in the format that the path names, and then ends, is cut, or stays open. */
export async function startStreams() {
  const server = createServer((request, response) => {
    const [, format, ending] = request.url!.split('/');
    if (format === 'gzip')
      return void response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('[1]'));
    const item = (n) => (format === 'events' ? `data: ${n}\n\n` : `${n}\n`);
    const type = format === 'events' ? 'text/event-stream' : 'application/x-ndjson';
    response.writeHead(200, { 'content-type': type }).write(item(1));
    setTimeout(() => {
      if (ending === 'whole') response.end(item(2));
      if (ending === 'cut') response.destroy();
    }, 100);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** What `readStreams` gives on any runtime. */
export const STREAM_RESULTS = {
  events: ['1', '2'],
  lines: [1, 2],
  cut: 'TransportError',
  idle: 'TimeoutError',
  left: 1,
  gzip: [1],
  fetched: ['data: 1\n\n', 'data: 1\n\ndata: 2\n\n'],
};
