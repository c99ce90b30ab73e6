// Takes the place of decompress.ts in a bundle for browsers, by `browser` in package.json. axios
// leaves out its Node adapter in the same way, and the other adapters decompress for themselves.
import type * as onNode from './decompress';

export const decompressesLoosely: typeof onNode.decompressesLoosely = () => false;
export const decompress: typeof onNode.decompress = () => undefined;
