import { InvalidResponseError, SdkError, TimeoutError, TransportError } from '../../errors';
import { messageOf } from '../../errors/local-errors';
import { withoutRequest } from '../../support/redact';
import { isRecord } from '../../support/values';

const NEVER_CONNECTED = new Set([
  'ECONNREFUSED',
  'ENOTFOUND',
  'EAI_AGAIN',
  'UND_ERR_CONNECT_TIMEOUT',
  // Bun's name for the first two.
  'ConnectionRefused',
]);
const TIMED_OUT = /^(ECONNABORTED|ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/;
const BAD_CERTIFICATE = /CERT|^UNABLE_TO_VERIFY/;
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

export function tooLarge(maxBytes: number): InvalidResponseError {
  return new InvalidResponseError(`The response is larger than maxResponseBytes (${maxBytes})`, {
    code: 'RESPONSE_TOO_LARGE',
  });
}

/** Our error for whatever an adapter threw. It keeps no reference to the request. */
export function toNetworkError(error: unknown, maxBytes: number): SdkError {
  const chain = causesOf(error);
  const ours: unknown = chain.find((link) => link instanceof SdkError);
  if (ours) return ours as SdkError;
  const root = chain.at(-1) ?? error;
  const code = chain.map((link) => link.code).findLast((text) => typeof text === 'string') ?? '';
  const message = messageOf(root) || code;
  const cause = withoutRequest(root);
  const detail = message.includes(code) ? message : `${message} (${code})`;

  if (message.startsWith('maxContentLength')) return tooLarge(maxBytes);
  if (BAD_COMPRESSION.test(code)) {
    return new InvalidResponseError(`The response cannot be decompressed: ${detail}`, { cause });
  }
  const badCertificate = BAD_CERTIFICATE.test(code);
  const neverSent =
    badCertificate ||
    NEVER_CONNECTED.has(code) ||
    chain.some(({ syscall }) => syscall === 'connect');
  if (TIMED_OUT.test(code)) return new TimeoutError(`Timed out: ${detail}`, { cause, neverSent });
  const cutShort = chain.some(({ response }) => response !== undefined);
  const what = cutShort ? 'The response was cut short' : 'The request failed';
  return new TransportError(`${what}: ${detail}`, { cause, neverSent, retryable: !badCertificate });
}
