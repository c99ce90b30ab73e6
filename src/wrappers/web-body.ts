import { startTimer } from '../support/clock';
import { ignore } from '../support/values';
import type { ReplyBody } from './client';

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

function relay(reader: ReadableStreamDefaultReader<Uint8Array>): Bytes {
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await reader.read();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.byteLength },
  );
}

/** A body that is a web stream. Until it is peeked at or watched, `stream` is the original. */
export class WebBody implements ReplyBody {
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

  onEnd(listener: () => void): void {
    const reader = this.#stream.getReader();
    reader.closed.then(listener, listener);
    this.#stream = relay(reader);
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
