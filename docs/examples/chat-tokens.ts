// Paces chat requests by their tokens, against a local API that counts them as a model's does.
import assert from 'node:assert/strict';
import { createPacedFetch } from 'paceline/fetch';
import { startTestApi } from 'paceline/testing';

type Chat = { model: string; messages: unknown[]; max_tokens?: number };
type Completion = { usage?: { total_tokens: number } };

function estimateTokens({ messages, max_tokens = 1024 }: Chat): number {
  return Math.ceil(JSON.stringify(messages).length / 4) + max_tokens;
}

async function main(): Promise<void> {
  const api = await startTestApi({
    rateLimit: {
      limit: 500,
      windowMs: 60_000,
      headers: 'by-unit',
      quotas: { tokens: { limit: 10_000, unit: 'tokens' } },
      cost: ({ body }) => ({ tokens: estimateTokens(body as Chat) }),
      actualCost: () => ({ tokens: 40 }),
    },
    routes: { 'POST /chat/completions': () => ({ body: { usage: { total_tokens: 40 } } }) },
  });
  const paced = createPacedFetch({
    rateLimit: {
      costFor: ({ path, body }) =>
        path.endsWith('/chat/completions') ? { tokens: estimateTokens(body as Chat) } : undefined,
      partitionFor: ({ body }) => (body as Chat | undefined)?.model,
      usageFrom: ({ data }) => ({ cost: { tokens: (data as Completion).usage?.total_tokens } }),
    },
  });

  // Together they reserve four times the quota, and fit because each uses far less.
  const body = JSON.stringify({ model: 'small', messages: ['Hello'], max_tokens: 2000 });
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
  const ask = async (): Promise<unknown> =>
    (await paced(`${api.url}/chat/completions`, init)).json();
  await Promise.all(Array.from({ length: 20 }, ask));
  await api.close();

  assert.equal(api.stats.refused, 0);
  console.log(api.stats);
}

void main();
