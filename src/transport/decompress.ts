import type { Readable } from 'node:stream';
import type { AxiosRequestConfig, AxiosResponse } from 'axios';
import { nodeBuiltin } from '../support/node-builtins';
import { toBytes } from '../support/text';
import { decodersFor, type DecoderFactory } from './decoders';
import { tooLarge } from './network-error';
import { collect, isStream, type Chunks } from './streams';

const ON_NODE = nodeBuiltin('node:zlib') !== undefined;

/** Whether axios's Node adapter would decompress. It takes a body that ends early for a whole one. */
export function decompressesLoosely({
  adapter,
  decompress,
}: Pick<AxiosRequestConfig, 'adapter' | 'decompress'>): boolean {
  if (!ON_NODE || decompress === false) return false;
  if (!Array.isArray(adapter)) return adapter === 'http';
  const skipsXhr = adapter[0] === 'xhr' && typeof XMLHttpRequest === 'undefined';
  return adapter[Number(skipsXhr)] === 'http';
}

async function* decode(source: Chunks, decoders: DecoderFactory[], maxBytes: number): Chunks {
  const chunks = source[Symbol.asyncIterator]();
  const first = await chunks.next();
  // An empty body is valid whatever its `Content-Encoding`.
  if (first.done || first.value.length === 0) return;
  const head = first.value;
  async function* input(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  const { pipeline, Readable } = nodeBuiltin('node:stream')!;
  const layers = decoders.map((create, index) => create(index === 0 ? head : undefined));
  // A failure reaches the loop below.
  pipeline([Readable.from(input()), ...layers], () => undefined);
  let size = 0;
  for await (const chunk of layers.at(-1) as Chunks) {
    if ((size += chunk.length) > maxBytes) throw tooLarge(maxBytes);
    yield chunk;
  }
}

/** A response's body with its `Content-Encoding` undone, or nothing if there is none to undo. */
export function decompress(
  { data, headers }: AxiosResponse<unknown>,
  maxBytes: number,
): Promise<Uint8Array> | Readable | undefined {
  const decoders = decodersFor(headers['content-encoding'] as string | undefined);
  if (decoders.length === 0) return undefined;
  const bytes = toBytes(data);
  if (!bytes && !isStream(data)) return undefined;
  delete headers['content-encoding'];
  const { Readable } = nodeBuiltin('node:stream')!;
  return bytes
    ? collect(decode(Readable.from([bytes]), decoders, maxBytes), maxBytes)
    : Readable.from(decode(data as Chunks, decoders, maxBytes), { objectMode: false });
}
