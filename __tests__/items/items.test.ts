import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { constants, createGzip } from 'node:zlib';
import MockAdapter from 'axios-mock-adapter';
import fc from 'fast-check';
import {
  ApiError,
  ConfigurationError,
  createCachePlugin,
  createClient,
  field,
  InvalidResponseError,
  NotFoundError,
  QuotaExceededError,
  RateLimitError,
  ServerError,
  TimeoutError,
  TransportError,
} from 'paceline';
import { z } from 'zod';
import { onEachTransport, startServer, until } from '../core/faults/support';
import { failureOf } from '../helpers/promises';
import { sized } from '../helpers/soak';

/** Each format's text for a value, and the value of one of its items. */
const FORMATS = {
  events: { write: (value) => `data: ${JSON.stringify(value)}\n\n`, read: ({ data }) => data },
  lines: { write: (value) => `${JSON.stringify(value)}\n`, read: (item) => item },
};

/** The items up to the end of a stream, and the error that ended it, if any. */
async function drain(stream, onItem) {
  const items = [];
  try {
    for await (const item of await stream) {
      items.push(item);
      onItem?.(item);
    }
    return { items };
  } catch (error) {
    return { items, error };
  }
}

onEachTransport((connect) => {
  describe.each(Object.entries(FORMATS))('%s', (responseType, { write, read }) => {
    const options = { responseType, parse: field.unknown };

    /** A stream whose server has sent the item 1 and waits. */
    async function open(more = {}, config = {}) {
      let reply;
      const server = await startServer((_request, response) => (reply = response).write(write(1)));
      const stream = await connect(server.url, config).post('/', {}, { ...options, ...more });
      return { server, stream, reply };
    }

    test.each([false, true])(
      'arrive one by one (gzip: %s), past maxResponseBytes',
      async (gzip) => {
        let out;
        const server = await startServer((_request, response) => {
          out = gzip ? createGzip({ flush: constants.Z_SYNC_FLUSH }) : response;
          if (gzip) out.pipe(response.writeHead(200, { 'content-encoding': 'gzip' }));
          out.write(write(1));
        });
        const stream = connect(server.url, { maxResponseBytes: 4 }).get('/', options);
        const { items, error } = await drain(stream, (item) =>
          read(item) < 4 ? out.write(write(read(item) + 1)) : out.end(),
        );
        expect([items.map(read), error]).toEqual([[1, 2, 3, 4], undefined]);
      },
    );

    test('leaving the loop closes the connection', async () => {
      const { server, stream } = await open();
      for await (const item of stream) if (read(item) === 1) break;
      await until(() => server.open === 0);
      expect((await drain(stream)).error).toBeInstanceOf(ConfigurationError);
    });

    test('so does leaving before the first item', async () => {
      const { server, stream } = await open();
      expect(await stream[Symbol.asyncIterator]().return()).toMatchObject({ done: true });
      await until(() => server.open === 0);
    });

    test('a connection that breaks between items is an error, and is not retried', async () => {
      const { server, stream, reply } = await open();
      const { items, error } = await drain(stream, () => reply.destroy());
      expect(error).toBeInstanceOf(TransportError);
      expect([items.map(read), server.received]).toEqual([[1], 1]);
    });

    test.each([
      ['silence', { idleTimeoutMs: 20 }, '', TimeoutError],
      ['an item with no end', { maxItemBytes: 50 }, write('x'.repeat(99)).trim(), /maxItemBytes/],
      ['an item that fails the schema', { schema: z.number() }, write('x'), InvalidResponseError],
    ])('%s is an error that closes the connection', async (_name, more, text, expected) => {
      const { server, stream, reply } = await open(more);
      const { items, error } = await drain(stream, () => text && reply.write(text));
      expect(items.map(read)).toEqual([1]);
      await expect(Promise.reject(error)).rejects.toThrow(expected);
      await until(() => server.open === 0);
    });

    test("an abort ends it with the signal's reason", async () => {
      const controller = new AbortController();
      const { server, stream } = await open({ signal: controller.signal });
      expect((await drain(stream, () => controller.abort('enough'))).error).toBe('enough');
      await until(() => server.open === 0);
    });
  });

  test('a failure is retried, bounded and typed before the stream opens', async () => {
    const replies = [
      [503, ''],
      [404, '{"message":"No such model"}'],
      [400, 'x'.repeat(200)],
    ];
    const server = await startServer((_request, response) => {
      const [status, body] = replies.shift();
      response.writeHead(status).end(body);
    });
    const client = connect(server.url, { maxResponseBytes: 100 });
    const error = await failureOf(client.get('/', { responseType: 'events' }));
    expect(error).toBeInstanceOf(NotFoundError);
    expect(error.responseBody).toEqual({ message: 'No such model' });
    await expect(client.get('/', { responseType: 'events' })).rejects.toThrow(/maxResponseBytes/);
  });

  test('a 204 has no items', async () => {
    const server = await startServer((_request, response) => response.writeHead(204).end());
    expect(await drain(connect(server.url).get('/', { responseType: 'events' }))).toEqual({
      items: [],
    });
  });
});

