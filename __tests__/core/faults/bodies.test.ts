import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { InvalidResponseError, type RequestOptions } from 'paceline';
import { failureOf } from '../../helpers/promises';
import { onEachTransport, startServer, until, type Options } from './support';

const VALUE = { name: 'café' };
const TEXT = JSON.stringify(VALUE);
const JSON_TYPE = { 'content-type': 'application/json' };
const typed = (type: string) => ({ 'content-type': type });
const encoded = (encoding: string) => ({ ...JSON_TYPE, 'content-encoding': encoding });
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const PAGE = '<!DOCTYPE html><html><head><title>Sign in to the Wi-Fi</title></head></html>';

type Reply = [headers: Record<string, string>, body: string | Buffer, status?: number];

onEachTransport((connect, transport) => {
  async function receive(
    [headers, body, status = 200]: Reply,
    call?: RequestOptions,
    options?: Options,
  ) {
    const server = await startServer((_request, response) => {
      response
        .writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) })
        .end(body);
    });
    return connect(server.url, { retry: false, ...options }).request('/', call);
  }

  test.each<[string, ...Reply]>([
    ['UTF-8', JSON_TYPE, TEXT],
    ['a byte-order mark', JSON_TYPE, `\ufeff${TEXT}`],
    ['UTF-16 with a mark', JSON_TYPE, utf16(`\ufeff${TEXT}`)],
    ['big-endian UTF-16 with none', JSON_TYPE, utf16(TEXT).swap16()],
    ['Latin-1', typed('application/json; charset="ISO-8859-1"'), Buffer.from(TEXT, 'latin1')],
    ['a vendor type', typed('application/vnd.api+json'), TEXT],
    ['an upper-case type', typed('Application/JSON;Charset=UTF8'), TEXT],
    ['text/plain', typed('text/plain'), TEXT],
    ['text/html', typed('text/html'), `\n${TEXT}`],
    ['octet-stream', typed('application/octet-stream'), TEXT],
    ['no type', {}, TEXT],
    ['gzip', encoded('gzip'), gzipSync(TEXT)],
    ['GZIP', encoded('GZIP'), gzipSync(TEXT)],
    ['deflate', encoded('deflate'), deflateSync(TEXT)],
    ['raw deflate', encoded('deflate'), deflateRawSync(TEXT)],
    ['brotli', encoded('br'), brotliCompressSync(TEXT)],
    ['identity', encoded('identity'), TEXT],
    ['a charset given as the encoding', encoded('UTF-8'), TEXT],
  ])('JSON is read with %s', async (_name, ...reply) => {
    await expect(receive(reply)).resolves.toEqual(VALUE);
  });

  test.each<[string, ...Reply]>([
    ['a 204', {}, '', 204],
    ['an empty 200', JSON_TYPE, ''],
    ['white space', JSON_TYPE, ' \r\n'],
    ['an empty body marked as gzip', encoded('gzip'), ''],
    ['an empty body marked as brotli', encoded('br'), ''],
    ['gzip of nothing', encoded('gzip'), gzipSync('')],
  ])('%s gives undefined', async (_name, ...reply) => {
    await expect(receive(reply)).resolves.toBeUndefined();
  });

  test.each<[string, RegExp, ...Reply]>([
    ['a web page', /HTML where JSON was due: "Sign in to the Wi-Fi"/, typed('text/html'), PAGE],
    ['a web page marked as JSON', /HTML where JSON was due/, JSON_TYPE, PAGE],
    ['malformed JSON', /malformed JSON/, JSON_TYPE, '{"a":1,}'],
    ['half of a JSON text', /malformed JSON/, JSON_TYPE, '{"a":[1,'],
    ['Latin-1 marked as UTF-8', /not valid UTF-8/, JSON_TYPE, Buffer.from(TEXT, 'latin1')],
    ['an unknown charset', /unknown charset klingon/, typed('text/plain; charset=klingon'), TEXT],
    ['gzip that is not announced', /gzip/, JSON_TYPE, gzipSync(TEXT)],
    ['text marked as gzip', /cannot be decompressed/, encoded('gzip'), TEXT],
    ['text marked as brotli', /cannot be decompressed/, encoded('br'), PAGE],
    ['an unknown encoding', /Content-Encoding: lzma/, encoded('lzma'), Buffer.from([0xfd, 0x37])],
    ['half of a gzip', /decompressed|malformed/, encoded('gzip'), gzipSync(TEXT).subarray(0, 20)],
  ])('%s is an error that names the cause', async (_name, message, ...reply) => {
    const error = await failureOf(receive(reply));
    expect(error).toBeInstanceOf(InvalidResponseError);
    expect(error.message).toMatch(message);
  });

  test('two encodings are undone', async () => {
    const call = receive([encoded('gzip, br'), brotliCompressSync(gzipSync(TEXT))]);
    await expect(call).resolves.toEqual(VALUE);
  });

  // The runtime's `fetch` decompresses by itself, and does not tell.
  if (transport !== 'fetch') {
    test('compressed text that ends early is an error, whole or as a stream', async () => {
      const text = Array.from({ length: 5000 }, (_, row) => `${row},${row * row}`).join('\n');
      const headers = { 'content-type': 'text/csv', 'content-encoding': 'gzip' };
      const read = async (body: Buffer) => {
        const stream = await receive([headers, body], { responseType: 'stream' });
        return Buffer.concat(await stream.toArray()).toString();
      };
      const cut = gzipSync(text).subarray(0, 4000);
      await expect(read(gzipSync(text))).resolves.toBe(text);
      await expect(read(cut)).rejects.toThrow('cannot be decompressed');
      await expect(receive([headers, cut])).rejects.toThrow('cannot be decompressed');
    });
  }

  test.each<[string, string, ...Reply]>([
    ['HTML', 'Bad Gateway', typed('text/html'), '<html><title>Bad Gateway</title></html>', 502],
    ['nothing', 'HTTP 503', {}, '', 503],
    ['gzip', 'No such thing', encoded('gzip'), gzipSync('{"message":"No such thing"}'), 404],
    ['malformed JSON', '{"message":', JSON_TYPE, '{"message":', 400],
    ['bytes that are not text', '\ufffd', JSON_TYPE, Buffer.from([0xc3, 0x28]), 500],
  ])('a failure with a body of %s keeps its status', async (_name, message, ...reply) => {
    const error = await failureOf(receive(reply));
    expect(error.status).toBe(reply[2]);
    expect(error.message).toContain(message);
  });

  test('text, bytes and blobs come back exactly', async () => {
    const bytes = Buffer.from([0, 255, 0x1f, 0x8b]);
    const image: Reply = [typed('image/png'), bytes];
    await expect(receive([typed('text/csv'), 'a,b\n'])).resolves.toBe('a,b\n');
    await expect(receive([JSON_TYPE, TEXT], { responseType: 'text' })).resolves.toBe(TEXT);
    for (const responseType of ['auto', 'arrayBuffer'] as const) {
      expect(Buffer.from((await receive(image, { responseType })) as ArrayBuffer)).toEqual(bytes);
    }
    const blob = (await receive(image, { responseType: 'blob' })) as Blob;
    expect([blob.type, Buffer.from(await blob.arrayBuffer())]).toEqual(['image/png', bytes]);
  });

  describe('the size limit', () => {
    const limit = { maxResponseBytes: 1000 };
    const tooLarge = { code: 'RESPONSE_TOO_LARGE' };

    test('lets through a body of just that size', async () => {
      await expect(receive([{}, 'a'.repeat(1000)], {}, limit)).resolves.toHaveLength(1000);
      await expect(receive([{}, 'a'.repeat(1001)], {}, limit)).rejects.toMatchObject(tooLarge);
    });

    test.each([
      ['gzip', gzipSync],
      ['br', brotliCompressSync],
    ])('holds after %s is undone', async (encoding, compress) => {
      const body = compress('a'.repeat(500_000));
      expect(body.length).toBeLessThan(1000);
      await expect(receive([encoded(encoding), body], {}, limit)).rejects.toMatchObject(tooLarge);
    });

    test('does not apply to the size that a HEAD reports', async () => {
      const call = receive([{}, 'a'.repeat(5000)], { method: 'HEAD' }, limit);
      await expect(call).resolves.toBeUndefined();
    });

    test.each([
      ['never ends', {}],
      ['is announced as too large', { 'content-length': 10_000_000 }],
    ])('drops the connection of a body that %s, with no retry', async (_name, headers) => {
      const server = await startServer((_request, response) => {
        response.writeHead(200, headers).write('a'.repeat(2000));
      });
      await expect(connect(server.url, limit).get('/')).rejects.toMatchObject(tooLarge);
      await until(() => server.open === 0);
      expect(server.received).toBe(1);
    });
  });
});
