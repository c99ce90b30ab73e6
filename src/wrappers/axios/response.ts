import type { AxiosResponse } from 'axios';
import { toResponseHeaders } from '../../response/response';
import { tagOf } from '../../support/values';
import type { ChunkListener } from '../../transport/stream-summary';
import { wholeBody, type ClientResponse, type ClientBody } from '../client';
import { isWebStream, WebBody } from '../web-body';
import { redirectOf } from './redirects';

export interface AdapterResponse extends ClientResponse {
  readonly response: AxiosResponse<unknown>;
  /** What the adapter threw, if `validateStatus` refused the status. */
  readonly error: Error | undefined;
}

interface NodeStream {
  destroyed: boolean;
  once(event: string, listener: () => void): unknown;
  prependListener(event: 'data', listener: ChunkListener): unknown;
  destroy(): void;
}

export function isNodeStream(value: unknown): value is NodeStream {
  return typeof (value as { pipe?: unknown } | null | undefined)?.pipe === 'function';
}

function bodyOf(data: unknown): ClientBody {
  if (isWebStream(data)) return new WebBody(data);
  if (!isNodeStream(data)) return wholeBody(tagOf(data) === 'Blob' ? undefined : data);
  return {
    stream: data,
    // Reading it would take the data from the caller.
    peek: () => Promise.resolve(undefined),
    watch(onEnd, onChunk) {
      if (data.destroyed) return onEnd();
      if (onChunk) {
        // Unlike `on`, this does not start the flow, so the caller misses nothing.
        data.prependListener('data', onChunk);
        data.once('end', () => onChunk(null));
      }
      data.once('end', onEnd);
      data.once('close', onEnd);
    },
    discard() {
      data.once('error', () => {});
      data.destroy();
    },
  };
}

export function toClientResponse(
  response: AxiosResponse<unknown>,
  url: URL,
  error?: Error,
): AdapterResponse {
  const { status, statusText = '', headers, data } = response;
  const redirectedTo = redirectOf(response.request, url);
  const body = bodyOf(data);
  return {
    response,
    error,
    status,
    statusText,
    headers: toResponseHeaders(headers ?? {}),
    body,
    redirectedTo,
  };
}

/** Ends as the adapter did. */
export function toAxiosResponse({
  response,
  error,
  body,
}: AdapterResponse): AxiosResponse<unknown> {
  if (body instanceof WebBody) response.data = body.stream;
  if (error) throw error;
  return response;
}