function mocked(body, config = {}) {
  const client = createClient({ baseUrl: 'https://api.test', ...config });
  const mock = new MockAdapter(client.http);
  const chunks = () => Readable.from(body, { objectMode: false });
  mock.onAny().reply(() => [200, typeof body === 'string' ? body : chunks()]);
  return { client, mock };
}
const readBody = (body, options, config) => drain(mocked(body, config).client.get('/', options));

test('an event has its name, data and id, and other lines are skipped', async () => {
  const text =
    ': hi\nretry: 5\nfoo: bar\n\nevent: a\nid: 7\ndata: x\ndata: y\n\ndata: {}\n\n: bye\n';
  expect(await readBody(text, { responseType: 'events' })).toEqual({
    items: [
      { event: 'a', data: 'x\ny', id: '7' },
      { event: 'message', data: '{}', id: undefined },
    ],
  });
});

test.each([
  ['events', ['\n', '\r\n', '\r']],
  ['lines', ['\n', '\r\n', '\n\n']],
])('%s are the same however the bytes are split', (responseType, breaks) => {
  const { write, read } = FORMATS[responseType];
  return fc.assert(
    fc.asyncProperty(
      fc.array(fc.string({ unit: 'binary', maxLength: 4 }), { maxLength: 4 }),
      fc.constantFrom(...breaks),
      fc.integer({ min: 1, max: 9 }),
      async (values, lineBreak, size) => {
        const bytes = Buffer.from(
          `\ufeff${values.map(write).join('')}`.replaceAll('\n', lineBreak),
        );
        const chunks = [];
        for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
        const { items, error } = await readBody(chunks, { responseType, parse: field.string });
        expect([items.map(read), error]).toEqual([values, undefined]);
      },
    ),
    { seed: 11, numRuns: sized(25, 500) },
  );
});

test.each([
  ['events', 'event: é\nid: 1\ndata: {"a":1}\n\n', 3],
  ['lines', '{"a":"é"}\n', 2],
])('%s that end anywhere inside an item are an error', async (responseType, text, spare) => {
  const bytes = Buffer.from(text);
  for (let length = 1; length <= bytes.length - spare; length++) {
    const { items, error } = await readBody([bytes, bytes.subarray(0, length)], { responseType });
    expect([length, items.length, error?.name]).toEqual([length, 1, 'TransportError']);
  }
});

test('a whole last line needs no line break', async () => {
  expect(await readBody('[1]\n[2]', { responseType: 'lines' })).toEqual({ items: [[1], [2]] });
});

test.each([
  ['events', 'data: 1\n\n', 'data: [DONE]\n\n', '[DONE]'],
  ['events', 'data: 1\n\n', 'event: stop\ndata: {}\n\n', 'stop'],
  ['lines', '1\n', 'END\r\n', 'END'],
])('endMarker ends %s, and must come (%#)', async (responseType, item, marker, endMarker) => {
  const options = { responseType, endMarker, schema: z.number() };
  const whole = await readBody(item + marker + item, options);
  expect([whole.items.length, whole.error]).toEqual([1, undefined]);
  expect((await readBody(item, options)).error.message).toContain(`ended before ${endMarker}`);
});

