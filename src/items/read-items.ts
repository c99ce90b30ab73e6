import { toTyped, type Report } from '../dto/reading';
import { ConfigurationError, InvalidResponseError, SdkError } from '../errors';
import { describeErrorBody } from '../errors/error-body';
import type { ApiResponse, RequestInput } from '../http/request';
import { toBytes } from '../support/text';
import { ignore } from '../support/values';
import { isStream, iterable, type Chunks } from '../transport/streams';
import { hasError, streamErrorIn } from './error-items';
import { cutShort, itemTooLarge, splitEvents, splitLines, type RawItem } from './formats';

const DEFAULT_MAX_ITEM_BYTES = 16 * 1024 * 1024;
const DONE = '[DONE]';
const NOT_JSON = Symbol();
/** How one JSON document starts where a stream was due. Lines differ only from an indented one. */
const DOCUMENT_START = { events: /^\s*[{[]/, lines: /^\s*[{[]\s*\n/ };
const TOO_SHORT_TO_TELL = /^\s{0,256}([{[]\r?)?$/;

/** What reading items needs of the call that opened the stream. */
export interface ItemSource {
  options: RequestInput<unknown>;
  parseJson(text: string): unknown;
  report: Report;
  /** Counts the loop, which may still be busy with its items when the body has ended. */
  lifetime: { enter(): void; leave(): void };
  /** The error for a failure that the server reports inside its 2xx. */
  errorFor(body: unknown): unknown;
  /** Counts the error that ends the loop, and makes it name its request and hold no credential. */
  toFailure(error: unknown): unknown;
}

/** A mock or a browser's XHR gives the whole body at once. */
function chunksOf(body: unknown): Chunks | Uint8Array[] {
  if (isStream(body)) return iterable(body);
  const bytes = typeof body === 'string' ? new TextEncoder().encode(body) : toBytes(body);
  if (bytes) return [bytes];
  throw new InvalidResponseError('The response is a value, not a stream, text or bytes');
}

/** The body as text, in pieces that are never empty. */
async function* textsOf(body: unknown): AsyncGenerator<string> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const decode = (chunk?: Uint8Array | string): string => {
    if (typeof chunk === 'string') return chunk;
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw chunk
        ? new InvalidResponseError('The stream is not valid UTF-8')
        : cutShort('inside a character');
    }
  };
  for await (const chunk of chunksOf(body)) {
    const text = decode(chunk);
    if (text !== '') yield text;
  }
  decode();
}

/** A UTF-16 unit takes at most three bytes, so most items need no counting. */
function isLarger(text: string, maxBytes: number): boolean {
  return text.length * 3 > maxBytes && new TextEncoder().encode(text).length > maxBytes;
}

function parsed(text: string, source: ItemSource): unknown {
  try {
    return source.parseJson(text);
  } catch {
    return NOT_JSON;
  }
}

/** Passes a stream's text on. It throws the server's reason if one JSON document came instead. */
async function* unlessDocument(
  texts: AsyncIterable<string>,
  format: 'events' | 'lines',
  maxBytes: number,
  source: ItemSource,
): AsyncGenerator<string> {
  let head = '';
  let isPassing = false;
  for await (const text of texts) {
    if (isPassing) {
      yield text;
    } else if (DOCUMENT_START[format].test((head += text))) {
      if (head.length > maxBytes) throw itemTooLarge(maxBytes);
    } else if (!TOO_SHORT_TO_TELL.test(head)) {
      isPassing = true;
      yield head;
    }
  }
  if (isPassing || head === '') return;
  const document = parsed(head, source);
  if (describeErrorBody(document).message ?? hasError(document)) throw source.errorFor(document);
  yield head;
}

async function* itemsOf(body: unknown, source: ItemSource): AsyncGenerator<unknown> {
  const { options } = source;
  const { endMarker, signal, keepErrorItems, maxItemBytes = DEFAULT_MAX_ITEM_BYTES } = options;
  const isEvents = options.responseType === 'events';
  const isJson = !isEvents || (options.parse ?? options.schema) !== undefined;
  const texts = unlessDocument(textsOf(body), isEvents ? 'events' : 'lines', maxItemBytes, source);
  let index = 0;

  async function valueOf({ data, isUnfinished }: RawItem, event?: string): Promise<unknown> {
    // Text is parsed only to see whether it is an error, or is whole.
    const mustParse = isJson || isUnfinished || event === 'error' || data.includes('"error');
    const value = mustParse ? parsed(data, source) : NOT_JSON;
    const failure = keepErrorItems
      ? undefined
      : streamErrorIn(value === NOT_JSON ? data : value, event);
    if (failure !== undefined) throw source.errorFor(failure);
    if (isUnfinished && value === NOT_JSON && data !== DONE) {
      throw cutShort(isEvents ? 'inside an event' : 'inside a line');
    }
    if (!isJson) return data;
    if (value === NOT_JSON) {
      const hint = data === DONE ? `. Set endMarker: '${DONE}'` : '';
      throw new InvalidResponseError(`Item ${index} of the stream is not JSON${hint}`);
    }
    return toTyped(value, `response.${index++}`, options, source.report).catch((error: unknown) => {
      // The server's reason says more than the fields that are missing beside it.
      throw hasError(value) && !keepErrorItems ? source.errorFor(value) : error;
    });
  }

  source.lifetime.enter();
  try {
    for await (const item of (isEvents ? splitEvents : splitLines)(texts, maxItemBytes)) {
      // One chunk may hold many items, and none is wanted after an abort.
      if (signal?.aborted) throw signal.reason;
      if (isLarger(item.data, maxItemBytes)) throw itemTooLarge(maxItemBytes);
      if (endMarker !== undefined && (item.data === endMarker || item.event === endMarker)) return;
      const event = isEvents ? (item.event ?? 'message') : undefined;
      const isKeepAlive =
        isJson && item.data.trim() === '' && event !== 'error' && !item.isUnfinished;
      if (isKeepAlive) continue;
      const data = await valueOf(item, event);
      yield isEvents ? { event, data, id: item.id } : data;
    }
  } finally {
    source.lifetime.leave();
  }
  if (endMarker !== undefined) throw cutShort(`before ${endMarker}`);
}

/** For a reader that leaves before its first item, when no loop has begun that would do it. */
function discard(body: unknown): void {
  const stream = body as { destroy?(): void; cancel?(): Promise<void> } | undefined;
  stream?.destroy?.();
  stream?.cancel?.().catch(ignore);
}

/** Puts the items that a streamed body holds in its place. */
export function withItems(result: ApiResponse, source: ItemSource): ApiResponse {
  const { data: body, response } = result;
  const items = itemsOf(body, source);
  let taken = false;
  const iterator: AsyncIterator<unknown> = {
    next: () =>
      items.next().catch((error: unknown) => {
        if (error === source.options.signal?.reason) throw error;
        if (error instanceof SdkError) error.status ||= response.status;
        throw source.toFailure(error);
      }),
    return() {
      discard(body);
      return items.return(undefined);
    },
  };
  const data: AsyncIterable<unknown> = {
    [Symbol.asyncIterator]() {
      // A second loop would find nothing, and look like a stream that was empty.
      if (taken) throw new ConfigurationError('The stream', 'can be read only once');
      taken = true;
      return iterator;
    },
  };
  return { ...result, data, response: { ...response, data } };
}
