import { InvalidResponseError, TransportError, type ApiError, type SdkError } from '../errors';
import { describeErrorBody } from '../errors/error-body';
import { REDACTED } from '../http/redact';
import type { Call } from './call';

/** Long, and in both cases, as the token in a webhook's path is and as ids and hashes seldom are. */
const LIKELY_TOKEN = /(?<=\/)(?=[^/]*[a-z])(?=[^/]*[A-Z])(?=[^/]*\d)[\w:.=~-]{32,}(?=\/|$)/g;
const OUR_STATUS_MESSAGE = /^(HTTP \d{3}\b|Not sent:)/;

/** @param inMessage - If false, the note goes in the stack alone. */
function addNote(error: Error, note: string, inMessage: boolean): void {
  const { message } = error;
  Reflect.set(
    error,
    'stack',
    error.stack?.replace(message, () => message + note),
  );
  if (inMessage) Reflect.set(error, 'message', message + note);
}

/** Programs compare a server's own message, so that one must stay as it is. */
function hasOurMessage(error: SdkError): boolean {
  const { message, responseBody } = error as ApiError;
  if (message === describeErrorBody(responseBody).message) return false;
  const isFault = error instanceof TransportError || error instanceof InvalidResponseError;
  return isFault || OUR_STATUS_MESSAGE.test(message);
}

/** A bare failure would invite a second write. */
function noteUnknownOutcome(error: SdkError, { retries }: Call, isOurMessage: boolean): void {
  const { unresolvedKey, isRedirectedWrite } = retries;
  const { status } = error;
  if (isRedirectedWrite && status === 429) {
    addNote(
      error,
      '. The write was answered with a redirect, so check before you repeat it',
      isOurMessage,
    );
  }
  const settlesNothing = [0, 408, 409, 429].includes(status) || status >= 500;
  if (unresolvedKey === undefined || !settlesNothing) return;
  Reflect.set(error, 'pendingIdempotencyKey', unresolvedKey);
  // Alone, the server's words would read as if the write had been turned down.
  if (status === 409) {
    addNote(
      error,
      ' (an earlier attempt may yet succeed: repeat it only with the same idempotency key)',
      true,
    );
  }
}

/** Makes an error say which request it is about, and whether that may have been carried out. */
export function explain<E extends SdkError>(error: E, call: Call): E {
  // It comes from another call, which has explained it.
  if (error.requestLine !== undefined) return error;
  const path = call.secrets.redact(call.path).replace(LIKELY_TOKEN, REDACTED);
  const requestLine = `${call.request.method} ${path}`;
  Reflect.set(error, 'requestLine', requestLine);
  const isOurMessage = hasOurMessage(error);
  noteUnknownOutcome(error, call, isOurMessage);
  addNote(error, ` (${requestLine})`, isOurMessage);
  return error;
}
