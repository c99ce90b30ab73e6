import { pipeline, Transform, type Writable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { DecoderFactory } from '../decoders';

/** A response's body as a stream, decompressed. The socket is read no faster than the stream is. */
export class Download {
  readonly stream: Transform;
  readonly #decoders: DecoderFactory[];
  readonly #controller: Dispatcher.DispatchController;
  #input: Writable | undefined;

  /** @param admit - Sees each decompressed chunk, and gives an error to end the stream with. */
  constructor(
    controller: Dispatcher.DispatchController,
    decoders: DecoderFactory[],
    admit: (chunk: Buffer) => Error | undefined,
  ) {
    this.#controller = controller;
    this.#decoders = decoders;
    this.stream = new Transform({
      transform: (chunk: Buffer, _, done) => done(admit(chunk), chunk),
    });
  }

  write(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.#input ??= this.#open(chunk).on('drain', () => this.#controller.resume());
    if (!this.#input.write(chunk)) this.#controller.pause();
  }

  end(): void {
    (this.#input ?? this.stream).end();
  }

  /** Put off until there are bytes: an empty body is valid whatever its `Content-Encoding`. */
  #open(head: Buffer): Writable {
    const layers = this.#decoders.map((create, index) => create(index === 0 ? head : undefined));
    // A failure reaches whoever reads the stream.
    if (layers.length > 0) pipeline([...layers, this.stream], () => undefined);
    return layers[0] ?? this.stream;
  }
}
