import { gzipSync } from 'node:zlib';
import MockAdapter from 'axios-mock-adapter';
import { ConfigurationError, createClient, NotFoundError } from 'paceline';
import { onEachTransport, startServer } from '../core/faults/support';
import { failureOf } from '../helpers/promises';

/** Answers with each status in turn, and then with the last, in compressed JSON. */
const answering = (...statuses) =>
  startServer((_request, response) => {
    const status = statuses.length > 1 ? statuses.shift() : statuses[0];
    response.writeHead(status, {
      'content-type': 'application/json',
      'content-encoding': 'gzip',
      ...(status === 302 && { location: '/moved' }),
    });
    response.end(gzipSync(JSON.stringify({ message: `It is ${status}` })));
  });

onEachTransport((connect) => {
  async function intercepted(statuses, onResponse, onError) {
    const server = await answering(...statuses);
    const client = connect(server.url);
    client.http.interceptors.response.use(onResponse, onError && ((e) => onError(e, client.http)));
    return { server, client };
  }

  test.each(['auto', 'stream'])(
    'an error interceptor sees each failure with its body, and retries go on (%s)',
    async (responseType) => {
      const seen = [];
      const { client } = await intercepted([302, 503, 404], undefined, (error) => {
        seen.push([error.isAxiosError, error.status, error.response.data.message]);
        return Promise.reject(error);
      });
      const error = await failureOf(client.get('/', { responseType }));
      expect(error).toBeInstanceOf(NotFoundError);
      expect(error.responseBody).toEqual({ message: 'It is 404' });
      expect(seen).toEqual([
        [true, 503, 'It is 503'],
        [true, 404, 'It is 404'],
      ]);
    },
  );

  test('response => response.data gives the body, also after the request is sent again', async () => {
    const { client } = await intercepted(
      [200, 401, 200],
      (response) => response.data,
      (error, http) => http.request(error.config),
    );
    expect(await client.get('/')).toEqual({ message: 'It is 200' });
    expect(await client.get('/')).toEqual({ message: 'It is 200' });
  });

  test.each([
    ['returns part of the body', (response) => response.data.message],
    ['reads the bytes as JSON', (response) => response.data.message.trim()],
  ])('one that %s fails by name, with no retry', async (_name, onResponse) => {
    const { client, server } = await intercepted([200], onResponse);
    const error = await failureOf(client.get('/'));
    expect(error).toBeInstanceOf(ConfigurationError);
    expect([error.option, error.status, server.received]).toEqual([
      'http.interceptors.response',
      200,
      1,
    ]);
  });
});

function mocked(status, onResponse, onError) {
  const client = createClient({
    baseUrl: 'https://api.test',
    apiKey: 'sk-test-key',
    retry: { delayMs: 1 },
  });
  new MockAdapter(client.http).onAny().reply(status, { status: 201, data: 'envelope' });
  client.http.interceptors.response.use(onResponse, onError);
  return client;
}

test('an error interceptor can recover with a response', async () => {
  const client = mocked(404, undefined, () => ({ status: 200, data: { fallback: true } }));
  expect(await client.get('/')).toEqual({ fallback: true });
});

test('one that recovers with a bare value fails by name', async () => {
  await expect(mocked(404, undefined, () => null).get('/')).rejects.toThrow(ConfigurationError);
});

test.each([() => undefined, (error) => error.response])(
  'one that does not recover leaves the failure as it is (%#)',
  async (onError) => {
    await expect(mocked(404, undefined, onError).get('/')).rejects.toThrow(NotFoundError);
  },
);

test("an error of the interceptor's own is the cause, with no key in it, and stops no retry", async () => {
  class OwnError extends Error {}
  const client = mocked(503, undefined, ({ config }) => {
    throw new OwnError(`Sent with ${config.headers.Authorization}`);
  });
  const error = await failureOf(client.get('/'));
  expect(error.cause).toBeInstanceOf(OwnError);
  expect([error.status, error.attempts, error.cause.message]).toEqual([
    503,
    4,
    'Sent with Bearer [redacted]',
  ]);
});

test('a body that looks like a response is still the body', async () => {
  const client = mocked(200, (response) => response.data);
  expect(await client.get('/')).toEqual({ status: 201, data: 'envelope' });
});

test('with no error interceptor, the others see every status', async () => {
  const seen = [];
  const client = mocked(404, (response) => (seen.push(response.status), response.data));
  await expect(client.get('/')).rejects.toThrow(NotFoundError);
  expect(seen).toEqual([404]);
});
