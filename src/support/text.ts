import { tagOf } from './values';

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** The bytes of an `ArrayBuffer` or of any view of one, or nothing for another value. */
export function toBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  return tagOf(value) === 'ArrayBuffer' ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/** A byte-order mark outranks a declared charset. Unmarked UTF-16 shows by its zero bytes. */
function sniffEncoding(bytes: Uint8Array, declared = ''): string {
  const first = bytes[0];
  const second = bytes[1];
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return '';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';
  return /^utf-?8/i.test(declared) ? '' : declared;
}

/** @throws RangeError for an unknown charset, and TypeError for bytes that are not valid in it. */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const encoding = sniffEncoding(bytes, charset);
  if (!encoding) return utf8.decode(bytes);
  const decoder = new TextDecoder(encoding, { fatal: true });
  // Unless it streams, Node takes windows-1252 and its aliases for Latin-1, which lacks ’ and €.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}
