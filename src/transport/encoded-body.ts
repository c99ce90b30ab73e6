import type * as Stream from 'node:stream';
import { ConfigurationError, type SdkError } from '../errors';
import { messageOf } from '../errors/local-errors';
import { nodeBuiltin } from '../support/platform';
import { ignore, isRecord, tagOf } from '../support/values';
import { isStream } from './streams';

/** A body as the adapter takes it. */
export interface EncodedBody {
  data: unknown;
  /** Missing when there is no body, or when the adapter must add a boundary. */
  contentType?: string;
  /** A stream, which is gone once it has been sent. */
  oneShot?: boolean;
  /** The size of a stream that knows it. */
  length?: number;
  /** Set when reading the stream has failed. Not every adapter passes that error on. */
  failure?(): SdkError | undefined;
  /** Lets go of a stream that was not sent to its end. */
  close?(): void;
}

export const NO_BODY: EncodedBody = { data: undefined };

/** A Node or web stream, an async iterable, or a form of the form-data package. */
export type UploadStream = Partial<Stream.Readable> & {
  getHeaders?(): Record<string, string>;
  hasKnownLength?(): boolean;
  getLengthSync?(): number;
};

export function isUploadStream(body: unknown): body is UploadStream {
  return isStream(body) || (isRecord(body) && typeof body.pipe === 'function');
}

/** A failure here is the body's, and must not pass for the connection's. */
async function* read(source: UploadStream, node: typeof Stream): AsyncGenerator<unknown> {
  try {
    const chunks =
      Symbol.asyncIterator in source
        ? (source as AsyncIterable<unknown>)
        : node.pipeline(source as Stream.Readable, new node.PassThrough(), ignore);
    for await (const chunk of chunks) {
      if (typeof chunk === 'string' || ArrayBuffer.isView(chunk)) yield chunk;
      else throw new TypeError(`a chunk is of type ${tagOf(chunk)}, not text or bytes`);
    }
  } catch (cause) {
    throw new ConfigurationError('body', `could not be read: ${messageOf(cause)}`, { cause });
  }
}

/** Any stream, as the one kind that every adapter can send. Nothing is read until it is sent. */
export function encodeStream(source: UploadStream): EncodedBody {
  const node = nodeBuiltin('node:stream');
  if (!node) return { data: source, oneShot: true };
  const stream = source as Stream.Readable;
  if (node.Readable.isDisturbed(stream) && !node.isReadable(stream)) {
    throw new ConfigurationError('body', 'is a stream that has been read already');
  }
  // A file that fails to open while the call waits would end the process. Reading reports it.
  source.on?.('error', ignore);
  const data = node.Readable.from(read(source, node), { objectMode: false }).on('error', ignore);
  return {
    data,
    contentType: source.getHeaders?.()['content-type'],
    length: source.hasKnownLength?.() ? source.getLengthSync?.() : undefined,
    oneShot: true,
    failure: () => (data.errored instanceof ConfigurationError ? data.errored : undefined),
    close() {
      if (data.readableEnded) return;
      // With an error, so that the adapter drops the connection and does not end the body early.
      data.destroy(new Error('The upload was broken off'));
      source.destroy?.();
    },
  };
}
