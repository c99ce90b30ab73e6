import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { InvalidResponseError, TransportError } from 'paceline';
import { onEachTransport, startServer } from '../core/faults/support';
import { failureOf } from '../helpers/promises';

const TEXT = randomBytes(2000).toString('hex');
const GZIP = gzipSync(TEXT);
const HALF = GZIP.subarray(0, GZIP.length / 2);
const HEADERS = { 'content-type': 'text/plain', 'content-encoding': 'gzip' };

onEachTransport((connect, transport) => {
  test('gzip whose connection breaks is an error that has the status, and is retried', async () => {
    const server = await startServer((request, response) => {
      response.writeHead(200, { ...HEADERS, 'content-length': GZIP.length });
      response.write(HALF, () => request.socket.end());
    });
    const error = await failureOf(connect(server.url).get('/', { retry: { maxRetries: 1 } }));
    expect(error).toBeInstanceOf(TransportError);
    expect([error.status, server.received]).toEqual([200, 2]);
  });

  test('a body that is too large is an error that has the status', async () => {
    const server = await startServer((_request, response) => response.writeHead(201).end(TEXT));
    const error = await failureOf(connect(server.url, { maxResponseBytes: 10 }).post('/'));
    expect([error.code, error.status]).toEqual(['RESPONSE_TOO_LARGE', 201]);
  });

  const startCutting = () =>
    startServer((request, response) =>
      request.headers['accept-encoding'] === 'identity'
        ? response.end(TEXT)
        : response.writeHead(200, HEADERS).end(HALF),
    );

  if (transport !== 'fetch') {
    test('gzip that ends early in a complete reply is an error', async () => {
      const error = await failureOf(connect((await startCutting()).url).get('/'));
      expect(error).toBeInstanceOf(InvalidResponseError);
      expect(error.status).toBe(200);
    });
  }

  test('Accept-Encoding: identity reaches the server', async () => {
    const defaultHeaders = { 'Accept-Encoding': 'identity' };
    expect(await connect((await startCutting()).url, { defaultHeaders }).get('/')).toBe(TEXT);
  });
});
