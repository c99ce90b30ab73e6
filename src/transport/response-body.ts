import { InvalidResponseError } from '../errors';
import { summariseText } from '../errors/error-body';
import { messageOf } from '../errors/local-errors';
import { JSON_TYPE } from '../http/headers';
import type { HttpResponse } from '../response/response';
import type { RequestContext } from '../http/request';
import { decodeText, toBytes } from '../support/text';

type Parse = (text: string) => unknown;

const TEXT_TYPE = /^text\/|xml|javascript|urlencoded|ndjson|yaml|charset=/i;
const HTML = /^\s*(<!doctype html|<html|<head|<body)/i;
const LOOKS_LIKE_JSON = /^\s*[[{]/;

function invalid({ status, headers }: HttpResponse, problem: string): InvalidResponseError {
  const encoding = headers['content-encoding'];
  const hint = encoding ? ` (Content-Encoding: ${encoding})` : '';
  return new InvalidResponseError(`The response (HTTP ${status}) ${problem}${hint}`, { status });
}

function toArrayBuffer(bytes: Uint8Array): ArrayBuffer {
  // A Buffer may be a slice of a pool that holds other data.
  return new Uint8Array(bytes).buffer;
}

function readText(response: HttpResponse, bytes: Uint8Array): string {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw invalid(response, 'is gzip that its headers do not announce');
  }
  const charset = /charset="?([\w.:-]+)/i.exec(response.headers['content-type'] ?? '')?.[1];
  try {
    return decodeText(bytes, charset);
  } catch (error) {
    const unknown = (error as Error).name === 'RangeError';
    throw invalid(
      response,
      unknown ? `has the unknown charset ${charset}` : `is not valid ${charset ?? 'UTF-8'}`,
    );
  }
}

function readJsonOrText(
  response: HttpResponse,
  text: string,
  request: RequestContext,
  parse: Parse,
): unknown {
  const type = response.headers['content-type'] ?? '';
  const accept = request.headers.accept ?? '';
  const isJson = request.responseType === 'json' || JSON_TYPE.test(type);
  const jsonWasDue = isJson || (/json/i.test(accept) && !/html|\*/i.test(accept));
  if (!isJson && !LOOKS_LIKE_JSON.test(text)) {
    const isPage = HTML.test(text) || (/html/i.test(type) && /^\s*</.test(text));
    if (!jsonWasDue || !isPage) return text;
  }
  if (text.trim() === '') return undefined;
  try {
    return parse(text);
  } catch (error) {
    if (/^\s*</.test(text)) {
      const title = summariseText(text);
      throw invalid(response, `is HTML where JSON was due${title && `: "${title}"`}`);
    }
    if (!isJson && !(jsonWasDue && /^$|html/i.test(type))) return text;
    // The parser's message quotes a scrap of the body, too short for redaction to recognise.
    const position = /position \d+|end of JSON input/.exec(messageOf(error))?.[0];
    throw invalid(response, `is malformed JSON${position ? ` at ${position}` : ''}`);
  }
}

function isBinary({ headers }: HttpResponse, bytes: Uint8Array): boolean {
  const type = headers['content-type'];
  return type !== undefined && !JSON_TYPE.test(type) && !TEXT_TYPE.test(type) && bytes.length > 0;
}

function readSuccess(response: HttpResponse, request: RequestContext, parse: Parse): unknown {
  const { data } = response;
  const { responseType } = request;
  const bytes = toBytes(data);
  if (responseType === 'arrayBuffer' || responseType === 'blob') {
    const content = bytes ?? new TextEncoder().encode(typeof data === 'string' ? data : '');
    const type = response.headers['content-type'];
    return responseType === 'blob'
      ? new Blob([content as BlobPart], { type })
      : toArrayBuffer(content);
  }
  if (bytes && responseType === 'auto' && isBinary(response, bytes)) {
    // Object stores serve JSON under the default binary type.
    const text = /octet-stream/.test(response.headers['content-type']!) && sniffJson(bytes, parse);
    return text || toArrayBuffer(bytes);
  }
  const text = bytes ? readText(response, bytes) : data;
  // A mock adapter or an interceptor has given a value, not a body.
  if (typeof text !== 'string' || responseType === 'text') return text;
  return text === '' ? undefined : readJsonOrText(response, text, request, parse);
}

function sniffJson(bytes: Uint8Array, parse: Parse): unknown {
  try {
    return (bytes[0] === 0x7b || bytes[0] === 0x5b) && parse(decodeText(bytes));
  } catch {
    return undefined;
  }
}

/** Reads a failure's body as well as it can. It never throws, as that would hide the HTTP status. */
export function readFailure(response: HttpResponse, parse: Parse): unknown {
  const bytes = toBytes(response.data);
  let text = response.data;
  try {
    if (bytes) text = readText(response, bytes);
  } catch {
    text = new TextDecoder().decode(bytes);
  }
  if (typeof text !== 'string') return text;
  try {
    return parse(text);
  } catch {
    return text || undefined;
  }
}

/** Turns a raw body into the value that `responseType` asks for. */
export function decodeBody(response: HttpResponse, request: RequestContext, parse: Parse): unknown {
  if (!response.ok) return readFailure(response, parse);
  if (request.responseType !== 'stream') return readSuccess(response, request, parse);
  // `fetch` gives no stream for a status that has no body.
  return response.data ?? new Blob([]).stream();
}
