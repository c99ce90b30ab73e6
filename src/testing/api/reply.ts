import { validateHeaderName, validateHeaderValue } from 'node:http';
import { isUint8Array } from 'node:util/types';
import { checkedElsewhere, rule, shape } from '../../checks/checks';

/** What a handler answers. */
export interface TestReply {
  /** The status. Default 200. */
  status?: number | undefined;
  /** Headers, which win over those that the API adds. One set to `undefined` is not sent. */
  headers?: Record<string, string | number | undefined> | undefined;
  /** A string is sent as text, a `Uint8Array` or `Buffer` as it is, and anything else as JSON. */
  body?: unknown;
}

/** A reply as the model hands it to a front. */
export interface WireReply {
  status: number;
  headers: Record<string, string>;
  bytes: Buffer;
}

/** Checks what a user's function or script answers. */
export const checkReply = shape<TestReply>({
  status: rule(
    'a whole number from 200 to 999',
    (status) => Number.isInteger(status) && Number(status) >= 200 && Number(status) <= 999,
  ),
  headers: checkedElsewhere,
  body: checkedElsewhere,
});

/** A reply in the common `{ message }` shape. */
export function errorReply(status: number, message: string): TestReply {
  return { status, body: { message } };
}

/** Checks `reply` and turns it into bytes, with its headers laid over `baseHeaders`. */
export function encodeReply(reply: TestReply, baseHeaders: TestReply['headers']): WireReply {
  checkReply(reply, 'reply');
  const { status = 200 } = reply;

  const hasNoContent = status === 204 || status === 304;
  const [bytes, type] = encodeBody(hasNoContent ? undefined : reply.body);
  const layers = {
    'content-type': type,
    'content-length': hasNoContent ? undefined : bytes.length,
    ...baseHeaders,
  };
  const headers: Record<string, string> = {};
  for (const [name, value] of [...Object.entries(layers), ...Object.entries(reply.headers ?? {})]) {
    if (value === undefined) {
      delete headers[name.toLowerCase()];
      continue;
    }
    validateHeaderName(name);
    validateHeaderValue(name, String(value));
    headers[name.toLowerCase()] = String(value);
  }
  // HTTP allows one way of framing a body at a time.
  if (headers['transfer-encoding']) delete headers['content-length'];
  return { status, headers, bytes };
}

function encodeBody(body: unknown): [bytes: Buffer, type?: string] {
  if (body === undefined) return [Buffer.alloc(0)];
  if (typeof body === 'string') return [Buffer.from(body), 'text/plain; charset=utf-8'];
  if (isUint8Array(body)) return [Buffer.from(body), 'application/octet-stream'];
  return [Buffer.from(JSON.stringify(body)), 'application/json'];
}
