import {
  BaseHttpClient,
  createAuthPlugin,
  createCachePlugin,
  createClient,
  createLoggerPlugin,
  createRateLimitPlugin,
  createRetryPlugin,
  createTimeoutPlugin,
  isApiCoreError,
  isApiError,
  isGraphQLRequestError,
  isRateLimitError,
  isTimeoutError,
  MemoryStore,
} from 'paceline';
import type {
  ApiCoreError,
  ApiPlugin,
  ApiResponse,
  ClientConfig,
  FetchLike,
  HeaderInput,
  QueryParams,
  RequestContext,
  RequestOptions,
  ResponseContext,
  Transport,
} from 'paceline';

declare const tokens: { current?: string; load(): Promise<string> };

export const fetches: FetchLike[] = [fetch, async (input, init) => fetch(input, init)];
export const headers: HeaderInput[] = [{ a: '1' }, [['a', '1']], new Headers(), {} as HeadersInit];
const query: QueryParams = { q: 'a', page: 2, on: true, ids: [1, 2], none: null, skip: undefined };
// @ts-expect-error A query is flat.
export const nested: QueryParams = { filter: { a: 1 } };

const transport: Transport = {
  execute: async ({ url, method }: RequestContext) => new Response(`${method} ${url}`),
};

const custom: ApiPlugin = {
  name: 'custom',
  priority: 2,
  setup: (client) => void client.getStats(),
  beforeRequest: (ctx) => ({ ...ctx, headers: { ...ctx.headers, 'client-id': '1' } }),
  afterResponse: async (ctx: ResponseContext) => (ctx.response.ok ? ctx : undefined),
  onError: (error, ctx) => console.log(error, ctx.url),
  dispose() {},
};
// @ts-expect-error A hook returns the whole context.
export const partial: ApiPlugin = { name: 'partial', beforeRequest: () => ({ headers: {} }) };

const config: ClientConfig = {
  baseUrl: 'https://api.example.com',
  defaultHeaders: { accept: 'application/json' },
  timeoutMs: 10_000,
  retry: { maxAttempts: 2, delayMs: 250, jitter: true, retriableStatusCodes: [429] },
  logger: console,
  transport,
  plugins: [
    custom,
    createAuthPlugin('token'),
    createAuthPlugin(() => process.env.API_TOKEN),
    createAuthPlugin(() => tokens.load()),
    createAuthPlugin({ getToken: () => tokens.current, headerName: 'x-api-key', scheme: null }),
    createCachePlugin({ store: new MemoryStore(), ttlMs: 60_000, methods: ['GET'] }),
    createLoggerPlugin({ logRequest: true, logResponse: true, logError: true, logger: console }),
    createRateLimitPlugin({ maxConcurrent: 4, minTimeMs: 250 }),
    createRateLimitPlugin({ maxRequestsPerInterval: 30, intervalMs: 60_000 }),
    createRetryPlugin({ maxAttempts: 3, delayMs: 300 }),
    createTimeoutPlugin({ timeoutMs: 30_000 }),
  ],
};
export const clients: BaseHttpClient[] = [createClient(config), new BaseHttpClient(config)];

export async function calls(client: BaseHttpClient, shared: RequestOptions): Promise<unknown[]> {
  const options: RequestOptions = { query, tags: ['search'], cacheKey: 'k', timeoutMs: 1 };
  const result: ApiResponse<{ id: number }> = await client.requestWithResponse<{ id: number }>('/');
  const remaining: string | null = result.response.headers.get('x-ratelimit-remaining');
  const bytes: ArrayBuffer = await client.post<ArrayBuffer>('/', 'q', {
    responseType: 'arrayBuffer',
  });
  const { id } = await client.graphql<{ id: number }, { n: number }>('/', {
    query: '',
    variables: { n: 1 },
  });
  // A wrapper passes its caller's options on, and names the result itself.
  const title: string = await client.get<string>('/', shared);
  return [await client.get('/', options), remaining, bytes, id, title, result.meta['cache.served']];
}

export function narrow(error: unknown): unknown {
  if (isRateLimitError(error)) return error.retryAfterMs satisfies number | undefined;
  if (isTimeoutError(error)) return error.message;
  if (isGraphQLRequestError(error)) return error.graphqlErrors[0]?.message;
  if (isApiError(error)) return [error.status satisfies number, error.responseBody];
  return isApiCoreError(error) && (error satisfies ApiCoreError);
}
