import { toTyped } from '../dto/typed';
import { ConfigurationError, InvalidResponseError, SdkError } from '../errors';
import type { ApiResponse, RequestInput } from '../http/request';
import { toBytes } from '../support/text';
import { ignore } from '../support/values';
import { isStream, iterable, type Chunks } from '../transport/streams';
import { splitEvents } from './events';
import { cutShort, itemTooLarge, type Format, type RawItem } from './format';
import { splitLines } from './lines';

const DEFAULT_MAX_ITEM_BYTES = 16 * 1024 * 1024;

/** What reading items needs of the call that opened the stream. */
export interface ItemSource {
  options: RequestInput<unknown>;
  parseJson(text: string): unknown;
  /** Makes an error name its request, and hold no credential. */
  toFailure(error: SdkError): unknown;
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

function valueOf({ data }: RawItem, index: number, source: ItemSource): Promise<unknown> {
  let value: unknown;
  try {
    value = source.parseJson(data);
  } catch {
    const hint = data === '[DONE]' ? `. Set endMarker: '[DONE]'` : '';
    throw new InvalidResponseError(`Item ${index} of the stream is not JSON${hint}`);
  }
  return toTyped(value, `response.${index}`, source.options);
}

async function* itemsOf(body: unknown, source: ItemSource): AsyncGenerator<unknown> {
  const { options } = source;
  const { endMarker, signal, maxItemBytes = DEFAULT_MAX_ITEM_BYTES } = options;
  const isEvents = options.responseType === 'events';
  const split: Format = isEvents ? splitEvents : splitLines;
  const isJson = !isEvents || (options.parse ?? options.schema) !== undefined;
  let index = 0;
  for await (const item of split(textsOf(body), maxItemBytes)) {
    // One chunk may hold many items, and none is wanted after an abort.
    if (signal?.aborted) throw signal.reason;
    if (isLarger(item.data, maxItemBytes)) throw itemTooLarge(maxItemBytes);
    if (endMarker !== undefined && (item.data === endMarker || item.event === endMarker)) return;
    const data = isJson ? await valueOf(item, index++, source) : item.data;
    yield isEvents ? { event: item.event ?? 'message', data, id: item.id } : data;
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
        if (!(error instanceof SdkError) || error === source.options.signal?.reason) throw error;
        error.status ||= response.status;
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
