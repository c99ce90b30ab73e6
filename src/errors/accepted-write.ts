import type { HttpResponse } from '../response/response';
import { isRecord } from '../support/values';
import { PluginError, setMessage } from './local-errors';
import { InvalidResponseError } from './result-errors';
import { SdkError } from './sdk-error';
import { TransportError } from './transport-errors';

const READS = /^(GET|HEAD|OPTIONS)$/i;
const BUILT_IN = /^(Type|Range|Syntax)?Error$/;

/** The options of a call that show whether it writes, whatever its method. */
interface Intent {
  idempotent?: boolean | undefined;
  onlyReads?: boolean | undefined;
}

/** Any other error is the service's own verdict on the reply, such as a declined payment. */
function isFailureToRead(error: unknown): error is Error {
  if (error instanceof PluginError) return isFailureToRead(error.cause);
  if (error instanceof SdkError) {
    return error instanceof InvalidResponseError || error instanceof TransportError;
  }
  if (!isRecord(error) || typeof error.message !== 'string') return false;
  return BUILT_IN.test(error.constructor?.name) || Array.isArray(error.issues);
}

/** Adds the warning and the body to the error itself, so that its class stays what callers catch. */
export function markAccepted(error: Error, body: unknown): void {
  const warning = 'The server accepted the write, so check before you send it again';
  if (!error.message.includes(warning))
    setMessage(error, `${error.message.replace(/\.$/, '')}. ${warning}`);
  Reflect.set(error, 'accepted', true);
  // Behind a getter, so that no log shows it: the reply to a write may hold a new key.
  Reflect.defineProperty(error, 'responseBody', {
    get: () => body,
    set: (redacted: unknown) => (body = redacted),
    enumerable: false,
    configurable: true,
  });
}

/**
 * If `error` says that the 2xx reply to a write could not be read, makes it say too that the write
 * happened. A bare failure would invite a second one.
 */
export function noteAcceptedWrite(
  error: unknown,
  method: string,
  { status, data }: Pick<HttpResponse, 'status' | 'data'>,
  { idempotent, onlyReads }: Intent = {},
): void {
  const isWrite = idempotent === false || !(onlyReads ?? READS.test(method));
  if (status >= 200 && status < 300 && isWrite && isFailureToRead(error)) {
    markAccepted(error, data);
  }
}

/** An error after which the write has happened all the same. */
export interface AcceptedWriteError extends Error {
  /** The server answered with a 2xx. */
  readonly accepted: true;
  /** The reply: parsed, or else as text. Missing if it did not arrive whole. Logs leave it out. */
  readonly responseBody: unknown;
}

/** Whether the server accepted a write, and only reading its reply failed. Do not send it again. */
export function isAcceptedWrite(error: unknown): error is AcceptedWriteError {
  return isRecord(error) && error.accepted === true && 'responseBody' in error;
}
