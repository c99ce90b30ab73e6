import { gzipSync } from 'node:zlib';
import { createPacedFetch } from 'paceline/fetch';
import { startTestApi, type TestServer } from 'paceline/testing';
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
