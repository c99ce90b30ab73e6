import type { Transform } from 'node:stream';
import { nodeBuiltin } from '../support/platform';

/** Makes a decoder. `head` is the start of its input, where that is known. */
export type DecoderFactory = (head?: Uint8Array) => Transform;

export const ACCEPT_ENCODING = 'gzip, deflate, br';

/** Each layer costs memory, and no honest server stacks more. */
const MAX_LAYERS = 3;

function decoderFor(name: string): DecoderFactory | undefined {
  const zlib = nodeBuiltin('node:zlib')!;
  const { createZstdDecompress } = zlib;
  switch (name) {
    case 'gzip':
    case 'x-gzip':
      return () => zlib.createUnzip();
    case 'deflate':
      // Some servers leave out the zlib wrapper, whose first byte ends in 8.
      return (head) =>
        head && (head[0]! & 0x0f) !== 8 ? zlib.createInflateRaw() : zlib.createInflate();
    case 'br':
      return () => zlib.createBrotliDecompress();
    case 'zstd':
      return createZstdDecompress && (() => createZstdDecompress());
    default:
      return undefined;
  }
}

/** What undoes a `Content-Encoding`, outermost layer first. None, unless all layers are known. */
export function decodersFor(encoding: string | string[] | undefined): DecoderFactory[] {
  if (!encoding) return [];
  const layers = String(encoding).toLowerCase().split(',').reverse();
  const decoders = layers.flatMap((name) => decoderFor(name.trim()) ?? []);
  return decoders.length === layers.length && layers.length <= MAX_LAYERS ? decoders : [];
}
