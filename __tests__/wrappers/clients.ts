import axios from 'axios';
import { paceAxios } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';

const chat = (content: string) => ({
  model: 'test',
  max_tokens: 100,
  messages: [{ role: 'user' as const, content }],
});

/** A reply that each client accepts, with `text` as its content. */
export const echo = (text: string) => ({
  echo: text,
  choices: [{ index: 0, finish_reason: 'stop', message: { role: 'assistant', content: text } }],
});

const retry = { retriableStatusCodes: [408, 409, 429, 500, 502, 503, 504, 529] };

interface Setting {
  /** Without Paceline, and with the client's own defaults. */
  isBare?: boolean;
  /** Stands for the client's default timeout, which is too long for a test. */
  timeoutMs?: number;
}

type Connect = (url: string, setting?: Setting) => Promise<(text: string) => Promise<unknown>>;

/** Each recipe of docs/other-clients.md, aimed at `url`. It gives a function that sends some text. */
export const CLIENTS: Record<string, Connect> = {
  async openai(baseURL, { isBare, timeoutMs: timeout } = {}) {
    const { OpenAI } = await import('openai');
    const fetch = isBare ? undefined : createPacedFetch();
    const client = new OpenAI({ baseURL, apiKey: 'test', timeout, fetch });
    return (text) => client.chat.completions.create(chat(text));
  },
  async anthropic(baseURL, { isBare, timeoutMs: timeout } = {}) {
    const { Anthropic } = await import('@anthropic-ai/sdk');
    const fetch = isBare ? undefined : createPacedFetch();
    const client = new Anthropic({ baseURL, apiKey: 'test', timeout, fetch });
    return (text) => client.messages.create(chat(text));
  },
  async ai(baseURL, { isBare } = {}) {
    const { generateText } = await import('ai');
    const { createOpenAI } = await import('@ai-sdk/openai');
    const fetch = isBare ? undefined : createPacedFetch({ retry, idempotent: true });
    const maxRetries = isBare ? undefined : 0;
    const model = createOpenAI({ baseURL, apiKey: 'test', fetch }).chat('test');
    return async (prompt) => ({ echo: (await generateText({ model, prompt, maxRetries })).text });
  },
  async octokit(baseUrl, { isBare } = {}) {
    const { Octokit } = await import('@octokit/core');
    const fetch = isBare ? undefined : createPacedFetch();
    const client = new Octokit({ baseUrl, auth: 'test', request: { fetch } });
    return async (text) => (await client.request('POST /markdown', { text })).data;
  },
  async stripe(url, { isBare, timeoutMs = 80_000 } = {}) {
    const { default: Stripe } = await import('stripe');
    const { hostname: host, port } = new URL(url);
    const recipe = () => ({
      httpClient: Stripe.createFetchHttpClient(createPacedFetch({ retry, timeoutMs })),
      maxNetworkRetries: 0,
      timeout: 2 ** 31 - 1,
    });
    const client = new Stripe('sk_test_none', {
      ...{ host, port, protocol: 'http', telemetry: false },
      ...(isBare ? { timeout: timeoutMs } : recipe()),
    });
    return (description) => client.customers.create({ description });
  },
  async ky(url, { isBare, timeoutMs = 10_000 } = {}) {
    const { default: ky } = await import('ky');
    const client = isBare
      ? ky.create({ timeout: timeoutMs })
      : ky.create({ fetch: createPacedFetch({ timeoutMs }), retry: 0, timeout: false });
    // ky repeats a PUT, and not a POST.
    return (text) => client.put(`${url}/notes`, { json: { text } }).json();
  },
  async 'openapi-fetch'(baseUrl, { isBare } = {}) {
    const { default: createClient } = await import('openapi-fetch');
    const client = createClient({ baseUrl, fetch: isBare ? undefined : createPacedFetch() });
    return async (text) => (await client.POST('/notes', { body: { text } })).data;
  },
  async axios(baseURL, { isBare, timeoutMs: timeout } = {}) {
    const instance = axios.create({ baseURL, timeout });
    const client = isBare ? instance : paceAxios(instance);
    return async (text) => (await client.post('/notes', { text })).data;
  },
};
