import { toResponseHeaders, type HttpResponse } from '../../response/response';
import { isSensitiveName, redact, secretsIn } from '../../http/redact';
import type { RequestContext } from '../../http/request';
import { withoutQuery, withQuery } from '../../http/url';
import { listDigits, restoreDigits } from '../../support/json';
import { isRecord } from '../../support/values';
import type { CallChain, ResponseContext } from '../plugin';
import { copyData } from './data';
import type { CacheEntry } from './store';

/** Such a header leads to the next page, though it is often called a token. */
const PAGING_HEADER = /next|continuation/;
/** A shorter value under a name such as `sort_key` is a word that the answer may well repeat. */
const MIN_QUERY_SECRET_LENGTH = 16;

function keptHeaders({ headers }: HttpResponse): [string, string][] {
  return Object.entries(headers as Record<string, string>).filter(
    ([name]) => !isSensitiveName(name) || PAGING_HEADER.test(name),
  );
}

/** A copy of the result, or nothing if a parser or plugin made it more than plain data. */
export function toEntry(
  { data, response, request }: ResponseContext,
  freshUntilMs: number,
): CacheEntry | undefined {
  const { status, statusText, url } = response;
  try {
    const copy = copyData(data);
    const longNumbers = listDigits(data);
    return {
      status,
      statusText,
      ...(url !== withoutQuery(request.url) && { url }),
      headers: Object.fromEntries(keptHeaders(response)),
      data: copy,
      ...(longNumbers.length > 0 && { longNumbers }),
      ...(response.data !== data && { body: copyData(response.data) }),
      freshUntilMs,
      tags: [],
    };
  } catch {
    return undefined;
  }
}

/** The entry after a 304, whose headers replace all but those that describe the body. */
export function renewed(
  entry: CacheEntry,
  response: HttpResponse,
  freshUntilMs: number,
): CacheEntry {
  const news = keptHeaders(response).filter(([name]) => !name.startsWith('content-'));
  return { ...entry, headers: { ...entry.headers, ...Object.fromEntries(news) }, freshUntilMs };
}

/** A result that the caller is free to change. */
export function fromEntry(entry: CacheEntry, request: RequestContext): ResponseContext {
  const { status, statusText, url = withoutQuery(request.url) } = entry;
  const data = copyData(entry.data);
  restoreDigits(data, entry.longNumbers ?? []);
  const body = 'body' in entry ? copyData(entry.body) : data;
  const headers = toResponseHeaders(entry.headers);
  const response = { status, statusText, ok: true, url, headers, data: body };
  return { data, response, request, meta: { ...request.meta, 'cache.served': true } };
}

/** Whether what a store gave back can be served. */
export function isEntry(value: unknown): value is CacheEntry {
  return (
    isRecord(value) &&
    typeof value.status === 'number' &&
    typeof value.freshUntilMs === 'number' &&
    isRecord(value.headers) &&
    Array.isArray(value.tags)
  );
}

/** GraphQL reports failure with a 200. */
function reportsErrors(body: unknown): boolean {
  if (Array.isArray(body))
    return body.some((one) => isRecord(one) && 'data' in one && reportsErrors(one));
  return isRecord(body) && Array.isArray(body.errors) && body.errors.length > 0;
}

function echoesCredential(entry: CacheEntry, sent: RequestContext, chain: CallChain): boolean {
  const query = Object.fromEntries(new URL(withQuery(sent.url, sent.query)).searchParams);
  const inQuery = secretsIn(query).filter(({ length }) => length >= MIN_QUERY_SECRET_LENGTH);
  const text = JSON.stringify(
    [entry.url, entry.headers, entry.data, entry.body],
    (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value),
  );
  return redact(chain.redact(text), [...secretsIn(sent.headers), ...inQuery]) !== text;
}

/** Whether the answer to `sent` may outlast the calls that waited for it. */
export function mayStore(entry: CacheEntry, sent: RequestContext, chain: CallChain): boolean {
  const { status, headers } = entry;
  // A 202 says that the answer is still to come.
  const isAnswer = status >= 200 && status < 300 && status !== 202;
  return (
    isAnswer &&
    !/\bno-store\b/i.test(headers['cache-control'] ?? '') &&
    !headers.vary?.includes('*') &&
    ![entry.data, entry.body].some(reportsErrors) &&
    !echoesCredential(entry, sent, chain)
  );
}
