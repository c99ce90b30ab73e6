import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';

/** Makes a decoder. `head` is the start of its input, where that is known. */
export type DecoderFactory = (head?: Uint8Array) => Transform;

export const ACCEPT_ENCODING = 'gzip, deflate, br';

/** Each layer costs memory, and no honest server stacks more. */
const MAX_LAYERS = 3;

/** Some servers send `deflate` without the zlib wrapper, whose first byte ends in 8. */
const inflate: DecoderFactory = (head) =>
  head && (head[0]! & 0x0f) !== 8 ? zlib.createInflateRaw() : zlib.createInflate();

/** Node has it from 22.15. */
const { createZstdDecompress } = zlib as { createZstdDecompress?: () => Transform };

const DECODERS = new Map<string, DecoderFactory | undefined>([
  ['gzip', () => zlib.createUnzip()],
  ['x-gzip', () => zlib.createUnzip()],
  ['deflate', inflate],
  ['br', () => zlib.createBrotliDecompress()],
  ['zstd', createZstdDecompress && (() => createZstdDecompress())],
]);

/** What undoes a `Content-Encoding`, outermost layer first. None, unless all layers are known. */
export function decodersFor(encoding: string | string[] | undefined): DecoderFactory[] {
  if (!encoding) return [];
  const layers = String(encoding).toLowerCase().split(',').reverse();
  const decoders = layers.flatMap((name) => DECODERS.get(name.trim()) ?? []);
  return decoders.length === layers.length && layers.length <= MAX_LAYERS ? decoders : [];
}
