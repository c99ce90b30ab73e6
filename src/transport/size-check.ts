import { tooLarge } from './network-error';

/** Sees each chunk of one body, and gives an error once they add up to too much. */
export type SizeCheck = (chunk: Uint8Array) => Error | undefined;

export function sizeCheck(
  maxBytes: number,
  toError: (maxBytes: number) => Error = tooLarge,
): SizeCheck {
  let size = 0;
  return (chunk) => ((size += chunk.length) > maxBytes ? toError(maxBytes) : undefined);
}
