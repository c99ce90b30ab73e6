import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import axios from 'axios';
import { inMemory, onSocket, until } from './fronts';

// Every case runs on both, so axios's own Node adapter is the reference for ours.
describe.each([
  ['startTestApi', onSocket],
  ['createTestApi', inMemory],
])('%s', (_name, open) => {
  describe('routes', () => {
    it('answers every path when given nothing to serve', async () => {
      const { http } = await open();
      expect(await http.delete('/any/thing')).toMatchObject({ status: 200, data: { ok: true } });
    });

    it('hands over params, query, headers and both forms of the body', async () => {
      const { api, http } = await open({
        routes: { 'POST /things/:id': ({ params }) => ({ status: 201, body: params }) },
      });
      const response = await http.post(
        '/things/a%2Fb',
        { name: 'é' },
        { params: { tag: [1, 2] }, paramsSerializer: { indexes: null }, headers: { 'X-A': 'b' } },
      );
      expect(response).toMatchObject({ status: 201, data: { id: 'a/b' } });
      const [request] = api.requests;
      expect(request).toMatchObject({
        method: 'POST',
        url: `${api.url}/things/a%2Fb?tag=1&tag=2`,
        path: '/things/a%2Fb',
        headers: { 'x-a': 'b', 'content-length': '13' },
        body: { name: 'é' },
        status: 201,
      });
      expect(request.query.getAll('tag')).toEqual(['1', '2']);
      expect(request.rawBody.toString()).toBe('{"name":"é"}');
    });

    it('matches wildcards, and refuses other paths and bad escapes', async () => {
      const echo = ({ params }) => ({ body: params });
      const { http } = await open({ routes: { '* /files/*': echo, 'GET /a/:id': echo } });
      expect((await http.put('/files/x/y')).data).toEqual({ '*': 'x/y' });
      for (const path of ['/a/', '/a/1/2', '/b']) expect((await http.get(path)).status).toBe(404);
      expect((await http.post('/a/1')).status).toBe(404);
      expect((await http.get('/a/%E0')).status).toBe(400);
    });

    it('reads forms, multipart, bytes, blobs, streams and broken JSON', async () => {
      const { api, http } = await open();
      const form = new FormData();
      form.set('file', new Blob(['content']), 'a.txt');
      await http.post('/', form);
      await http.postForm('/', { field: 'value' });
      await http.post('/', new URLSearchParams({ a: '1 2' }));
      await http.post('/', new Uint8Array([0, 255]));
      await http.post('/', new Blob(['blob'], { type: 'text/plain' }));
      await http.post('/', Readable.from(['a', 'b']));
      await http.post('/', Buffer.from('{'), { headers: { 'content-type': 'application/json' } });
      const [multipart, fields, encoded, bytes, blob, stream, broken] = api.requests;
      expect(await multipart.body.get('file').text()).toBe('content');
      expect(fields.body.get('field')).toBe('value');
      expect(encoded.body).toEqual({ a: '1 2' });
      expect([...bytes.rawBody]).toEqual([0, 255]);
      expect(blob.body).toBe('blob');
      expect(stream.rawBody.toString()).toBe('ab');
      expect(broken.body).toBe('{');
    });

    it('sends text, bytes and nothing', async () => {
      const { http } = await open({
        routes: {
          '* /text': () => ({
            body: 'é',
            headers: { 'Content-Type': 'text/csv', date: undefined },
          }),
          'GET /bytes': () => ({ body: new Uint8Array([0, 255]) }),
          'GET /none': () => ({ status: 204, body: 'dropped' }),
        },
      });
      const { data, headers } = await http.get('/text');
      expect([data, headers['content-type'], headers.date]).toEqual(['é', 'text/csv', undefined]);
      expect(await text((await http.get('/text', { responseType: 'stream' })).data)).toBe('é');
      expect((await http.head('/text')).data).toBe('');
      expect((await http.get('/none')).data).toBe('');
      const bytes = await http.get('/bytes', { responseType: 'arraybuffer' });
      expect(bytes.data).toEqual(Buffer.from([0, 255]));
    });

    it.each([
      [() => Promise.reject(new Error('boom')), /^boom$/],
      [() => ({ ok: true }), /reply.ok is not an option/],
      [() => undefined, /reply must be an object/],
      [() => ({ headers: { a: 'b\nc' } }), /Invalid character/],
    ])('answers 500 for a handler at fault (%#)', async (handler, message) => {
      const { api, http } = await open({ routes: { 'GET /': handler } });
      const { status, data } = await http.get('/');
      expect([status, data.message]).toEqual([500, expect.stringMatching(message)]);
      expect(api.requests[0].error.message).toMatch(message);
    });
  });

  it('checks the key before it counts a request', async () => {
    const { api, http } = await open({ apiKey: 'k', rateLimit: { limit: 1, windowMs: 1e7 } });
    const status = async (key) =>
      (await http.get('/', { headers: { authorization: `Bearer ${key}` } })).status;
    expect([await status('x'), await status('k'), await status('k')]).toEqual([401, 200, 429]);
    expect(api.stats).toMatchObject({ received: 3, accepted: 1, refused: 1, inFlight: 0 });
  });

  it('takes the key from a header of choice', async () => {
    const { http } = await open({ apiKey: 'k', apiKeyHeader: 'X-Key' });
    expect((await http.get('/', { headers: { 'x-key': 'k' } })).status).toBe(200);
    expect((await http.get('/', { headers: { authorization: 'Bearer k' } })).status).toBe(401);
  });

  it('honours validateStatus and maxContentLength', async () => {
    const { http } = await open({ faults: [{ status: 404, body: { a: 1 } }] });
    await expect(http.get('/', { validateStatus: (it) => it < 300 })).rejects.toMatchObject({
      code: 'ERR_BAD_REQUEST',
      response: { status: 404, data: { a: 1 } },
    });
    await expect(http.get('/', { maxContentLength: 2 })).rejects.toThrow('size of 2 exceeded');
  });

  it.each([
    [2, [3, 4]],
    [0, []],
  ])('logs the latest %i requests and counts all', async (maxLogEntries, kept) => {
    const { api, http } = await open({ maxLogEntries });
    for (let i = 0; i < 5; i++) await http.get('/');
    expect(api.requests.map(({ index }) => index)).toEqual(kept);
    expect(api.stats).toMatchObject({ received: 5, peakConcurrency: 1 });
  });

  it('measures concurrency', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const { api, http } = await open({ routes: { 'GET /': () => held } });
    const calls = Promise.all([1, 2, 3].map(() => http.get('/')));
    await until(() => api.stats.inFlight === 3);
    release({});
    await calls;
    expect(api.stats).toMatchObject({ inFlight: 0, peakConcurrency: 3 });
  });

  describe('faults', () => {
    it('takes queued faults first, then asks the function', async () => {
      const { api, http } = await open({
        faults: ({ path }) => (path === '/bad' ? { status: 500 } : undefined),
      });
      api.failNext({ status: 429, headers: { 'Retry-After': 3 } }, undefined);
      expect((await http.get('/bad')).headers['retry-after']).toBe('3');
      for (const path of ['/bad', '/bad', '/good']) await http.get(path);
      expect(api.requests.map(({ status }) => status)).toEqual([429, 200, 500, 200]);
      expect(api.stats).toMatchObject({ accepted: 2, refused: 0 });
    });

    it.each([
      ['reset', 'ECONNRESET', 0],
      ['reset-after', 'ECONNRESET', 1],
      ['cut-short', 'ERR_BAD_RESPONSE', 1],
    ])('%s fails with %s after %i runs of the handler', async (fault, code, runs) => {
      const handler = jest.fn(() => ({ body: { a: 1 } }));
      const { api, http } = await open({ faults: [fault], routes: { 'POST /': handler } });
      await expect(http.post('/')).rejects.toMatchObject({ code });
      expect(handler).toHaveBeenCalledTimes(runs);
      expect(api.requests[0].fault).toBe(fault);
      expect(api.stats.inFlight).toBe(0);
      expect((await http.post('/')).status).toBe(200);
    });

    it('cuts even an empty body short', async () => {
      const { http } = await open({ faults: ['cut-short'], routes: { 'GET /': () => ({}) } });
      await expect(http.get('/')).rejects.toMatchObject({ code: 'ERR_BAD_RESPONSE' });
    });

    it.each(['hang', 'stall'])('%s lasts until the client aborts', async (fault) => {
      const { api, http } = await open({ faults: [fault] });
      const controller = new AbortController();
      const call = http.get('/', { signal: controller.signal }).catch((error) => error);
      await until(() => api.requests.length === 1);
      await http.get('/');
      expect(api.stats.inFlight).toBe(1);
      controller.abort();
      expect(axios.isCancel(await call)).toBe(true);
      await until(() => api.stats.inFlight === 0);
    });

    it("lets axios's timeout end a hang", async () => {
      const { http } = await open({ faults: ['hang'] });
      await expect(http.get('/', { timeout: 20 })).rejects.toMatchObject({ code: 'ECONNABORTED' });
    });

    it('fails a stream that is cut short, and one that stalls on abort', async () => {
      const { api, http } = await open({ faults: ['cut-short', 'stall'] });
      const cut = await http.get('/', { responseType: 'stream' });
      await expect(text(cut.data)).rejects.toMatchObject({ code: 'ECONNRESET' });

      const controller = new AbortController();
      const { data } = await http.get('/', { responseType: 'stream', signal: controller.signal });
      const chunks = data[Symbol.asyncIterator]();
      expect(String((await chunks.next()).value)).toBe('{"ok"');
      const next = chunks.next();
      controller.abort();
      await expect(next).rejects.toMatchObject({ code: 'ERR_CANCELED' });
      await until(() => api.stats.inFlight === 0);
    });

    it('redirects, and sends HTML and malformed JSON', async () => {
      const { http } = await open({
        faults: [{ redirect: '/a' }, { redirect: '/b', status: 307 }, 'html', 'malformed-json'],
      });
      expect(await http.get('/')).toMatchObject({ status: 302, headers: { location: '/a' } });
      expect(await http.get('/')).toMatchObject({ status: 307, headers: { location: '/b' } });
      expect((await http.get('/')).data).toMatch(/^<!doctype html>/);
      const { headers, data } = await http.get('/', { responseType: 'text' });
      expect(headers['content-type']).toBe('application/json');
      expect(() => JSON.parse(data)).toThrow();
    });
  });
});
