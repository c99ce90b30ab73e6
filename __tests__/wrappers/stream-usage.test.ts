import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import axios from 'axios';
import { createClient, paceAxios } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { summarizeStream } from '../../src/transport/stream-summary';
import { sleep, times } from '../helpers/promises';
import { virtual } from '../helpers/service';
import { bundledRecipe } from './recipe';

const { costFor, usageFrom } = jest.requireActual(bundledRecipe('Counting tokens')).rateLimit;

const URL = 'https://api.test/v1/chat/completions';
const headers = { 'content-type': 'text/event-stream' };
const event = (data) => `data: ${typeof data === 'string' ? data : JSON.stringify(data)}\r\n\r\n`;
const CHAT = [
  { choices: [{ delta: { content: 'é' } }], usage: null },
  { choices: [], usage: { prompt_tokens: 7, completion_tokens: 3 } },
  '[DONE]',
];

describe('the recipe for tokens', () => {
  it.each([
    ['a chat', CHAT],
    [
      'a message',
      [
        { type: 'message_start', message: { usage: { input_tokens: 7, output_tokens: 1 } } },
        { type: 'message_delta', usage: { output_tokens: 3 } },
        { type: 'message_stop' },
      ],
    ],
    [
      'a response',
      [
        { type: 'response.created', response: { usage: null } },
        { type: 'response.completed', response: { usage: { input_tokens: 7, output_tokens: 3 } } },
      ],
    ],
  ])('reads the usage of %s that comes byte by byte', (_, items) => {
    const costs = [];
    const onChunk = summarizeStream((data) => costs.push(usageFrom({ data }).cost));
    for (const byte of Buffer.from(items.map(event).join(''))) onChunk(Uint8Array.of(byte));
    onChunk(null);
    expect(costs).toEqual([{ tokens: 10, inputTokens: 7, outputTokens: 3 }]);
  });

  const image = 'A'.repeat(400_000);
  const url = `data:image/png;base64,${image}`;
  it.each([
    ['/v1/chat/completions', { messages: [{ image_url: { url } }], max_completion_tokens: 100 }],
    ['/v1/messages', { messages: [{ source: { type: 'base64', data: image } }], max_tokens: 100 }],
    ['/v1/responses', { input: [{ image_url: url }], max_output_tokens: 100 }],
    ['/responses', { input: [{ result: image }], max_output_tokens: 100 }],
    ['/responses', { input: [{ file_data: image }], max_output_tokens: 100 }],
  ])('does not count an image sent to %s as text', (path, body) => {
    expect(costFor({ path, body }).tokens).toBeGreaterThan(1600);
    expect(costFor({ path, body }).tokens).toBeLessThan(1650);
  });

  it('counts text, and leaves other requests alone', () => {
    expect(costFor({ path: '/v1/responses', body: { input: image } }).inputTokens).toBe(100_003);
    expect(costFor({ path: '/v1/models' })).toBeUndefined();
    expect(usageFrom({ data: { error: {} } })).toBeUndefined();
  });
});

/** An event each second. */
async function* chunks(isCut: boolean) {
  for (const item of CHAT.slice(0, isCut ? 2 : 3)) {
    await sleep(1000);
    yield Buffer.from(event(item));
  }
  if (isCut) throw new Error('cut');
}

const body = { max_tokens: 600 };
const adapterOf = (open) => async (config) => ({ status: 200, headers, data: open(), config });
const overService = (request) => (rateLimit, open) => {
  const axios = { adapter: adapterOf(() => Readable.from(open())) as never };
  const service = createClient({ baseUrl: URL, rateLimit, axios });
  return () => service.post('/completions', body, request);
};
/** Each gives a function that starts a chat, and resolves with its stream. */
const READERS = {
  'the paced fetch'(rateLimit, open) {
    const fetch = async () => new Response(ReadableStream.from(open()), { headers });
    const paced = createPacedFetch({ rateLimit, fetch });
    return async () => (await paced(URL, { method: 'POST', body: JSON.stringify(body) })).body;
  },
  paceAxios(rateLimit, open) {
    const adapter = adapterOf(() => Readable.from(open())) as never;
    const http = paceAxios(axios.create({ adapter, responseType: 'stream' }), { rateLimit });
    return async () => (await http.post(URL, body)).data;
  },
  "a service's events": overService({ responseType: 'events', endMarker: '[DONE]' }),
  "a service's stream": overService({ responseType: 'stream' }),
};

describe.each(Object.entries(READERS))('under a token quota, %s', (_, connect) => {
  /** The second at which each of three chats, of which only one fits, gave its first chunk. */
  async function run(isCut: boolean, more = {}) {
    const quotas = { tokens: { limit: 1000, windowMs: 60_000 } };
    const start = connect({ quotas, costFor, usageFrom, ...more }, () => chunks(isCut));
    const startedAt = performance.now();
    const chat = async () => {
      const seconds = [];
      try {
        for await (const chunk of await start())
          if (chunk) seconds.push((performance.now() - startedAt) / 1000);
      } catch (error) {
        if (!isCut) throw error;
      }
      return Math.floor(seconds[0]);
    };
    return Promise.all(times(3, chat));
  }

  it.each([{}, { maxConcurrent: 2 }])('is refunded at its end, and is not buffered (%j)', (more) =>
    virtual(async () => expect(await run(false, more)).toEqual([1, 4, 7]))(),
  );

  it(
    'keeps the estimate if it is cut',
    virtual(async () => expect(await run(true)).toEqual([1, 61, 121])),
  );
});

it('leaves a Node stream whole for a caller who reads it late', async () => {
  const adapter = adapterOf(() => Readable.from(CHAT.map(event))) as never;
  const http = paceAxios(axios.create({ adapter }), { rateLimit: { usageFrom } });
  const { data } = await http.get(URL);
  await sleep(5);
  expect(await text(data)).toBe(CHAT.map(event).join(''));
});
