import { startTimer } from '../support/clock';
import { ignore } from '../support/values';
import type { ChunkListener } from '../transport/stream-summary';
import type { ClientBody } from './client';

type Bytes = ReadableStream<Uint8Array>;

const PEEK_BYTES = 1024 * 1024;
const PEEK_MS = 1000;
/** So that a short body ends, and frees its slot, even if the caller never reads it. */
const READ_AHEAD_BYTES = 64 * 1024;

/** Cancels the source of a body that its caller has dropped. */
let dropped: FinalizationRegistry<ReadableStreamDefaultReader> | undefined;

export function isWebStream(value: unknown): value is Bytes {
  return typeof (value as Partial<Bytes> | null | undefined)?.getReader === 'function';
}

/** All of a stream, or nothing if it fails or passes a bound. It never rejects. */
export async function readWithin(
  stream: Bytes,
  maxBytes: number,
  maxMs: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const reader = stream.getReader();
  let isWhole = true;
  const giveUp = (): void => {
    isWhole = false;
    reader.cancel().catch(ignore);
  };
  const cancelTimer = startTimer(maxMs, giveUp);
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for (let read; !(read = await reader.read()).done;) {
      chunks.push(read.value);
      // Written so that a chunk which is not bytes, and so has no size, gives up too.
      if (!((size += read.value.byteLength) <= maxBytes)) giveUp();
    }
  } catch {
    isWhole = false;
  }
  cancelTimer();
  if (!isWhole) return undefined;
  const whole = new Uint8Array(size);
  chunks.reduce((offset, chunk) => (whole.set(chunk, offset), offset + chunk.byteLength), 0);
  return whole;
}

function isByteStream(stream: Bytes): boolean {
  try {
    stream.getReader({ mode: 'byob' }).releaseLock();
    return true;
  } catch {
    return false;
  }
}

/** @param asBytes - Makes a byte stream, which a reader may read into a buffer of its own. */
function relay(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  asBytes: boolean,
  onChunk: ChunkListener | undefined,
): Bytes {
  const source: UnderlyingSource<Uint8Array> = {
    async pull(controller) {
      let read = await reader.read();
      // A byte stream takes no empty chunk.
      while (read.value?.byteLength === 0) read = await reader.read();
      onChunk?.(read.value ?? null);
      if (!read.done) return controller.enqueue(read.value as Uint8Array<ArrayBuffer>);
      controller.close();
      // A read into the caller's buffer does not end with the stream unless it is answered.
      if ('byobRequest' in controller) controller.byobRequest?.respond(0);
    },
    cancel: (reason) => reader.cancel(reason),
  };
  const highWaterMark = READ_AHEAD_BYTES;
  return asBytes
    ? new ReadableStream({ ...source, type: 'bytes' }, { highWaterMark })
    : new ReadableStream(source, { highWaterMark, size: (chunk) => chunk.byteLength });
}

/** A body that is a web stream. Until it is peeked at or watched, `stream` is the original. */
export class WebBody implements ClientBody {
  #stream: Bytes;

  constructor(stream: Bytes) {
    this.#stream = stream;
  }

  get stream(): Bytes {
    return this.#stream;
  }

  peek(): Promise<unknown> {
    const [copy, rest] = this.#stream.tee();
    this.#stream = rest;
    return readWithin(copy, PEEK_BYTES, PEEK_MS);
  }

  watch(onEnd: () => void, onChunk?: ChunkListener): void {
    const asBytes = isByteStream(this.#stream);
    const reader = this.#stream.getReader();
    reader.closed.then(onEnd, onEnd);
    this.#stream = relay(reader, asBytes, onChunk);
    if (typeof FinalizationRegistry === 'undefined') return;
    dropped ??= new FinalizationRegistry(cancelReader);
    dropped.register(this.#stream, reader);
  }

  discard(): void {
    this.#stream.cancel().catch(ignore);
  }
}

function cancelReader(reader: ReadableStreamDefaultReader): void {
  reader.cancel().catch(ignore);
}
