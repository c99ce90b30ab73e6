import type { RequestInput, ResponseType } from './request';

type Asked = RequestInput['responseType'];

const ACCEPT = {
  events: 'text/event-stream',
  lines: 'application/x-ndjson, application/jsonl, application/json',
};

export function isItemStream(responseType: Asked): responseType is 'events' | 'lines' {
  return responseType === 'events' || responseType === 'lines';
}

/** To plugins, the cache and the adapters, a stream of items is a stream like any other. */
export function onTheWire(responseType: Asked = 'auto'): ResponseType {
  return isItemStream(responseType) ? 'stream' : responseType;
}

/** A service's default headers, asking for the stream's format where they ask for plain JSON. */
export function withAccept(
  headers: Readonly<Record<string, string>>,
  responseType: Asked,
): Readonly<Record<string, string>> {
  return isItemStream(responseType) && headers.accept === 'application/json'
    ? { ...headers, accept: ACCEPT[responseType] }
    : headers;
}