test.each([
  ['events', '{"id":1}', {}, /not a stream of server-sent events/],
  ['events', '<html>\n</html>\n', {}, /not a stream of server-sent events/],
  ['events', 'data: [DONE]\n\n', { schema: z.any() }, /Set endMarker/],
  ['events', 'data: ééé\n\n', { maxItemBytes: 5 }, /maxItemBytes \(5\)/],
  ['lines', '"éé"\n', { maxItemBytes: 5 }, /maxItemBytes \(5\)/],
  ['lines', '1\n{oops\n', {}, /Item 1 of the stream is not JSON/],
  ['lines', '1\n"x"\n', { parse: field.number }, /response.1 should be a number/],
  ['lines', [Buffer.from([0xff, 0x0a])], {}, /not valid UTF-8/],
])('%s refuse %j', async (responseType, body, options, message) => {
  const { error } = await readBody(body, { responseType, ...options });
  expect(error).toBeInstanceOf(InvalidResponseError);
  expect([error.message, error.status]).toEqual([expect.stringMatching(message), 200]);
});

test('idleTimeoutMs can be longer than timeoutMs, and any byte starts it again', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
  try {
    async function* slowly() {
      for (const text of [': ping\n', ': ping\n', 'data: 1\n\n']) {
        await new Promise((resolve) => setTimeout(resolve, 50_000));
        yield text;
      }
    }
    const reading = readBody(slowly(), { responseType: 'events', idleTimeoutMs: 60_000 });
    await jest.advanceTimersByTimeAsync(151_000);
    expect(await reading).toEqual({ items: [{ event: 'message', data: '1' }] });
  } finally {
    jest.useRealTimers();
  }
});

test("items are read with the service's parser, and their errors hold no key", async () => {
  const config = { apiKey: 'sk-stream-key', json: { parse: (text) => `<${text}>` } };
  const schema = z.string().max(3, { error: ({ input }) => `bad ${input}` });
  const { items, error } = await readBody(
    '1\nsk-stream-key\n',
    { responseType: 'lines', schema },
    config,
  );
  expect([items, error.message]).toEqual([['<1>'], expect.stringContaining('bad <[redacted]>')]);
  expect(inspect(error)).not.toContain('sk-stream-key');
});

test('a stream asks for its format unless told otherwise, and is never cached', async () => {
  const { client, mock } = mocked('', { plugins: [createCachePlugin()] });
  await client.get('/', { responseType: 'events' });
  await client.get('/', { responseType: 'events' });
  await client.get('/', { responseType: 'lines', headers: { accept: 'application/x-own' } });
  expect(mock.history.get.map(({ headers }) => headers.Accept)).toEqual([
    'text/event-stream',
    'text/event-stream',
    'application/x-own',
  ]);
});

test.each([{ idleTimeoutMs: 0 }, { maxItemBytes: 1.5 }, { endMarker: true }])(
  '%j draws a warning, and is ignored',
  async (options) => {
    const warn = jest.spyOn(console, 'warn').mockImplementationOnce(() => undefined);
    const { error } = await readBody('data: 1\n\n', { responseType: 'events', ...options });
    expect(error).toBeUndefined();
    expect(warn).toHaveBeenLastCalledWith(expect.stringContaining(Object.keys(options)[0]));
    warn.mockRestore();
  },
);

test.each([
  ['data: 1\n\ndata:\n\ndata: \n\nevent: ping\ndata:\n\ndata: 2\n\n', {}],
  ['data: 1\n\ndata: 2\n\ndata: [DONE]\n', { endMarker: '[DONE]' }],
  ['data: 1\n\ndata: 2\n\ndata: [DONE]', { endMarker: '[DONE]' }],
  ['data: 1\r\n\r\ndata: 2\r\n', {}],
])('keep-alives are skipped, and the last blank line is not needed: %j', async (body, more) => {
  const { items, error } = await readBody(body, {
    responseType: 'events',
    parse: field.number,
    ...more,
  });
  expect([items.map(({ data }) => data), error]).toEqual([[1, 2], undefined]);
});

