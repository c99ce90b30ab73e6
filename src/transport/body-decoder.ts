import type { Transform, Writable } from 'node:stream';
import { nodeBuiltin } from '../support/platform';
import { ignore } from '../support/values';
import type { DecoderFactory } from './decoders';
import type { SizeCheck } from './network-error';

/** Where a body's bytes come from. */
interface Source {
  pause(): unknown;
  resume(): unknown;
}

/**
 * Turns a body's bytes into a stream that is decompressed and bounded in size. It fails if the
 * compressed data ends early. The source is read no faster than the stream is.
 */
export class BodyDecoder {
  readonly stream: Transform;
  readonly #decoders: DecoderFactory[];
  readonly #source: Source | undefined;
  #input: Writable | undefined;

  /** @param check - Sees each chunk after decompression. */
  constructor(decoders: DecoderFactory[], check: SizeCheck, source?: Source) {
    const { Transform } = nodeBuiltin('node:stream')!;
    this.#decoders = decoders;
    this.#source = source;
    // A failure before the first read must wait for the reader, and not end the process.
    this.stream = new Transform({
      transform: (chunk: Uint8Array, _, done) => done(check(chunk), chunk),
    }).on('error', ignore);
  }

  write(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    this.#input ??= this.#open(chunk).on('drain', () => this.#source?.resume());
    if (!this.#input.write(chunk)) this.#source?.pause();
  }

  end(): void {
    (this.#input ?? this.stream).end();
  }

  /** Put off until there are bytes: an empty body is valid whatever its `Content-Encoding`. */
  #open(head: Uint8Array): Writable {
    const layers = this.#decoders.map((create, index) => create(index === 0 ? head : undefined));
    // A failure reaches whoever reads the stream.
    if (layers.length > 0) nodeBuiltin('node:stream')!.pipeline([...layers, this.stream], ignore);
    return layers[0] ?? this.stream;
  }
}
