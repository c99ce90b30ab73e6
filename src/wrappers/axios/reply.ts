import type { AxiosResponse } from 'axios';
import { toResponseHeaders } from '../../response/headers';
import { tagOf } from '../../support/values';
import { wholeBody, type Reply, type ReplyBody } from '../client';
import { isWebStream, WebBody } from '../web-body';
import { redirectOf } from './redirects';

export interface AxiosReply extends Reply {
  readonly response: AxiosResponse<unknown>;
  /** What the adapter threw, if `validateStatus` refused the status. */
  readonly error: Error | undefined;
}

interface NodeStream {
  destroyed: boolean;
  once(event: string, listener: () => void): unknown;
  destroy(): void;
}

export function isNodeStream(value: unknown): value is NodeStream {
  return typeof (value as { pipe?: unknown } | null | undefined)?.pipe === 'function';
}

function bodyOf(data: unknown): ReplyBody {
  if (isWebStream(data)) return new WebBody(data);
  if (!isNodeStream(data)) return wholeBody(tagOf(data) === 'Blob' ? undefined : data);
  return {
    // Reading it would take the data from the caller.
    peek: () => Promise.resolve(undefined),
    onEnd(listener) {
      if (data.destroyed) return listener();
      data.once('end', listener);
      data.once('close', listener);
    },
    discard() {
      data.once('error', () => {});
      data.destroy();
    },
  };
}

export function toReply(response: AxiosResponse<unknown>, url: URL, error?: Error): AxiosReply {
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
export function toOutcome({ response, error, body }: AxiosReply): AxiosResponse<unknown> {
  if (body instanceof WebBody) response.data = body.stream;
  if (error) throw error;
  return response;
}
