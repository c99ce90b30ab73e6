import { InvalidResponseError, SdkError, TimeoutError, TransportError } from '../errors';
import { messageOf } from '../errors/local-errors';
import { withoutRequest } from '../http/redact';
import { isRecord } from '../support/values';

const NEVER_CONNECTED = new Set([
  'ECONNREFUSED',
  'ENOTFOUND',
  'EAI_AGAIN',
  'UND_ERR_CONNECT_TIMEOUT',
  // Bun's name for the first two.
  'ConnectionRefused',
]);
const TIMED_OUT = /^(ECONNABORTED|ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/;
/** A bad certificate, a port without TLS, or a request that undici will not write. */
const CANNOT_BE_SENT = /CERT|^UNABLE_TO_VERIFY|^UND_ERR_(INVALID_ARG|NOT_SUPPORTED)$/;
const NOT_TLS = /wrong version number|packet length too long/;
const HANDSHAKE_CUT = /before secure TLS connection/;
const BAD_COMPRESSION = /^(Z_|ERR__?ERROR_|ZSTD_)/;

/** The error and what lies behind it, outermost first. */
function causesOf(error: unknown): Record<string, unknown>[] {
  const chain: Record<string, unknown>[] = [];
  for (let link = error; isRecord(link) && chain.length < 5;) {
    chain.push(link);
    link = link.cause ?? (Array.isArray(link.errors) ? link.errors[0] : undefined);
  }
  return chain;
}

/** axios attaches the response, and Node's `fetch` has one word for a body that broke off. */
function hadResponse({ response, message }: Record<string, unknown>): boolean {
  return response !== undefined || message === 'terminated';
}

export function tooLarge(maxBytes: number): InvalidResponseError {
  return new InvalidResponseError(`The response is larger than maxResponseBytes (${maxBytes})`, {
    code: 'RESPONSE_TOO_LARGE',
  });
}

/** How far an attempt is known to have come. */
export type Stage = 'request' | 'redirect' | 'body';

/**
 * Notes that a body which could not be read came with a 2xx, so the server did the work. Another
 * status is left out, as it would make a broken connection pass for the API's own answer.
 */
export function withSuccessStatus(error: SdkError, status: unknown): SdkError {
  if (typeof status === 'number' && status >= 200 && status < 300) error.status ||= status;
  return error;
}

/** Our error for whatever an adapter threw. It keeps no reference to the request. */
export function toNetworkError(
  error: unknown,
  maxBytes: number,
  stage: Stage = 'request',
): SdkError {
  const chain = causesOf(error);
  const ours: unknown = chain.find((link) => link instanceof SdkError);
  if (ours) return ours as SdkError;
  const status = chain.map(statusIn).find(Boolean);
  return withSuccessStatus(classify(chain.at(-1) ?? error, chain, maxBytes, stage), status);
}

/** For a body that is too large, axios attaches only Node's request. */
function statusIn(error: {
  response?: { status?: unknown };
  request?: { res?: { statusCode?: unknown } };
}): unknown {
  return error.response?.status ?? error.request?.res?.statusCode;
}

function classify(
  root: unknown,
  chain: Record<string, unknown>[],
  maxBytes: number,
  stage: Stage,
): SdkError {
  const code = chain.map((link) => link.code).findLast((text) => typeof text === 'string') ?? '';
  const message = messageOf(root).trim() || code;
  const cause = withoutRequest(root);
  const detail = message.includes(code) ? message : `${message} (${code})`;

  if (message.startsWith('maxContentLength')) return tooLarge(maxBytes);
  if (BAD_COMPRESSION.test(code)) {
    return new InvalidResponseError(`The response cannot be decompressed: ${detail}`, { cause });
  }
  const hopeless = CANNOT_BE_SENT.test(code) || NOT_TLS.test(message);
  const neverOpened =
    NEVER_CONNECTED.has(code) ||
    HANDSHAKE_CUT.test(message) ||
    chain.some((link) => link.syscall === 'connect' || link.neverSent === true);
  const neverSent = stage === 'request' && (hopeless || neverOpened);
  if (TIMED_OUT.test(code)) return new TimeoutError(`Timed out: ${detail}`, { cause, neverSent });
  const cutShort = stage === 'body' || chain.some(hadResponse);
  const what = cutShort ? 'The response was cut short' : 'The request failed';
  return new TransportError(`${what}: ${detail}`, { cause, neverSent, retryable: !hopeless });
}

/** Sees each chunk of one body, and gives an error once they add up to too much. */
export type SizeCheck = (chunk: Uint8Array) => Error | undefined;

export function sizeCheck(
  maxBytes: number,
  toError: (maxBytes: number) => Error = tooLarge,
): SizeCheck {
  let size = 0;
  return (chunk) => ((size += chunk.length) > maxBytes ? toError(maxBytes) : undefined);
}
