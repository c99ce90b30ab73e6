import { ConfigurationError, SdkError, TransportError } from '../errors';
import { isRecord } from '../support/values';

const NETWORK_FAULT = /^(E(CONN|NET|HOST|TIMEDOUT|PIPE|AI_AGAIN|NOTFOUND)|UND_ERR_|ERR_NETWORK)/;
/** The codes of `paceline/oauth`, whose errors say more than any of ours around them. */
const OAUTH_CODE = /^(SIGN_IN_REQUIRED|OAUTH_ERROR)$/;

/** Whether another try may succeed, going by what our errors and those of other clients carry. */
export function isPassing(failure: unknown, causesLeft = 3): boolean {
  if (!isRecord(failure)) return false;
  const { retryable, response, statusCode, code, name, cause } = failure;
  if (typeof retryable === 'boolean') return retryable;
  const status = Number(failure.status ?? statusCode ?? (isRecord(response) && response.status));
  if (status) return status === 408 || status === 429 || status >= 500;
  if (name === 'TimeoutError' || NETWORK_FAULT.test(String(code))) return true;
  return causesLeft > 0 && isPassing(cause, causesLeft - 1);
}

export function isOAuthError(failure: unknown): failure is SdkError {
  return failure instanceof SdkError && OAUTH_CODE.test(failure.code);
}

/** Users' functions may throw anything; a call rejects with our errors only. */
export function toKeyFailure(option: string, cause: unknown): SdkError {
  if (cause instanceof ConfigurationError || isOAuthError(cause)) return cause;
  const message = `${option} failed${cause instanceof Error ? `: ${cause.message}` : ''}`;
  const init = { code: 'UNAUTHORIZED', cause };
  if (!isPassing(cause)) return new SdkError(message, init);
  const { retryAfterMs } = cause as SdkError;
  return new TransportError(message, { ...init, retryAfterMs, neverSent: true });
}
