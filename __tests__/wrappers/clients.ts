import { createPacedFetch } from 'paceline/fetch';

const chat = (content: string) => ({
  model: 'test',
  max_tokens: 100,
  messages: [{ role: 'user' as const, content }],
});

/** Each recipe of docs/other-clients.md, aimed at `url`. It gives a function that posts some text. */
export const CLIENTS: Record<string, (url: string) => Promise<(text: string) => Promise<unknown>>> =
  {
    async openai(baseURL) {
      const { OpenAI } = await import('openai');
      const client = new OpenAI({
        baseURL,
        apiKey: 'test',
        fetch: createPacedFetch(),
        maxRetries: 0,
      });
      return (text) => client.chat.completions.create(chat(text));
    },
    async anthropic(baseURL) {
      const { Anthropic } = await import('@anthropic-ai/sdk');
      const client = new Anthropic({
        baseURL,
        apiKey: 'test',
        fetch: createPacedFetch(),
        maxRetries: 0,
      });
      return (text) => client.messages.create(chat(text));
    },
    async octokit(baseUrl) {
      const { Octokit } = await import('@octokit/core');
      const client = new Octokit({ baseUrl, auth: 'test', request: { fetch: createPacedFetch() } });
      return async (text) => (await client.request('POST /markdown', { text })).data;
    },
    async stripe(url) {
      const { default: Stripe } = await import('stripe');
      const { hostname: host, port } = new URL(url);
      const client = new Stripe('sk_test_none', {
        ...{ host, port, protocol: 'http', telemetry: false },
        httpClient: Stripe.createFetchHttpClient(createPacedFetch()),
        maxNetworkRetries: 0,
        timeout: 2 ** 31 - 1,
      });
      return (description) => client.customers.create({ description });
    },
    async ky(url) {
      const { default: ky } = await import('ky');
      const client = ky.create({ fetch: createPacedFetch(), retry: 0, timeout: false });
      return (text) => client.post(`${url}/notes`, { json: { text } }).json();
    },
    async 'openapi-fetch'(baseUrl) {
      const { default: createClient } = await import('openapi-fetch');
      const client = createClient({ baseUrl, fetch: createPacedFetch() });
      return async (text) => (await client.POST('/notes', { body: { text } })).data;
    },
  };
