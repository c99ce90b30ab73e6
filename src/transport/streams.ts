import { nodeBuiltin } from '../support/platform';
import type { Scope } from '../support/scope';
import { ignore, isRecord, tagOf } from '../support/values';
import { sizeCheck } from './network-error';
import type { ChunkListener } from './stream-summary';

export type Chunks = AsyncIterable<Uint8Array>;

export function isStream(value: unknown): value is Chunks {
  return isRecord(value) && (Symbol.asyncIterator in value || tagOf(value) === 'ReadableStream');
}

/** In some browsers a `ReadableStream` does not work with `for await`. */
export function iterable(stream: Chunks): Chunks {
  return stream[Symbol.asyncIterator] === undefined
    ? readWebStream(stream as ReadableStream<Uint8Array>)
    : stream;
}

async function* readWebStream(stream: ReadableStream<Uint8Array>): Chunks {
  const reader = stream.getReader();
  try {
    for (let read; !(read = await reader.read()).done;) yield read.value;
  } finally {
    reader.cancel().catch(ignore);
  }
}

/** Reads a stream whole, for a response that turned out not to be the download. */
export async function collect(source: Chunks, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const check = sizeCheck(maxBytes);
  for await (const chunk of iterable(source)) {
    const refusal = check(chunk);
    if (refusal) throw refusal;
    chunks.push(chunk);
  }
  return new Uint8Array(await new Blob(chunks as BlobPart[]).arrayBuffer());
}

/** What a download stays subject to after its call has returned. */
export interface StreamGuard {
  /** Aborts with the caller's signal or at the deadline. It is closed with the stream. */
  scope: Scope;
  /** Limits the wait for one chunk. */
  limitWait(): Scope;
  /** Frees the connection. */
  release(): void;
  /** Called once, when the reader has had all of it, or it has failed or been cancelled. */
  onEnd(): void;
  toError(error: unknown): unknown;
  onChunk: ChunkListener;
}

/** A Node `Readable` for a Node stream, else a web `ReadableStream`. It fails with our errors. */
export function guardStream(source: Chunks, guard: StreamGuard): Chunks {
  const { scope } = guard;
  const chunks = iterable(source)[Symbol.asyncIterator]();
  let isOpen = true;
  const end = (): void => {
    if (isOpen) guard.onEnd();
    isOpen = false;
  };
  const close = (): void => {
    end();
    scope.close();
    guard.release();
  };
  const pull = async (): Promise<Uint8Array | null> => {
    const wait = guard.limitWait();
    try {
      const { done, value } = (await wait.race(chunks.next())) as IteratorResult<Uint8Array, null>;
      const chunk = done ? null : value;
      if (done) scope.close();
      guard.onChunk(chunk);
      return chunk;
    } catch (error) {
      // Read before `close`, which aborts the scope with a reason of its own.
      const failure = scope.aborted ? scope.reason : guard.toError(error);
      close();
      throw failure;
    } finally {
      wait.close();
    }
  };
  if (scope.aborted) close();
  else scope.onAbort(close);

  const Readable = 'pipe' in source ? nodeBuiltin('node:stream')?.Readable : undefined;
  if (Readable) {
    return new Readable({
      read() {
        pull().then(
          (chunk) => this.push(chunk),
          (error: Error) => this.destroy(error),
        );
      },
      destroy(error, done) {
        close();
        done(error);
      },
    });
  }
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const chunk = await pull();
        if (chunk) return controller.enqueue(chunk);
        controller.close();
        end();
      },
      cancel: close,
    },
    { highWaterMark: 0 },
  );
}
