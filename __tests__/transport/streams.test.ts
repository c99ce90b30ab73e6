import { randomBytes } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { TimeoutError, TransportError, type TransferProgress } from 'paceline';
import { failureOf } from '../helpers/promises';
import {
  afterTest,
  onEachTransport,
  readAll,
  startApi,
  startServer,
  until,
} from '../core/faults/support';

const BYTES = randomBytes(600_000);
const asStream = { responseType: 'stream' } as const;
type Chunks = AsyncIterable<Uint8Array>;

const startStalling = () => startServer((_request, response) => response.write('the start'));

onEachTransport((connect, transport) => {
  describe("responseType: 'stream'", () => {
    test.each([
      ['plain', {}, BYTES],
      ['compressed', { 'content-encoding': 'gzip' }, gzipSync(BYTES)],
      ['ended by its connection', { connection: 'close', 'transfer-encoding': '' }, BYTES],
    ])('gives a slow reader every byte of a body that is %s', async (_name, headers, body) => {
      const server = await startServer((request, response) => {
        if ('connection' in headers)
          request.socket.end(Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\n\r\n'), body]));
        else response.writeHead(200, headers).end(body);
      });
      const { signal } = new AbortController();
      const stream = await connect(server.url).get<Chunks>('/', { ...asStream, signal });
      expect(stream).toBeInstanceOf(transport === 'fetch' ? ReadableStream : Readable);
      const chunks: Uint8Array[] = [];
      for await (const chunk of stream) await delay(1, chunks.push(chunk));
      expect(Buffer.concat(chunks).equals(BYTES)).toBe(true);
      expect(getEventListeners(signal, 'abort')).toEqual([]);
    });

    test('holds the server back while nobody reads', async () => {
      let sent = 0;
      const server = await startServer((_request, response) => {
        const pump = () => {
          while (sent < 200) if ((sent++, !response.write(BYTES))) return;
        };
        response.on('drain', pump);
        pump();
      });
      const reader = new AbortController();
      afterTest(() => reader.abort());
      const client = connect(server.url, { maxResponseBytes: Infinity });
      await client.get('/', { ...asStream, signal: reader.signal });
      for (let before = -1; before !== sent; await delay(100)) before = sent;
      expect(sent).toBeLessThan(100);
    });

    test('is empty for a 204', async () => {
      const api = await startApi({ faults: [{ status: 204 }] });
      expect(await readAll(await connect(api.url).get('/', asStream))).toHaveLength(0);
    });

    test('retries, follows redirects and reads the body of a failure', async () => {
      const api = await startApi({ faults: [{ status: 503 }, { redirect: '/b' }] });
      const client = connect(api.url);
      expect(String(await readAll(await client.get('/', asStream)))).toBe('{"ok":true}');
      api.failNext({ status: 404, body: { message: 'No such export' } });
      await expect(client.get('/', asStream)).rejects.toThrow('No such export');
    });

    test('frees its slot when the headers have come', async () => {
      const client = connect((await startStalling()).url, { rateLimit: { maxConcurrent: 1 } });
      await Promise.all([client.get('/', asStream), client.get('/', asStream)]);
      expect(client.getStats().inFlight).toBe(0);
    });

    test.each([1000, Infinity])(
      'fails when cut short before it is read (limit %d)',
      async (limit) => {
        const api = await startApi({ faults: ['cut-short'] });
        const stream = await connect(api.url, { maxResponseBytes: limit }).get('/', asStream);
        await delay(20);
        const error = await failureOf(readAll(stream));
        expect(error).toBeInstanceOf(TransportError);
        expect(error.message).toContain('cut short');
      },
    );

    test('keeps to the size limit after decompression', async () => {
      const headers = { 'content-encoding': 'gzip' };
      const api = await startApi({ faults: [{ headers, body: gzipSync(Buffer.alloc(500_000)) }] });
      const call = connect(api.url, { maxResponseBytes: 1000 }).get('/', asStream).then(readAll);
      await expect(call).rejects.toMatchObject({ code: 'RESPONSE_TOO_LARGE' });
    });

    test.each(['timeoutMs', 'deadlineMs'])('fails at %s when it stalls', async (limit) => {
      const server = await startStalling();
      const call = connect(server.url).get('/', { ...asStream, [limit]: 150, retry: false });
      await expect(call.then(readAll)).rejects.toBeInstanceOf(TimeoutError);
      await until(() => server.open === 0);
    });

    test('drops the connection on an abort, whether or not it is being read', async () => {
      const server = await startStalling();
      const controller = new AbortController();
      const get = () => connect(server.url).get('/', { ...asStream, signal: controller.signal });
      const unread = await get();
      const reading = failureOf(readAll(await get()));
      const reason = new Error('stop');
      controller.abort(reason);
      await until(() => server.open === 0);
      expect(await reading).toBe(reason);
      expect(await failureOf(readAll(unread))).toBe(reason);
    });

    test('drops the connection when the reader leaves', async () => {
      const server = await startStalling();
      for await (const chunk of await connect(server.url).get<Chunks>('/', asStream)) {
        expect(chunk.length).toBeGreaterThan(0);
        break;
      }
      await until(() => server.open === 0);
    });
  });

  describe('progress', () => {
    function expectRise(steps: TransferProgress[], total: number | undefined) {
      const loaded = steps.map((step) => step.loaded);
      expect(loaded).toEqual([...loaded].sort((a, b) => a - b));
      expect(steps.at(-1)).toEqual({ loaded: BYTES.length, total });
    }

    test.each(['arrayBuffer', 'stream'] as const)(
      'follows a download as %s',
      async (responseType) => {
        const api = await startApi({ faults: [{ body: BYTES }] });
        const steps: TransferProgress[] = [];
        const onDownloadProgress = (step: TransferProgress) => steps.push(step);
        const data = await connect(api.url).get('/', { responseType, onDownloadProgress });
        if (responseType === 'stream') await readAll(data);
        await until(() => steps.at(-1)?.loaded === BYTES.length);
        expectRise(steps, BYTES.length);
      },
    );

    // `fetch` does not tell how much of a body it has sent.
    if (transport !== 'fetch') {
      test.each([
        ['bytes', () => BYTES, BYTES.length],
        ['a Blob', () => new Blob([BYTES]), BYTES.length],
        ['a stream', () => Readable.from([BYTES]), undefined],
      ])('follows an upload of %s', async (_name, make, total) => {
        const api = await startApi();
        const steps: TransferProgress[] = [];
        await connect(api.url).put('/', make(), { onUploadProgress: (step) => steps.push(step) });
        expect(BYTES.equals(api.requests[0]!.rawBody)).toBe(true);
        expectRise(steps, total);
      });
    }

    test('a listener that throws fails the call, not the process', async () => {
      const server = await startStalling();
      const mistake = new Error('a mistake in the listener');
      const onDownloadProgress = () => {
        throw mistake;
      };
      await expect(connect(server.url).get('/', { onDownloadProgress })).rejects.toBe(mistake);
      await until(() => server.open === 0);
    });
  });
});
