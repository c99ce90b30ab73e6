import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { onSocket } from './fronts';

const question = {
  model: 'any',
  max_tokens: 3000,
  messages: [{ role: 'user' as const, content: 'Hi' }],
};

const startModel = (headers) =>
  onSocket({
    rateLimit: {
      limit: 100,
      windowMs: 3_600_000,
      headers,
      quotas: { tokens: { limit: 4000, unit: 'tokens' } },
      cost: ({ body }) => ({ tokens: body.max_tokens }),
      actualCost: (_request, { body }) => ({ tokens: body.usage.output_tokens }),
    },
    routes: { 'POST /*': ({ cost }) => ({ body: { usage: { output_tokens: cost.tokens / 3 } } }) },
  });

const settings = ({ url }) => ({ baseURL: url, apiKey: 'test', maxRetries: 0 });

it.each([
  [
    'by-unit',
    'x-ratelimit-remaining-tokens',
    (api) => new OpenAI(settings(api)).chat.completions,
    OpenAI.RateLimitError,
  ],
  [
    'anthropic',
    'anthropic-ratelimit-tokens-remaining',
    (api) => new Anthropic(settings(api)).messages,
    Anthropic.RateLimitError,
  ],
])("counts a vendor's client's tokens, as %s", async (style, header, connect, RateLimitError) => {
  const chat = connect((await startModel(style)).api);
  for (const left of ['1000', '0']) {
    const { data, response } = await chat.create(question).withResponse();
    expect([data.usage.output_tokens, response.headers.get(header)]).toEqual([1000, left]);
  }
  await expect(chat.create(question)).rejects.toThrow(RateLimitError);
});
