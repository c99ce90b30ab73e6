import { randomBytes } from 'node:crypto';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import LegacyForm from 'form-data';
import { openFile, toFormData } from 'paceline';
import { failureOf } from '../helpers/promises';
import { sized } from '../helpers/soak';
import { closedUrl, onEachTransport, startApi, startServer, until } from '../core/faults/support';

const BYTES = randomBytes(sized(70_000, 200_000));
const BINARY = 'application/octet-stream';
const FORM = 'application/x-www-form-urlencoded';
const folder = mkdtempSync(join(tmpdir(), 'paceline-upload-'));
const file = join(folder, 'report.pdf');
writeFileSync(file, BYTES);
afterAll(() => rmSync(folder, { recursive: true }));

async function* generate() {
  yield BYTES.subarray(0, 10);
  yield new Uint8Array(BYTES.subarray(10));
}

const STREAMS: [string, () => unknown][] = [
  ['a Node stream', () => createReadStream(file)],
  ['a web stream', () => new Blob([BYTES]).stream()],
  ['an async generator', generate],
];

const same = (actual: Uint8Array, expected: string | Uint8Array) =>
  Buffer.from(actual).equals(Buffer.from(expected));

onEachTransport((connect) => {
  test.each<[string, () => unknown, string | undefined, string | Uint8Array]>([
    ['nothing', () => undefined, undefined, ''],
    ['an object', () => ({ a: 'é' }), 'application/json', '{"a":"é"}'],
    ['an array', () => [1], 'application/json', '[1]'],
    ['zero', () => 0, 'application/json', '0'],
    ['false', () => false, 'application/json', 'false'],
    ['text', () => ' é \n', 'text/plain; charset=utf-8', ' é \n'],
    ['empty text', () => '', 'text/plain; charset=utf-8', ''],
    ['URLSearchParams', () => new URLSearchParams({ a: 'b c&' }), FORM, 'a=b+c%26'],
    ['a Buffer', () => BYTES, BINARY, BYTES],
    [
      'a view of part of a buffer',
      () => new DataView(Uint8Array.of(1, 2, 3).buffer, 1),
      BINARY,
      '\x02\x03',
    ],
    ['an ArrayBuffer', () => new Uint8Array(BYTES).buffer, BINARY, BYTES],
    ['a Blob', () => new Blob([BYTES], { type: 'image/png' }), 'image/png', BYTES],
    ['an opened file', () => openFile(file), 'application/pdf', BYTES],
  ])('%s is sent whole on a retry and a redirect', async (_name, make, type, expected) => {
    const api = await startApi({ faults: [{ status: 503 }, { redirect: '/b', status: 307 }] });
    await connect(api.url).put('/a', await make());
    expect(api.requests).toHaveLength(3);
    for (const { headers, rawBody } of api.requests) {
      expect(headers['content-type']).toBe(type);
      expect(headers['content-length']).toBe(String(Buffer.byteLength(expected)));
      expect(same(rawBody, expected)).toBe(true);
    }
  });

  test('a declared type is kept, and can make an object a form', async () => {
    const api = await startApi();
    const client = connect(api.url);
    const send = (body: unknown, type: string) =>
      client.post('/', body, { headers: { 'Content-Type': type } });
    await send('{"raw": 1}', 'application/json');
    await send(new Blob(['a'], { type: 'text/plain' }), 'text/csv');
    await send({ a: 'b c' }, FORM);
    await send({ a: 'b c' }, 'multipart/form-data');
    const [json, csv, form, multipart] = api.requests;
    expect(same(json!.rawBody, '{"raw": 1}')).toBe(true);
    expect(csv!.headers['content-type']).toBe('text/csv');
    expect(form!.body).toEqual({ a: 'b c' });
    expect((multipart!.body as FormData).get('a')).toBe('b c');
  });

  test('a multipart form is built anew for each attempt, with its length', async () => {
    const api = await startApi({ faults: [{ status: 429, headers: { 'retry-after': 0 } }] });
    const form = toFormData({
      'say "é"': 'one\ntwo',
      tags: ['a', 'b'],
      file: await openFile(file),
    });
    await connect(api.url).post('/', form);
    expect(api.requests).toHaveLength(2);
    for (const { headers, rawBody } of api.requests) {
      const received = await new Response(rawBody as BodyInit, { headers }).formData();
      const part = received.get('file') as File;
      expect(headers['content-length']).toBe(String(rawBody.length));
      expect([received.get('say "é"'), received.getAll('tags')]).toEqual([
        'one\r\ntwo',
        ['a', 'b'],
      ]);
      expect([part.name, part.type]).toEqual(['report.pdf', 'application/pdf']);
      expect(same(new Uint8Array(await part.arrayBuffer()), BYTES)).toBe(true);
    }
  });

  test('a form of the form-data package brings its boundary and length', async () => {
    const api = await startApi();
    const form = new LegacyForm();
    form.append('a', 'b');
    await connect(api.url).post('/', form);
    const { body, headers, rawBody } = api.requests[0]!;
    expect((body as FormData).get('a')).toBe('b');
    expect(headers['content-length']).toBe(String(rawBody.length));
  });

  test('a change to the body after the call has begun is not sent', async () => {
    const api = await startApi({ faults: [{ status: 503 }] });
    const body = { n: 1 };
    const call = connect(api.url).put('/', body);
    body.n = 2;
    await call;
    expect(api.requests.map((request) => request.body)).toEqual([{ n: 1 }, { n: 1 }]);
  });

  describe.each(STREAMS)('%s', (_name, open) => {
    test.each([503, 429])('is sent once, and not retried after a %i', async (status) => {
      const api = await startApi({ faults: [{ status }] });
      await expect(connect(api.url).put('/', open())).rejects.toMatchObject({
        status,
        attempts: 1,
      });
      expect(api.requests.map(({ rawBody }) => same(rawBody, BYTES))).toEqual([true]);
    });

    test('is opened again for each attempt when a function gives it', async () => {
      const api = await startApi({ faults: [{ status: 503 }, 'reset'] });
      await connect(api.url).put('/', open);
      expect(api.requests.map(({ rawBody }) => same(rawBody, BYTES))).toEqual([true, true, true]);
    });

    test('cannot follow a 307', async () => {
      const api = await startApi({ faults: [{ redirect: '/b', status: 307 }] });
      await expect(connect(api.url).put('/', open())).rejects.toThrow('cannot be sent again');
    });
  });

  test('a stream that was read already is refused, not sent as empty', async () => {
    const api = await startApi({ faults: [{ status: 503 }] });
    const stream = createReadStream(file);
    await expect(connect(api.url).put('/', () => stream)).rejects.toThrow('has been read already');
    expect(api.requests).toHaveLength(1);
  });

  test('a file that fails to open while the call is queued fails the call', async () => {
    const client = connect((await startApi()).url, { rateLimit: { minTimeMs: 50 } });
    await client.get('/');
    const error = await failureOf(client.put('/', createReadStream(join(folder, 'missing'))));
    expect(error).toMatchObject({ option: 'body', message: expect.stringContaining('ENOENT') });
  });

  test('a stream that fails midway is no network fault, and its half is not taken for a body', async () => {
    let completed = 0;
    const server = await startServer((request) => request.resume().on('end', () => completed++));
    async function* relay() {
      yield 'half';
      await until(() => server.received > 0);
      throw Object.assign(new Error('the source is down'), { code: 'ECONNREFUSED' });
    }
    const error = await failureOf(connect(server.url).post('/', relay));
    expect(error).toMatchObject({
      message: 'body could not be read: the source is down',
      attempts: 1,
    });
    await until(() => server.open === 0);
    expect(completed).toBe(0);
  });

  test('a stream of objects is refused', async () => {
    const call = connect((await startApi()).url).post('/', Readable.from([{ a: 1 }]));
    await expect(call).rejects.toThrow('not text or bytes');
  });

  test('a stream is closed when the connection is refused', async () => {
    const stream = createReadStream(file);
    await failureOf(connect(await closedUrl()).put('/', stream));
    await until(() => stream.closed);
  });

  test.each(['is aborted', 'is refused early'])('an upload that %s is let go', async (how) => {
    const controller = new AbortController();
    const server = await startServer((_request, response) => {
      if (how === 'is aborted') controller.abort({ status: 'aborted' });
      else response.writeHead(413).end();
    });
    const stream = new PassThrough();
    stream.write('the start');
    const error = await failureOf(
      connect(server.url).put('/', stream, { signal: controller.signal }),
    );
    expect(error.status).toBe(how === 'is aborted' ? 'aborted' : 413);
    await until(() => stream.destroyed && server.open === 0);
  });
});
