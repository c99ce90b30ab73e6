// Streams chats through real SDKs under a configured token quota, and prints the text of each.
import { createOpenAI } from '@ai-sdk/openai';
import { Anthropic } from '@anthropic-ai/sdk';
import { streamText } from 'ai';
import { OpenAI } from 'openai';
import { createPacedFetch } from 'paceline/fetch';
import { startTestApi } from 'paceline/testing';

const stream = (...items) => ({
  headers: { 'content-type': 'text/event-stream' },
  body: items
    .map(
      (item) =>
        (item.type ? `event: ${item.type}\n` : '') +
        `data: ${item.length ? item : JSON.stringify(item)}\n\n`,
    )
    .join(''),
});
const usage = { input_tokens: 7, output_tokens: 3 };
const response = { id: 'r', created_at: 1, model: 'test' };
const item = { type: 'message', id: 'm' };
const routes = {
  'POST /chat/completions': () =>
    stream(
      { choices: [{ index: 0, delta: { content: 'Hi' } }] },
      { choices: [], usage: { prompt_tokens: 7, completion_tokens: 3 } },
      '[DONE]',
    ),
  'POST /responses': () =>
    stream(
      { type: 'response.created', response },
      { type: 'response.output_item.added', output_index: 0, item },
      { type: 'response.output_text.delta', item_id: 'm', delta: 'Hi' },
      { type: 'response.completed', response: { ...response, usage } },
    ),
  'POST /v1/messages': () =>
    stream(
      { type: 'message_start', message: { usage } },
      { type: 'content_block_delta', delta: { text: 'Hi' } },
      { type: 'message_delta', usage: { output_tokens: 3 } },
      { type: 'message_stop' },
    ),
};

async function joined(parts, textOf): Promise<string> {
  let text = '';
  for await (const part of await parts) text += textOf(part) ?? '';
  return text;
}

const chat = { model: 'test', messages: [], max_tokens: 1000, stream: true } as const;
const viaAi = (kind: string) => (options) => {
  const model = createOpenAI(options)[kind]('test');
  return joined(streamText({ model, prompt: 'Hello', maxRetries: 0 }).textStream, String);
};
const CHATS = {
  'ai, chat': viaAi('chat'),
  'ai, responses': viaAi('responses'),
  openai: (options) =>
    joined(
      new OpenAI(options).chat.completions.create(chat),
      (part) => part.choices[0]?.delta.content,
    ),
  anthropic: (options) =>
    joined(new Anthropic(options).messages.create(chat), (part) => part.delta?.text),
};

async function main() {
  const recipe = await import(process.argv[2]);
  const rateLimit = { ...recipe.rateLimit, quotas: { tokens: { limit: 3500, windowMs: 60_000 } } };
  const api = await startTestApi({ routes });
  const results = {};
  for (const [name, ask] of Object.entries(CHATS)) {
    // Only three estimates fit, so without refunds the fourth chat would fail unsent.
    const fetch = createPacedFetch({ rateLimit });
    const options = { baseURL: api.url, apiKey: 'test', fetch: fetch.with({ maxWaitMs: 0 }) };
    results[name] = [];
    for (let n = 0; n < 10; n++) results[name].push(await ask(options));
  }
  await api.close();
  console.log(JSON.stringify(results));
}

void main();
