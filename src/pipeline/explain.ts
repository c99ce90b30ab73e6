import { knownKeys } from '../auth/credential';
import { InvalidResponseError, SdkError, TransportError, type ApiError } from '../errors';
import { describeErrorBody } from '../errors/error-body';
import { setMessage, setMessageInStack } from '../errors/local-errors';
import { pathOf, type Origins } from '../http/url';
import { redact, REDACTED, secretsIn } from '../http/redact';
import type { Call } from './call';
import type { CallSettings } from './call-settings';
import { addCallSite } from './call-site';

/** What `explain` needs of a call. */
export type Explainable = Pick<Call, 'request' | 'path' | 'secrets' | 'retries' | 'site'>;

/** What `nameRequest` needs of a service, to shorten a URL and to keep its keys out. */
export type NamingSettings = Origins & Pick<CallSettings, 'credentials' | 'headers'>;

/** A long path segment with both cases and a digit. Webhook tokens look so; ids and hashes seldom do. */
const LIKELY_TOKEN = /(?<=\/)(?=[^/]*[a-z])(?=[^/]*[A-Z])(?=[^/]*\d)[\w:.=~-]{32,}(?=\/|$)/g;
const OUR_STATUS_MESSAGE = /^(HTTP \d{3}\b|Not sent:)/;

/** @param inMessage - If false, the note goes in the stack alone. */
function addNote(error: Error, note: string, inMessage: boolean): void {
  (inMessage ? setMessage : setMessageInStack)(error, error.message + note);
}

/** Programs compare a server's own message, so that one must stay as it is. */
function hasOurMessage(error: SdkError): boolean {
  const { message, responseBody } = error as ApiError;
  if (message === describeErrorBody(responseBody).message) return false;
  const isFault = error instanceof TransportError || error instanceof InvalidResponseError;
  return isFault || OUR_STATUS_MESSAGE.test(message);
}

/** Warns that the write may have succeeded, so that the caller does not repeat it blindly. */
function noteUnknownOutcome(
  error: SdkError,
  { retries, request }: Explainable,
  isOurMessage: boolean,
): void {
  const { unresolvedKey, isRedirectedWrite } = retries;
  const { status } = error;
  if (isRedirectedWrite && status === 429) {
    addNote(
      error,
      '. The write was answered with a redirect, so check before you repeat it',
      isOurMessage,
    );
  }
  if (request.method === 'DELETE' && retries.mayHaveRun && (status === 404 || status === 410)) {
    Reflect.set(error, 'mayHaveSucceeded', true);
    addNote(error, ' (an earlier attempt had no clear answer, and may have deleted it)', true);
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

function addRequestLine(error: SdkError, method: string, path: string, inMessage: boolean): void {
  const requestLine = `${method} ${path.replace(LIKELY_TOKEN, REDACTED)}`;
  Reflect.set(error, 'requestLine', requestLine);
  addNote(error, ` (${requestLine})`, inMessage);
}

/** Makes an error say which request it is about, who made that, and whether it may have run. */
export function explain<E extends SdkError>(error: E, call: Explainable): E {
  // It comes from another call, which has explained it.
  if (error.requestLine !== undefined) return error;
  const isOurMessage = hasOurMessage(error);
  noteUnknownOutcome(error, call, isOurMessage);
  addRequestLine(error, call.request.method, call.secrets.redact(call.path), isOurMessage);
  addCallSite(error, call.site);
  return error;
}

/** For an error about a request that is raised outside its call, as in polling or paging. */
export function nameRequest(
  error: unknown,
  { method, url }: { method: string; url: string },
  settings: NamingSettings,
): unknown {
  if (!(error instanceof SdkError) || error.requestLine !== undefined) return error;
  if (!URL.canParse(url)) return error;
  const secrets = [...knownKeys(settings.credentials), ...secretsIn(settings.headers)];
  const path = redact(pathOf(settings, url), secrets);
  addRequestLine(error, method, path, hasOurMessage(error));
  return error;
}
