import type { Readable } from 'node:stream';
import axios, { type AxiosRequestConfig, type AxiosResponse } from 'axios';
import { nodeBuiltin } from '../support/platform';
import { toBytes } from '../support/text';
import { BodyDecoder } from './body-decoder';
import { decodersFor } from './decoders';
import { sizeCheck } from './network-error';
import { collect, isStream } from './streams';

let hasNodeAdapter: boolean | undefined;

/** Workers may have Node's modules, and still a build of axios that sends with `fetch`. */
function findNodeAdapter(): boolean {
  try {
    axios.getAdapter('http');
    return nodeBuiltin('node:zlib') !== undefined;
  } catch {
    return false;
  }
}

/** Whether axios's Node adapter would decompress. It accepts cut-off gzip, so we do that job. */
export function decompressesLoosely({
  adapter,
  decompress,
}: Pick<AxiosRequestConfig, 'adapter' | 'decompress'>): boolean {
  if (!(hasNodeAdapter ??= findNodeAdapter()) || decompress === false) return false;
  if (!Array.isArray(adapter)) return adapter === 'http';
  const skipsXhr = adapter[0] === 'xhr' && typeof XMLHttpRequest === 'undefined';
  return adapter[Number(skipsXhr)] === 'http';
}

function feed(decoder: BodyDecoder, source: Readable): Readable {
  source.on('data', (chunk: Uint8Array) => decoder.write(chunk));
  nodeBuiltin('node:stream')!.finished(source, (error) =>
    error ? decoder.stream.destroy(error) : decoder.end(),
  );
  return decoder.stream.on('close', () => source.destroy());
}

/** A response's body with its `Content-Encoding` undone, or nothing if there is none to undo. */
export function decompress(
  { data, headers }: AxiosResponse<unknown>,
  maxBytes: number,
): Promise<Uint8Array> | Readable | undefined {
  const decoders = decodersFor(headers['content-encoding'] as string | undefined);
  if (decoders.length === 0) return undefined;
  const bytes = toBytes(data);
  if (!bytes && !(isStream(data) && 'pipe' in data)) return undefined;
  delete headers['content-encoding'];
  const source = bytes ? undefined : (data as Readable);
  const decoder = new BodyDecoder(decoders, sizeCheck(maxBytes), source);
  if (source) return feed(decoder, source);
  decoder.write(bytes!);
  decoder.end();
  return collect(decoder.stream, Infinity);
}
