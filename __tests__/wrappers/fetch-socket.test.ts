import { gzipSync } from 'node:zlib';
import { createPacedFetch } from 'paceline/fetch';
import { startTestApi, type TestServer } from 'paceline/testing';
import * as undici from 'undici';
import { failureOf } from '../helpers/promises';

let api: TestServer;
beforeEach(async () => void (api = await startTestApi()));
afterEach(() => api.close());

describe.each([Infinity, 1])('with maxConcurrent: %d', (maxConcurrent) => {
  const options = { rateLimit: { maxConcurrent }, retry: false } as const;
  const gzip = { 'content-encoding': 'gzip', 'set-cookie': 'a=1' };

  it.each([
    ['a compressed body', [{ headers: gzip, body: gzipSync('hello') }], 'GET'],
    ['no body', [{ status: 204 }], 'GET'],
    ['a HEAD', [], 'HEAD'],
    ['a 403', [{ status: 403, body: 'no' }], 'GET'],
    ['a redirect', [{ redirect: '/new?a=1' }], 'POST'],
  ])('gives what fetch gives for %s', async (_, faults, method) => {
    const seenBy = async (send) => {
      api.failNext(...faults);
      const response = await send(`${api.url}/x`, { method });
      const { status, statusText, ok, url, type, redirected, headers } = response.clone();
      const text = await response.text();
      return [status, statusText, ok, url, type, redirected, headers.getSetCookie(), text];
    };
    expect(await seenBy(createPacedFetch(options))).toEqual(await seenBy(fetch));
  });

  it.each([200, 403])('lets a reader bring its own buffer to a %i', async (status) => {
    api.failNext({ status, body: 'x'.repeat(100_000) });
    const reader = (await createPacedFetch(options)(api.url)).body!.getReader({ mode: 'byob' });
    let size = 0;
    for (let read; !(read = await reader.read(new Uint8Array(30_000))).done;)
      size += read.value.length;
    expect(size).toBe(100_000);
  });

  it('ends a body on abort, and frees its slot', async () => {
    const paced = createPacedFetch(options);
    const controller = new AbortController();
    api.failNext('stall');
    const response = await paced(api.url, { signal: controller.signal });
    const reading = failureOf(response.text());
    controller.abort();
    expect((await reading).name).toBe('AbortError');
    expect((await paced(api.url)).ok).toBe(true);
  });
});

describe.each([
  ["the platform's", { fetch, Request }],
  ["undici's", undici],
])('a redirect of %s Request', (_, platform) => {
  it.each(['Request', 'init'])(
    'keeps its cache mode, and a dispatcher in the %s',
    async (place) => {
      const paths: string[] = [];
      const agent = new undici.Agent();
      const dispatcher = {
        dispatch: (options, handler) => (
          paths.push(options.path),
          agent.dispatch(options, handler)
        ),
      };
      const inRequest = place === 'Request';
      const request = new platform.Request(`${api.url}/a`, {
        cache: 'no-store',
        ...(inRequest && { dispatcher }),
      });
      api.failNext({ redirect: '/b' }, { redirect: '/c' });
      const paced = createPacedFetch({ fetch: platform.fetch });
      const response = await paced(request, inRequest ? {} : { dispatcher });
      expect([response.redirected, await response.json()]).toEqual([true, { ok: true }]);
      expect(paths).toEqual(['/a', '/b', '/c']);
      expect(api.requests.at(-1)!.headers['cache-control']).toBe('no-cache');
      if (!inRequest) expect(paced.getStats().attempts).toBe(3);
      await agent.close();
    },
  );
});