describe('a failure inside a 200', () => {
  const event = (data, name) =>
    `${name ? `event: ${name}\n` : ''}data: ${JSON.stringify(data)}\n\n`;
  const line = (data) => `${JSON.stringify(data)}\n`;
  const because = (more) => ({ error: { message: 'Because', ...more } });
  const bytewise = (text) => [...Buffer.from(text)].map((byte) => Buffer.of(byte));

  test.each([
    [
      'events',
      event({ type: 'error', ...because({ type: 'overloaded_error' }) }, 'error'),
      ServerError,
    ],
    ['events', 'event: error\ndata: Because\n\n', ApiError],
    ['events', 'event: error\ndata: Because', ApiError],
    ['events', event(because({ code: 'rate_limit_exceeded' })), RateLimitError],
    ['events', event(because({ code: 'insufficient_quota' })), QuotaExceededError],
    ['events', event({ type: 'error', message: 'Because' }), ApiError],
    ['events', event({ id: 'c', choices: [], ...because({ code: 502 }) }), ServerError],
    [
      'events',
      event(
        { response: { status: 'failed', ...because({ code: 'rate_limit_exceeded' }) } },
        'response.failed',
      ),
      RateLimitError,
    ],
    ['events', JSON.stringify(because({ code: 404 })), NotFoundError],
    ['events', JSON.stringify({ message: 'Because' }, null, 2), ApiError],
    ['lines', line({ error: 'Because' }), ApiError],
    ['lines', line({ errors: [{ message: 'Because' }] }), ApiError],
    ['lines', JSON.stringify([because({ code: 429 })], null, 2), RateLimitError],
  ])('is thrown with its reason, and counted: %s %j', async (responseType, text, type) => {
    for (const parse of [undefined, field.object((item) => item.get('text', field.string))]) {
      const { client } = mocked(parse ? bytewise(text) : text);
      const { items, error } = await drain(client.get('/chat', { responseType, parse }));
      expect([items, error.message, error.requestLine]).toEqual([[], 'Because', 'GET /chat']);
      expect(error).toBeInstanceOf(type);
      expect(client.getStats()).toMatchObject({ calls: 1, failures: 1 });
    }
  });

  test.each(['\n', '\r\n', '\r'])('is thrown though it has no data, with %j', async (end) => {
    const text = ['data: 1', '', 'event: error', '', ''].join(end);
    for (const body of [text, bytewise(text)]) {
      const { items, error } = await readBody(body, { responseType: 'events' });
      expect([items.length, error]).toEqual([1, expect.any(ApiError)]);
    }
  });

  test.each([
    ['lines', line({ custom_id: 'a', response: null, ...because({ code: 'x' }) })],
    ['lines', line({ error: null })],
    ['lines', line({ status: 'running', errors: 3, error: '' })],
    ['lines', line({ type: 'error', message: 'A line of a log' })],
    ['events', event({ job: 7, ...because({ code: 'x' }) }, 'job.failed')],
    ['events', event({ text: 'The word "error"' })],
  ])('is not seen in data: %s %j', async (responseType, text) => {
    const { items, error } = await readBody(text, { responseType });
    expect([items.length, error]).toEqual([1, undefined]);
  });

  test('explains an item of the wrong shape', async () => {
    const body = line({ n: 1 }) + line({ model: 'm', error: 'Because' });
    const schema = z.object({ n: z.number() });
    const { items, error } = await readBody(body, { responseType: 'lines', schema });
    expect([items, error.message]).toEqual([[{ n: 1 }], 'Because']);
  });

  test('can be left to the loop', async () => {
    const options = { responseType: 'events', keepErrorItems: true };
    expect(await readBody(event(1, 'error'), options)).toMatchObject({
      items: [{ event: 'error' }],
    });
  });

  test('holds no key', async () => {
    const body = line({ error: 'Bad key sk-stream-key' });
    const { error } = await readBody(body, { responseType: 'lines' }, { apiKey: 'sk-stream-key' });
    expect(inspect(error, { depth: 9 })).not.toContain('sk-stream-key');
  });

  test.each([
    ['Try again in 7s', 7000, 7000],
    ['Slow down', 1, 500],
  ])('pauses the gate if it is a throttle: %s', async (message, leastMs, mostMs) => {
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
    try {
      const { client, mock } = mocked(
        event(1) + event({ error: { type: 'rate_limit_error', message } }),
      );
      expect((await drain(client.get('/', { responseType: 'events' }))).items).toHaveLength(1);
      const next = client.get('/');
      await jest.advanceTimersByTimeAsync(leastMs - 1);
      expect([mock.history.get.length, client.getStats().refusals]).toEqual([1, 1]);
      await jest.advanceTimersByTimeAsync(mostMs);
      expect(mock.history.get).toHaveLength(2);
      await next;
    } finally {
      jest.useRealTimers();
    }
  });
});
