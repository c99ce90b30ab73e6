/** A request, as handlers, fault scripts and latency functions see it. */
export interface TestRequest {
  /** How many requests were sent to the API before this one. */
  index: number;
  /** The method, in upper case. */
  method: string;
  /** The whole URL. */
  url: string;
  /** The path without the query, still percent-encoded. */
  path: string;
  /** The decoded `:name` segments of the route that matched, and its `*`. */
  params: Record<string, string>;
  /** The query. */
  query: URLSearchParams;
  /** The headers, by lower-case name. */
  headers: Record<string, string>;
  /** The bytes of the body. */
  rawBody: Buffer;
  /** Parsed JSON, an object for a form, `FormData` for multipart, else text; none if empty. */
  body: unknown;
  /** What `rateLimit.cost` gave for it, once the limiter has seen it. */
  cost?: TestCost;
  /** The quotas that its reply reports, as they stood once the limiter had judged it. */
  quotas?: TestQuotaState[];
}

/** Amounts by unit, such as `{ tokens: 1200 }`. */
export type TestCost = Record<string, number>;

/** The figures of one quota at one moment. */
export interface TestQuotaState {
  /** Its key in `buckets` or `quotas`, or `'default'` for the main limit. */
  name: string;
  /** What it counts. */
  unit: string;
  /** The amount per window. */
  limit: number;
  /** The window. */
  windowMs: number;
  /** The whole amount that is left. */
  remaining: number;
  /** The time until its reset, whose meaning depends on the algorithm. */
  resetInMs: number;
}

/** A request as a front hands it to the model. */
export interface WireRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
  rawBody: Buffer;
}

/** The largest request body that the API takes. */
export const MAX_BODY_BYTES = 64 * 2 ** 20;

/** Reads a body to its end, keeping just enough of one that is too large to show that it is. */
export async function readBody(stream: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
    size += chunk.length;
  }
  return Buffer.concat(chunks);
}

/** Builds the request that users' functions see. */
export async function parseRequest(wire: WireRequest, index: number): Promise<TestRequest> {
  const { method, url, headers, rawBody } = wire;
  return {
    index,
    method,
    url: url.href,
    path: url.pathname,
    params: {},
    query: url.searchParams,
    headers,
    rawBody,
    body: await parseBody(rawBody, headers['content-type'] ?? ''),
  };
}

async function parseBody(bytes: Buffer, type: string): Promise<unknown> {
  if (bytes.length === 0 || bytes.length > MAX_BODY_BYTES) return undefined;
  try {
    if (/^multipart\/form-data/i.test(type)) {
      const headers = { 'content-type': type };
      return await new Response(new Uint8Array(bytes), { headers }).formData();
    }
    if (/^[^;]*[/+]json\b/i.test(type)) return JSON.parse(bytes.toString());
    if (/^application\/x-www-form-urlencoded/i.test(type)) {
      return Object.fromEntries(new URLSearchParams(bytes.toString()));
    }
  } catch {
    // A body that is not what it claims to be stays text, for the handler to judge.
  }
  return bytes.toString();
}
