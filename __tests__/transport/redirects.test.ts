import { setImmediate as turn } from 'node:timers/promises';
import { Scope } from '../../src/support/scope';
import { NO_BODY } from '../../src/transport/encoded-body';
import { Wire } from '../../src/transport/wire';
import { onEachTransport, startServer } from '../core/faults/support';
import { TRANSPORTS } from '../core/faults/transports';

/** Redirects `/from` to `location`, written as these exact bytes. Other paths echo their URL. */
const redirectingTo = (location) =>
  startServer(({ url, socket }, response) => {
    if (!url.startsWith('/from')) return response.end(url);
    const head = 'HTTP/1.1 302 Found\r\nConnection: close\r\nContent-Length: 0\r\nLocation: ';
    socket.end(Buffer.concat([head, location, '\r\n\r\n'].map((part) => Buffer.from(part))));
  });

onEachTransport((connect, transport) => {
  test.each([
    ['/café?q=à', '/caf%C3%A9?q=%C3%A0'],
    ['/日本/😀/x', '/%E6%97%A5%E6%9C%AC/%F0%9F%98%80/x'],
    ['/caf%C3%A9/é', '/caf%C3%A9/%C3%A9'],
    ['/voilà', '/voil%C3%A0'],
  ])('the Location %s is encoded once', async (location, reached) => {
    const server = await redirectingTo(location);
    expect(await connect(server.url).get('/from')).toBe(reached);
  });

  test.each([
    ['/to?v=1&f%5Ba%5D=2&ids=3', '/to?v=1&f%5Ba%5D=2&ids=3'],
    ['/to?v=9&ids%5B0%5D=3', '/to?v=9&ids%5B0%5D=3&f%5Ba%5D=2'],
    ['/to', '/to?v=1&f%5Ba%5D=2&ids=3'],
  ])('axios.params is sent once after a redirect to %s', async (location, reached) => {
    const server = await redirectingTo(location);
    const axios = { ...TRANSPORTS[transport]().axios, params: { v: 1, f: { a: 2 }, ids: [3] } };
    expect(await connect(server.url, { axios }).get('/from')).toBe(reached);
  });

  test("a call's query is added to what its path holds", async () => {
    const server = await redirectingTo('');
    expect(await connect(server.url).get('/to?id=1', { query: { id: 2 } })).toBe('/to?id=1&id=2');
  });
});

describe('onRedirect', () => {
  const HOME = 'https://api.test';

  function send(locations, onRedirect, scope = new Scope()) {
    const sent = [];
    const adapter = async (config) => {
      const location = locations[sent.push(config.url) - 1];
      return { status: location ? 302 : 200, headers: { location }, config };
    };
    const settings = { baseUrl: HOME, origin: HOME, trustedOrigins: new Set([HOME]) };
    const done = new Wire(
      { ...settings, maxResponseBytes: 100, json: JSON },
      { axios: { adapter } },
    ).send({
      request: { method: 'GET', url: `${HOME}/a`, query: {}, headers: {} },
      body: NO_BODY,
      credentialQuery: {},
      secrets: [],
      options: {},
      scope,
      onRedirect,
    });
    return { sent, done };
  }

  test('is told of the response, the next hop and the trust in each', async () => {
    const seen = [];
    await send(['/b', 'https://other.test/c', `${HOME}/d`], (response, hop, trusted) =>
      seen.push([response.url, hop.url, trusted]),
    ).done;
    expect(seen).toEqual([
      [`${HOME}/a`, `${HOME}/b`, { response: true, nextHop: true }],
      [`${HOME}/b`, 'https://other.test/c', { response: true, nextHop: false }],
      ['https://other.test/c', `${HOME}/d`, { response: false, nextHop: false }],
    ]);
  });

  test('holds the hop back until its promise resolves', async () => {
    let admit;
    const { sent, done } = send(['/b'], () => new Promise((resolve) => (admit = resolve)));
    await turn();
    expect(sent).toEqual(['/a']);
    admit();
    await done;
    expect(sent).toEqual(['/a', '/b']);
  });

  test('stops the hop by a rejection, or by an abort while it waits', async () => {
    const scope = new Scope();
    for (const onRedirect of [() => Promise.reject('stop'), async () => scope.abort('stop')]) {
      const { sent, done } = send(['/b'], onRedirect, scope);
      await expect(done).rejects.toBe('stop');
      expect(sent).toEqual(['/a']);
    }
  });
});
